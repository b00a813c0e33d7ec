"""Vergani's lives to a first crack, from a strain, a stress or a nominal stress at a notch.

Loads are von Mises amplitudes. A factor on life grows without end towards the fatigue limit, so each trial
also holds its error as a factor on the load, and the bound is set on that.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fatigue_lib import data
from fatigue_lib.evidence.baselines import strain_life
from fatigue_lib.evidence.routes import NOTCHED, Origin, Route
from fatigue_lib.fitting.strain_life import fit_tests
from fatigue_lib.inputs.estimates import BASQUIN, COFFIN_MANSON, CURVE, ENERGY
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics import fatigue_notch_factor, masing_stress_range, root_ranges
from fatigue_lib.papers import vergani
from fatigue_lib.papers.khazhinsky import BENDING_FACTORS
from fatigue_lib.quantities import CARD_KEYS, Array, Values
from tools.validation import smooth
from tools.validation.summary import Trial, overload

# Between steels, the sd of the load's log error: about that of the route from another heat's constants.
_SPREADS = {"strain": 0.15, "stress": 0.08, "nominal": 0.1}
_CURVE_LIVES = (1e3, 1e4, 1e5, 1e6)  # the cycles at which a published curve is read
_LARGEST = {"strain": 0.2, "stress": np.inf, "nominal": 5000}  # ranges, far above any test's
_SEVERE_KT = 10.0
_SHEET = ["youngs_modulus", "yield_strength", "tensile_strength"]
_CONSTANTS = [*CURVE, *BASQUIN, *COFFIN_MANSON]


def _route(case: str, origin: Origin = Origin.AXIAL_TESTS) -> Route:
    return Route("Vergani", case, origin)


# A load errs more as a strain than as a stress, so the strain's many steels are cautious neighbours.
NEIGHBOURS = {
    _route("stress"): _route("strain"),
    _route("nominal"): _route("strain"),
    _route("stress with shear"): _route("strain with shear"),
    _route("nominal with shear"): _route("strain with shear"),
    NOTCHED: _route("nominal", Origin.DATA_SHEET),
}


def _card(table: pd.DataFrame) -> Material:
    """Return one card whose constants are columns, one row a test."""
    return Material({key: table[key].to_numpy(dtype=float) for key in table if key in CARD_KEYS})


def _curve(card: Material) -> list[Values]:
    return [card.value(key) for key in ("youngs_modulus", *CURVE)]


def _local_range(card: Material, given: str, tests: pd.DataFrame, scale: Values = 1.0) -> Array:
    """Return the local stress range under `scale` times the load, as a study calculates it."""
    load_range = np.minimum(2 * scale * tests[given].to_numpy(), _LARGEST[given])
    if given == "strain":
        return masing_stress_range(load_range, *_curve(card))
    if given == "nominal":
        return _root(card, tests, load_range)[0]
    return load_range


def _root(card: Material, tests: pd.DataFrame, nominal_range: Array) -> tuple[Array, Array]:
    kt, plastic_factor = tests[["kt", "plastic_factor"]].to_numpy().T
    modulus, coefficient, exponent = _curve(card)
    return root_ranges(nominal_range, kt, modulus, coefficient, exponent, plastic_factor)


def _textbook(card: Material, given: str, tests: pd.DataFrame) -> tuple[str, Array]:
    strength, b, ductility, c = (card.value(key) for key in (*BASQUIN, *COFFIN_MANSON))
    amplitude = tests[given].to_numpy()
    if given == "stress":
        return "Basquin", (amplitude / strength) ** (1 / b) / 2
    strain = amplitude if given == "strain" else _root(card, tests, 2 * amplitude)[1] / 2
    return "strain–life curve", strain_life(strain, strength / card.value("youngs_modulus"), b, ductility, c)


def _trial(route: Route, name: str, given: str, tests: pd.DataFrame, bounded: bool = True) -> Trial:
    """`tests` has the card's keys, `steel`, `cycles`, and the amplitude in the column `given`.

    A nominal stress comes with `kt` and `plastic_factor`.
    """
    card, cycles = _card(tests), tests["cycles"].to_numpy(dtype=float)
    model = vergani.Model.from_material(card)
    # The range that gives the measured life; the energy goes with the stress to the power 1 + 1/n′.
    power = 1 + 1 / model.cyclic_hardening_exponent
    needed = 1000 * (model.energy_per_cycle(cycles) / model.plastic_energy(1000)) ** (1 / power)
    return Trial(
        route,
        name,
        "life",
        tests["steel"].to_numpy(),
        cycles,
        model.life(model.plastic_energy(_local_range(card, given, tests))),
        *_textbook(card, given, tests),
        spread=_SPREADS[given] if bounded else np.nan,
        is_curve=name == "tabulated curves",
        overload=overload(lambda scale: _local_range(card, given, tests, scale) >= needed, len(tests)),
    )


def _with_fit(known: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Give `new` the constants of a fit to `known`, and for the baseline ASTM E739's two lines."""
    stress, cycles = known["stress"].to_numpy(), known["cycles"].to_numpy(dtype=float)
    plastic = known["strain"].to_numpy() - stress / known["youngs_modulus"].to_numpy()
    model = fit_tests(stress, plastic, cycles).model
    constants = {key: float(getattr(model, key)) for key in (*CURVE, *ENERGY)}
    for keys, amplitude in ((BASQUIN, stress), (COFFIN_MANSON, plastic)):
        slope, level = np.polyfit(np.log(amplitude), np.log(2 * cycles), 1)
        constants |= {keys[0]: np.exp(-level / slope), keys[1]: 1 / slope}
    return new.assign(**constants)


