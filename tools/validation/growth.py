"""Growth rates of long cracks: unfitted laws, and laws fitted to other specimens or another stress ratio.

No factor on a rate covers a wrong threshold, so an unfitted law's error is put on the load. A fitted law
runs through the steel's own rates, and its error is a factor on the rate.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pandas as pd

from fatigue_lib.evidence.bounds import HIGHEST_YIELD, bounding_law
from fatigue_lib.evidence.routes import FIXED_LAWS, Origin, Route
from fatigue_lib.fitting.crack_lengths import fit_readings
from fatigue_lib.fitting.growth_rates import fit_element_size, fit_law
from fatigue_lib.inputs.cards import load_material
from fatigue_lib.inputs.catalogue import bundled, search
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics import BS7910, CentreCrack, Walker, crack_life
from fatigue_lib.mechanics.growth import Law
from fatigue_lib.papers import karzov, mcevily
from fatigue_lib.quantities import CARD_KEYS, Array, Values
from tools.validation.summary import Trial, overload

# Between steels, the sd of a log rate: that of BS 7910's own fast stage from R = 0.5 up.
SPREAD = float(np.log(BS7910(upper=True)(30, 0.5) / BS7910()(30, 0.5)) / 2)
_LOAD_SPREAD = SPREAD / 2.88  # the same on ΔK, by that stage's exponent
# For a law fitted to the steel itself, the standard's smaller sd below R = 0.5.
_FITTED_SPREAD = float(np.log(BS7910(upper=True)(30, 0) / BS7910()(30, 0)) / 2)
# In m/cycle. The printed steels' curves turn up towards fracture above the first, where few cycles are spent
# and the toughness ends a life. Below the second they turn down to a threshold that no power law follows.
_FASTEST, _SLOWEST_FITTED = 1e-6, 1e-9
_TOUGHNESS = 100.0  # MPa·√m, assumed for Forman's law
_GAMMA = 0.5  # assumed for Walker's law from one R
_WIDEST_STEP = 0.5  # in R, beyond which a fitted law gets no bound
_SHEET = ["yield_strength", "tensile_strength"]
_COLUMNS = ["delta_k", "stress_ratio", "growth_rate"]
_KARZOV_SHEET = Route("Karzov", origin=Origin.DATA_SHEET)
_KARZOV_CYCLIC = Route("Karzov", origin=Origin.CYCLIC_CONSTANTS)


def s355_rates(folder: Path) -> pd.DataFrame:
    rates = pd.read_csv(folder / "s355_growth_three_ratios.csv")
    rates.columns = pd.Index(["specimen", "stress_ratio", "delta_k", "growth_rate"])
    constants = {key: value for key, value in load_material("S355").items() if key in CARD_KEYS}
    return rates.assign(**constants, steel="S355", growth_rate=1e-3 * rates["growth_rate"])


def printed_rates(folder: Path) -> pd.DataFrame:
    """Return the printed steels' rates. Each state of 17-4 PH counts as a steel, and 316L as one."""
    rates = pd.read_csv(folder / "printed_steel_growth_rates.csv").rename(
        columns=lambda name: name.split()[0]
    )
    state = rates["material"] + " " + rates["yield_strength"].astype(str)
    return rates.assign(specimen=rates["series"], steel=state.mask(rates["material"] == "316L", "316L"))


def _a36(folder: Path) -> pd.DataFrame:
    """The line states no R and no strengths, so it sets no bound. 0 and the grade's least are assumed."""
    delta_k, rate = pd.read_csv(folder / "a36_growth_rates.csv").to_numpy().T
    rates = pd.DataFrame(
        {"delta_k": delta_k / np.sqrt(1000), "stress_ratio": 0.0, "growth_rate": 1e-3 * rate}
    )
    return rates.assign(steel="A36", yield_strength=250, tensile_strength=400)


def _catalogue() -> pd.DataFrame:
    """Ferritic steels grow cracks alike, so Karzov's scatter about the code's curve is mostly his error."""
    cards = [load_material(name) for name, _ in search() if name not in (*bundled(), "S355")]
    rates = pd.DataFrame(
        {**card, "steel": card.name, "delta_k": delta_k, "stress_ratio": ratio}
        for card, delta_k, ratio in product(cards, [5.0, 10.0, 20.0, 40.0], [0.1, 0.5])
    )
    rates["growth_rate"] = BS7910()(rates["delta_k"], rates["stress_ratio"])
    return rates[rates["yield_strength"] <= HIGHEST_YIELD]


def _card(rates: pd.DataFrame) -> Material:
    return Material({key: rates[key].to_numpy(dtype=float) for key in rates if key in CARD_KEYS})


def _law(route: Route, rates: pd.DataFrame) -> Law:
    if route.model == "BS 7910":
        return BS7910(upper=route == FIXED_LAWS["bs7910_upper"])
    if route.model == "McEvily":
        return mcevily.Model.from_material(_card(rates)).long_crack_rate
    card = _card(rates[_SHEET] if route.origin == Origin.DATA_SHEET else rates)
    return karzov.Model.from_material(card).growth_rate


def _trial(route: Route, name: str, rates: pd.DataFrame, predicted: Array, spread: float) -> Trial:
    delta_k, ratio, measured = rates[_COLUMNS].to_numpy().T
    baseline = ("BS 7910 mean", BS7910()(delta_k, ratio))
    if route.model == "BS 7910" or name == "BS 7910 curve":  # Barsom's line for ferrite–pearlite steel
        baseline = ("Barsom", 6.9e-12 * delta_k**3)
    about = (route, name, "growth rate", rates["steel"].to_numpy(), measured, predicted)
    return Trial(*about, *baseline, spread, is_curve=name != "S355")


