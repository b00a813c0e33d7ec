"""Fatigue limits of smooth specimens: Khazhinsky's model, and McEvily's without a defect."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fatigue_lib import data
from fatigue_lib.evidence.baselines import goodman_limit
from fatigue_lib.evidence.bounds import static_amplitude
from fatigue_lib.evidence.routes import (
    AUSTENITIC_TORSION,
    ESTIMATED_LIMIT,
    LOADINGS,
    MEASURED_LIMIT,
    Origin,
    Route,
)
from fatigue_lib.fitting.limits import fit_limits
from fatigue_lib.inputs.estimates import STRENGTH_PER_HV
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics.stress import mises_factor, principal_from_shear
from fatigue_lib.papers import khazhinsky, mcevily
from fatigue_lib.quantities import Values
from tools.validation.summary import Trial

# Between steels, the sd of a limit's log error: about the rms error of the routes that have enough steels.
SPREAD = 0.15
_WEAKEST = 550  # MPa; FatLim names no material, and its weaker ones include aluminium and cast iron
_ALSO_BUNDLED = {560: "CSN 41 1523", 795: "34Cr4"}  # by tensile strength
_SOLID_TORSION = Route("Khazhinsky", "solid torsion", Origin.MEASURED_LIMIT)
# Bending and solid torsion gain by the same stress gradient.
NEIGHBOURS = {
    Route("Khazhinsky", "bending", Origin.MEASURED_LIMIT): _SOLID_TORSION,
    AUSTENITIC_TORSION: _SOLID_TORSION,
}
_COLUMNS = ["data", "steel", "strength", "yield", "loading", "stress_ratio", "biaxiality", "amplitude"]


def limits(folder: Path) -> pd.DataFrame:
    """Return one measured limit a row. "torsion" is of unstated form; with shear, the amplitude is σ1."""
    rows = [*_bundled(), *_fatlim(folder), *_from_lives(folder)]
    table = pd.DataFrame(rows, columns=_COLUMNS).dropna(subset="amplitude")
    table = table.drop_duplicates(["steel", "loading", "stress_ratio", "biaxiality"])
    reversed_ = table[table["stress_ratio"] == -1]
    for loading in ("axial", "bending"):
        own = reversed_[reversed_["loading"] == loading].set_index("steel")["amplitude"]
        table[loading] = table["steel"].map(own)
    return table


def _bundled() -> Iterator[tuple]:
    for _, steel in data.table("measured/steel_fatigue_limits").iterrows():
        name, strength = steel["steel"], steel["tensile_strength [MPa]"]
        is_csn = name == _ALSO_BUNDLED[560]
        about = ("eight steels", name, *((560, 400) if is_csn else (strength, np.nan)))
        torsion = "torsion_tube" if is_csn else "torsion"
        for ratio in (-1, 0):
            yield *about, "axial", ratio, 0, steel[f"axial R={ratio} [MPa]"]
            yield *about, torsion, ratio, -1, steel[f"torsion R={ratio} [MPa]"]
        bending = np.fmin(steel["bending R=-1 [MPa]"], steel["bending or axial R=-1 [MPa]"])
        yield *about, "bending", -1, 0, bending


def _lives(tests: pd.DataFrame, steel: pd.Series, survived: pd.Series) -> pd.DataFrame:
    names = {"proof_MPa": "yield_strength", "yield_MPa": "yield_strength", "tensile_MPa": "tensile_strength"}
    tests = tests.rename(columns=names | {"R": "stress_ratio", "stress_amplitude_MPa": "stress_amplitude"})
    loading = np.where(tests["load"].str.contains("bending"), "bending", "axial")
    return tests.assign(steel=steel, survived=survived == 1, loading=loading)


def nims_tests(folder: Path) -> pd.DataFrame:
    """Return NIMS's S–N tests on carbon steels; a state of heat treatment counts as a steel."""
    tests = pd.read_csv(folder / "nims_carbon_steel_sn.csv")
    return _lives(tests, "NIMS state " + tests["state"].astype(str), tests["survived_1e7"])


def printed_tests(folder: Path) -> pd.DataFrame:
    """Return the S–N tests on printed steels, smooth and with slits."""
    tests = pd.read_csv(folder / "printed_steel_sn.csv")
    steel = "printed " + tests["material"] + " " + tests["tensile_MPa"].astype(str)
    return _lives(tests, steel, tests["maybe_runout"])


def _from_lives(folder: Path) -> Iterator[tuple]:
    """Take a limit midway between a series' highest run-out and its lowest failure."""
    smooth = printed_tests(folder).query("slit_depth_mm.isna()")
    series = ["steel", "tensile_strength", "yield_strength", "loading", "stress_ratio"]
    for name, tests in (("NIMS S–N", nims_tests(folder)), ("printed steels", smooth)):
        for about, own in tests.groupby(series):
            stress, survived = own["stress_amplitude"], own["survived"]
            yield name, *about, 0, (stress[survived].max() + stress[~survived].min()) / 2