def _from_the_others(tests: pd.DataFrame) -> pd.DataFrame:
    """Predict the tests of each strain level from a fit to the other levels."""
    levels = tests.groupby(tests["strain"].round(4))
    return pd.concat(_with_fit(tests.drop(own.index), own) for _, own in levels)


def _with_neuber(tests: pd.DataFrame) -> pd.DataFrame:
    """Add the elastic stress that Neuber's rule would turn into each smooth test's stress and strain.

    That stands for a notch so severe that its section stays elastic.
    """
    elastic = np.sqrt(tests["youngs_modulus"] * tests["stress"] * tests["strain"])
    return tests.assign(nominal=elastic / _SEVERE_KT, kt=_SEVERE_KT, plastic_factor=1.0)


def _tabulated(folder: Path) -> Iterator[Trial]:
    steels = pd.read_csv(folder / "strain_life_constants.csv")
    steels.columns = pd.Index(["grade", "treatment", *_SHEET, "area", "hardness", *_CONSTANTS])
    steels["youngs_modulus"] *= 1e3
    # The table has cast irons, typing errors and repeated rows.
    plausible = {"youngs_modulus": (180e3, 230e3), CURVE[1]: (0.04, 0.35), BASQUIN[1]: (-0.2, -0.04)}
    plausible |= {COFFIN_MANSON[0]: (0.02, 5), COFFIN_MANSON[1]: (-1.1, -0.3)}
    for key, ends in plausible.items():
        steels = steels[steels[key].between(*ends)]
    steels = steels[steels["yield_strength"] <= steels["tensile_strength"]]
    steels = steels.drop_duplicates([BASQUIN[0], "tensile_strength"]).drop_duplicates(list(COFFIN_MANSON))
    steels["grade"] = steels["grade"].str.replace(r"SAE|\(.*\)|\s", "", regex=True)
    steels = steels.sort_values(["grade", "tensile_strength"], kind="stable").reset_index(names="steel")

    tests = pd.concat(steels.assign(cycles=cycles) for cycles in _CURVE_LIVES)
    stress, plastic = (tests[a] * (2 * tests["cycles"]) ** tests[b] for a, b in (BASQUIN, COFFIN_MANSON))
    tests = _with_neuber(tests.assign(stress=stress, strain=stress / tests["youngs_modulus"] + plastic))
    # Another heat is the next of the same grade, within a tenth in tensile strength, and taken both ways.
    heats = []
    for step in (1, -1):
        other = steels.shift(step)
        alike = abs(np.log(other["tensile_strength"] / steels["tensile_strength"])) < 0.1
        other = other.loc[alike & (other["grade"] == steels["grade"]), ["youngs_modulus", *_CONSTANTS]]
        heats.append(other)
    other = pd.concat(heats).groupby(level=0).first()
    borrowed = tests[["steel", "cycles", "kt", "plastic_factor", *_SPREADS]].join(other, how="inner")
    for given in _SPREADS:
        yield _trial(
            _route(given, Origin.DATA_SHEET), "tabulated curves", given, tests.drop(columns=_CONSTANTS)
        )
        yield _trial(_route(given, Origin.ANOTHER_HEAT), "tabulated curves", given, borrowed)


def _chen(folder: Path) -> Iterator[Trial]:
    tests = pd.read_csv(folder / "chen_multiaxial_steels.csv").rename(columns=lambda name: name.split()[0])
    tests = tests[tests["caution"].isna()].rename(columns={"E": "youngs_modulus"})
    # Out of phase is outside the model; the two amplitudes are combined as if in phase.
    parts = tests["strain_amplitude"], tests["shear_strain_amplitude"] / np.sqrt(3)
    is_outside, is_axial = tests["path"] == "non-proportional", tests["path"] == "axial"
    tests = tests.assign(strain=np.hypot(*parts))
    tests = tests[["steel", "cycles", "strain", *_SHEET]]
    yield _trial(_route("strain", Origin.DATA_SHEET), "Chen", "strain", tests[is_axial])
    in_phase = ~is_axial & ~is_outside
    yield _trial(_route("strain with shear", Origin.DATA_SHEET), "Chen", "strain", tests[in_phase])

    # The file has no stresses, so the estimated cyclic curve supplies those of the fit.
    tests["stress"] = masing_stress_range(2 * tests["strain"].to_numpy(), *_curve(_card(tests))) / 2
    axial = {steel: own for steel, own in tests[is_axial].groupby("steel") if len(own) >= 5}
    others = pd.concat(map(_from_the_others, axial.values()))
    yield _trial(_route("strain"), "Chen", "strain", others)
    for case, rows, bounded in (("strain with shear", in_phase, True), ("out of phase", is_outside, False)):
        new = pd.concat(
            _with_fit(own, tests[rows & (tests["steel"] == steel)]) for steel, own in axial.items()
        )
        yield _trial(_route(case), "Chen", "strain", new, bounded)