def _unfitted(route: Route, name: str, rates: pd.DataFrame, bounded: bool = True) -> Trial:
    delta_k, ratio, measured = rates[_COLUMNS].to_numpy().T
    law = _law(route, rates)
    trial = _trial(route, name, rates, law(delta_k, ratio), _LOAD_SPREAD if bounded else np.nan)
    raised = overload(lambda scale: bounding_law(law)(scale * delta_k, ratio) >= measured, len(rates))
    return replace(trial, overload=raised)


def _fit(model: str, rates: pd.DataFrame) -> Law:
    delta_k, ratio, rate = rates[_COLUMNS].to_numpy().T
    if model == "Karzov":
        card = Material({key: rates[key].iloc[0] for key in rates if key in CARD_KEYS})
        return fit_element_size(karzov.Model.from_material(card), delta_k, ratio, rate).model.growth_rate
    if model == "Walker":
        law: Values = fit_law("paris", delta_k * (1 - ratio) ** (_GAMMA - 1), ratio, rate).law
        return Walker(law.paris_coefficient, law.paris_exponent, _GAMMA)
    return fit_law(model.casefold(), delta_k, ratio, rate, rates["specimen"], _TOUGHNESS).law


def _pairs(rates: pd.DataFrame, origin: Origin) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Yield the rates to fit, and those of the same steel to predict."""
    for _, steel in rates.groupby("steel"):
        ratios = dict(list(steel.groupby("stress_ratio")))
        if origin == Origin.THIS_RATIO:
            for own in ratios.values():
                yield from ((own.drop(new.index), new) for _, new in own.groupby("specimen"))
        else:
            steps = permutations(ratios, 2)
            yield from ((ratios[known], ratios[new]) for known, new in steps if new - known <= _WIDEST_STEP)


def _fitted(name: str, rates: pd.DataFrame) -> Iterator[Trial]:
    """Predict each specimen from the others at its R, and each R from each other one."""
    origins = (Origin.THIS_RATIO, Origin.ANOTHER_RATIO)
    for model, origin in product(("Paris", "Forman", "Walker", "Karzov"), origins):
        predictions = []
        for known, new in _pairs(rates, origin):
            # An answer warns where ΔK leaves the range of the fit by more than a tenth.
            new = new[new["delta_k"].between(0.9 * known["delta_k"].min(), 1.1 * known["delta_k"].max())]
            if len(known) >= 4 and len(new):
                delta_k, ratio, _ = new[_COLUMNS].to_numpy().T
                predictions.append(pd.Series(_fit(model, known)(delta_k, ratio), new.index))
        slowest = pd.concat(predictions).groupby(level=0).min()  # a rate counts once, with its worst fit
        route = Route(model, origin=origin)
        yield _trial(route, name, rates.loc[slowest.index], slowest.to_numpy(), _FITTED_SPREAD)


def _virkler(folder: Path) -> Iterator[Trial]:
    """Predict each panel's life from a fit to the one before it."""
    readings = pd.read_csv(folder / "virkler_2024t3.csv")
    size, load = 1e-3 * readings["half_crack_length_mm"], (CentreCrack(0.1524), 48.28)
    laws = [
        fit_readings("paris", panel["cycles"].to_numpy(), size[panel.index].to_numpy(), *load, 0.2).law
        for _, panel in readings.groupby("specimen")
    ]
    own = np.array([crack_life(law, *load, size.min(), size.max()) for law in laws])
    lives = readings.groupby("specimen")["cycles"].max().to_numpy()
    for case, predicted, basis in (
        ("aluminium, the same panel", own, "fitted"),
        ("aluminium, from another panel", np.roll(own, 1), "predicted"),
    ):
        about = (Route("Paris", case), "Virkler", "life", "2024-T3", lives, predicted)
        yield Trial(*about, "the median life", np.median(lives), basis=basis)


def trials(folder: Path) -> Iterator[Trial]:
    """Yield every route to a growth rate. Steels outside a law's range are shown, but set no bound."""
    s355, a36, printed = s355_rates(folder), _a36(folder), printed_rates(folder)
    printed = printed[printed["growth_rate"] <= _FASTEST]
    is_strong, is_austenitic = printed["yield_strength"] > HIGHEST_YIELD, printed["steel"] == "316L"
    for route in (*FIXED_LAWS.values(), _KARZOV_SHEET):
        yield _unfitted(route, "S355", s355)
        yield _unfitted(route, "A36", a36, bounded=False)
        if route.model == "McEvily":
            yield _unfitted(route, "printed steels", printed)
        else:
            outside = (is_strong | is_austenitic) if route.model == "BS 7910" else is_strong
            yield _unfitted(route, "printed steels", printed[~outside])
            yield _unfitted(route, "printed steels, outside its range", printed[outside], bounded=False)
    yield _unfitted(_KARZOV_CYCLIC, "S355", s355)
    for route in (_KARZOV_SHEET, _KARZOV_CYCLIC):
        yield _unfitted(route, "BS 7910 curve", _catalogue())

    fitted = _fit("Karzov", a36)(a36["delta_k"].to_numpy(), 0)
    yield replace(
        _trial(Route("Karzov", "fitted to these rates"), "A36", a36, fitted, np.nan), basis="fitted"
    )
    yield from _fitted("S355", s355)
    yield from _fitted("printed steels", printed[printed["growth_rate"] >= _SLOWEST_FITTED])
    yield from _virkler(folder)