def _fatlim(folder: Path) -> Iterator[tuple]:
    tests = pd.read_csv(folder / "fatlim_limits.csv").rename(columns=lambda name: name.split()[0])
    for _, test in tests[tests["Rm"] >= _WEAKEST].iterrows():
        steel = _ALSO_BUNDLED.get(test["Rm"], f"FatLim {test['Rm']:g}")
        about = ("FatLim", steel, test["Rm"], test["Re"])
        # Where the axial limit is only √3 times the torsion one, the tests were in bending.
        normal, limit = ("bending", test["b-1"]) if test["f_is_sqrt3_t"] else ("axial", test["f-1"])
        if test["Rm"] not in _ALSO_BUNDLED:
            yield *about, normal, -1, 0, limit
            yield *about, "torsion", -1, -1, test["t-1"]
        if test[["s22a", "s33a", "s22m", "s33m"]].any():
            continue
        stress, mean, shear, mean_shear = test[["s11a", "s11m", "t12a", "t12m"]]
        if not (shear or mean_shear):
            yield *about, normal, (mean - stress) / (mean + stress) if mean + stress else -1e6, 0, stress
        elif not (stress or mean) and test["Rm"] not in _ALSO_BUNDLED:
            yield *about, "torsion", (mean_shear - shear) / (mean_shear + shear), -1, shear
        elif stress and not (mean or mean_shear or test["fi12"]):
            first, biaxiality = principal_from_shear(stress, shear)
            yield *about, f"{normal} with shear", -1, float(biaxiality), float(first)


def _card(test: pd.Series, is_measured: bool) -> Material:
    values = {"tensile_strength": test["strength"], "yield_strength": test["yield"]}
    values |= {"axial_fatigue_limit": test["axial"]} if is_measured else {}
    return Material({key: value for key, value in values.items() if value > 0})


def _capped(model: khazhinsky.Model, test: pd.Series, loading: str) -> float:
    """Return the limit as a study does: its peak stress stays below the tensile strength."""
    cap = static_amplitude(test["strength"], loading, test["stress_ratio"])
    return float(np.fmin(model.endurance_limit(loading, test["stress_ratio"]), cap))


def _textbook(tests: pd.DataFrame, is_measured: bool) -> tuple[str, Values]:
    """Return Shigley's 0.5 Rm (0.85 of it axially) or the axial limit, by von Mises and Goodman."""
    if is_measured:
        names, limit = [], tests["axial"]
    else:
        is_axial = tests["loading"].isin(["axial", "axial with shear"])
        names, limit = ["0.5 Rm"], np.minimum(0.5 * tests["strength"], 700) * np.where(is_axial, 0.85, 1)
    if tests["biaxiality"].any():
        names.append("von Mises")
    if (tests["stress_ratio"] != -1).any():
        names.append("Goodman")
    limit = goodman_limit(limit, tests["strength"].fillna(np.inf), tests["stress_ratio"])
    return ", ".join(names) or "the axial limit", limit / mises_factor(tests["biaxiality"])


def _trials(route: Route, tests: pd.DataFrame, predicted: Values, is_measured: bool) -> Iterator[Trial]:
    for name, own in tests.assign(predicted=predicted).groupby("data", sort=False):
        steel, measured, values = (own[column].to_numpy() for column in ("steel", "amplitude", "predicted"))
        yield Trial(route, str(name), "limit", steel, measured, values, *_textbook(own, is_measured), SPREAD)


def _khazhinsky(route: Route, tests: pd.DataFrame, is_measured: bool, form: str) -> Iterator[Trial]:
    """`form` is the loading that stands for torsion of unstated form."""
    predicted = []
    for _, test in tests.iterrows():
        model = khazhinsky.Model.from_material(_card(test, is_measured))
        predicted.append(_capped(model, test, form if test["loading"] == "torsion" else test["loading"]))
    return _trials(route, tests, predicted, is_measured)


def _mcevily(route: Route, tests: pd.DataFrame, is_measured: bool) -> Iterator[Trial]:
    predicted = []
    for _, test in tests.iterrows():
        model = mcevily.Model.from_material(_card(test, is_measured))
        predicted.append(model.smooth_limit(test["biaxiality"], test["stress_ratio"]))
    return _trials(route, tests, predicted, is_measured)