def _with_stresses(folder: Path) -> Iterator[Trial]:
    strain, stress, reversals = data.table("measured/sae1137_strain_life").to_numpy().T
    sae1137 = pd.DataFrame({"strain": strain, "stress": stress, "cycles": reversals / 2})
    sae1137 = _with_neuber(sae1137.assign(steel="SAE 1137", youngs_modulus=208e3))

    tests = pd.read_csv(folder / "sae1045_axial_torsion.csv")
    tests = tests[
        ~tests["note"].str.contains(r"run-out|copy error|\?", na=False) & (tests["phase_deg"] != 90)
    ]
    stress = np.hypot(tests["stress_amp_MPa"].fillna(0), np.sqrt(3) * tests["shear_stress_amp_MPa"])
    strain = np.hypot(tests["strain_amp_mm_per_mm"], tests["shear_strain_amp_rad"] / np.sqrt(3))
    sae1045 = pd.DataFrame({"strain": strain, "stress": stress, "cycles": tests["cycles_to_failure"]})
    sae1045 = _with_neuber(sae1045.assign(steel="SAE 1045", youngs_modulus=202e3))
    axial, with_shear = sae1045[tests["loading"] == "axial"], sae1045[tests["loading"] != "axial"]

    for shear, name, new in (
        ("", "SAE 1137", _from_the_others(sae1137)),
        ("", "SAE 1045", _from_the_others(axial)),
        (" with shear", "SAE 1045", _with_fit(axial, with_shear)),
    ):
        for given in _SPREADS:
            yield _trial(_route(given + shear), name, given, new)


def _notched(folder: Path) -> Iterator[Trial]:
    tests = pd.read_csv(folder / "en3b_notched_lives.csv").rename(columns=lambda name: name.split()[0])
    sheet = dict(zip(_SHEET, (200e3, 606.2, 638.5), strict=True))
    normal, shear = (
        tests[f"{stress}_amplitude"]
        * fatigue_notch_factor(
            tests[f"Kt_{kt}"].fillna(1), 1e-3 * tests["root_radius"], sheet["tensile_strength"]
        )
        for stress, kt in (("normal", "axial"), ("shear", "torsion"))
    )
    nominal = np.hypot(tests["normal_amplitude"], np.sqrt(3) * tests["shear_amplitude"])
    kt = np.hypot(normal, np.sqrt(3) * shear) / nominal
    tests = tests.assign(
        **sheet, steel="En3B", cycles=tests["life"], nominal=nominal, kt=kt, plastic_factor=1
    )
    is_plate = tests["loading"] == "axial"
    yield _trial(NOTCHED, "En3B plates", "nominal", tests[is_plate])
    yield _trial(NOTCHED, "En3B bars", "nominal", tests[~is_plate & (tests["phase"] != 90)])


def _stress_controlled(folder: Path) -> Iterator[Trial]:
    """A mean stress enters by Smith, Watson and Topper's √(σmax·σa), as it does in a study's bound."""
    printed = smooth.printed_tests(folder).query("slit_depth_mm.isna()")
    for name, tests in (("NIMS S–N", smooth.nims_tests(folder)), ("printed steels", printed)):
        tests = tests[~tests["survived"]]
        amplitude = tests["stress_amplitude"] * np.sqrt(2 / (1 - tests["stress_ratio"]))
        tests = tests.assign(
            stress=amplitude, nominal=amplitude, kt=1, plastic_factor=BENDING_FACTORS["round"]
        )
        axial, bending = (tests[tests["loading"] == loading] for loading in ("axial", "bending"))
        yield _trial(_route("stress", Origin.DATA_SHEET), name, "stress", axial)
        # Bending lives are far on the safe side, which must not narrow the bound of a notch.
        yield _trial(_route("nominal in bending", Origin.DATA_SHEET), name, "nominal", bending, bounded=False)


def trials(folder: Path) -> Iterator[Trial]:
    """Yield every route to a life."""
    for source in (_tabulated, _chen, _with_stresses, _notched, _stress_controlled):
        yield from source(folder)