def _fitted(tests: pd.DataFrame) -> Iterator[Trial]:
    """Fit a steel's reversed limit under normal stress with each other one in turn; predict the rest."""
    tests = tests[tests["loading"].isin([*LOADINGS, "torsion"])]
    is_tube = tests["axial"].notna()
    form = np.where(is_tube, "torsion_tube", "torsion_solid")
    tests = tests.assign(loading=tests["loading"].mask(tests["loading"] == "torsion", form))
    rows = []
    for _, steel in tests.groupby("steel"):
        anchor = steel[(steel["stress_ratio"] == -1) & (steel["biaxiality"] == 0)].index[:1]
        for second in steel.index.difference(anchor) if anchor.size and len(steel) > 2 else []:
            known = steel.loc[[*anchor, second]]
            model = fit_limits(khazhinsky.Model(100), known).model
            for index, test in steel.drop(known.index).iterrows():
                rows.append((index, _capped(model, test, test["loading"]), known["amplitude"].iloc[0]))
    # A limit counts once, with the median of its predictions.
    found = pd.DataFrame(rows, columns=["index", "predicted", "anchor"]).groupby("index").median()
    tests = tests.loc[found.index].assign(axial=found["anchor"])
    return _trials(Route("Khazhinsky", "another load", Origin.TWO_LIMITS), tests, found["predicted"], True)


def _nims(folder: Path) -> Iterator[Trial]:
    steels = pd.read_csv(folder / "nims_rotating_bending.csv")
    measured, hardness, strength = (
        steels[name].to_numpy(dtype=float)
        for name in ("rotating_bending_limit [MPa]", "vickers_hardness [HV]", "tensile_strength [MPa]")
    )
    about = ("NIMS", "limit", steels.index.to_numpy(), measured)
    for origin, card, baseline, textbook in (
        (Origin.HARDNESS, {"vickers_hardness": hardness}, "1.6 HV", STRENGTH_PER_HV / 2 * hardness),
        (Origin.DATA_SHEET, {"tensile_strength": strength}, "0.5 Rm", strength / 2),
    ):
        predicted = khazhinsky.Model.from_material(Material(card)).endurance_limit("bending")
        yield Trial(Route("Khazhinsky", "bending", origin), *about, predicted, baseline, textbook, SPREAD)
    # A measured limit is its own answer. What is left is how heats of one hardness differ, here in bending.
    other = np.roll(measured / hardness, 1) * hardness
    yield Trial(MEASURED_LIMIT, *about, other, "1.6 HV", 1.6 * hardness, SPREAD)


def estimated_axial_trials(folder: Path) -> Iterator[Trial]:
    tests = limits(folder).dropna(subset="strength").query("loading == 'axial' and stress_ratio == -1")
    return _khazhinsky(ESTIMATED_LIMIT, tests[tests["steel"] != "316L"], False, "axial")


def trials(folder: Path) -> Iterator[Trial]:
    """Yield every route to a smooth limit, against the bundled steels, FatLim, NIMS and printed steels."""
    yield from _nims(folder)
    yield from estimated_axial_trials(folder)
    table = limits(folder)
    austenitic, table = table[table["steel"] == "316L"], table[table["steel"] != "316L"]
    yield from _khazhinsky(
        AUSTENITIC_TORSION, austenitic.query("loading == 'torsion'"), True, "torsion_solid"
    )
    for origin in (Origin.DATA_SHEET, Origin.MEASURED_LIMIT):
        is_measured = origin == Origin.MEASURED_LIMIT
        known = table.dropna(subset="axial" if is_measured else "strength")
        is_reversed, loading, has_axial = (
            known["stress_ratio"] == -1,
            known["loading"],
            known["axial"].notna(),
        )
        # Torsion of unstated form counts as solid, and beside axial tests also as a tube.
        for form, rows in {
            "bending": loading == "bending",
            "torsion_tube": (loading == "torsion_tube") | ((loading == "torsion") & has_axial),
            "torsion_solid": loading.isin(["torsion_solid", "torsion"]),
        }.items():
            route = Route("Khazhinsky", LOADINGS[form], origin)
            yield from _khazhinsky(route, known[is_reversed & rows], is_measured, form)
        mean = known[~is_reversed & (has_axial | loading.isin(["axial", "bending"]))]
        yield from _khazhinsky(Route("Khazhinsky", "mean stress", origin), mean, is_measured, "torsion_tube")

        # McEvily's model needs a limit below yield, and knows no stress gradient.
        suits = (known["axial"] < known["yield"]) | (known["data"] == "printed steels")
        known = known[suits & ~loading.isin(["bending", "bending with shear"])]
        for case, query in {
            "smooth limit, biaxial": "biaxiality != 0 and stress_ratio == -1",
            "smooth limit, mean stress": "stress_ratio != -1",
        }.items():
            yield from _mcevily(Route("McEvily", case, origin), known.query(query), is_measured)
    yield from _fitted(table)
