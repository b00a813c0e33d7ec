"""The kinds of table, their columns, and the names that labs give those columns.

A name matches in any letter case and word order, and with the abbreviations and filler words of `headings`.
One that ends in ! counts only with a unit that fits: a pore list's bare "Mean" is a grey value.
"""

from dataclasses import replace
from math import inf, nan
from typing import NamedTuple

from fatigue_lib.inputs.cards import ALL_KEYS, NUMBER_KEYS
from fatigue_lib.quantities import QUANTITIES, Quantity

__all__: list[str] = []


class Kind(NamedTuple):
    required: tuple[tuple[str, ...], ...]  # one column of each group; the first is what the others become
    results: tuple[str, ...]  # the columns of the tidy table
    columns: dict[str, str]  # every column that can be read -> its other names, separated by commas
    stress: str = ""  # the result that stresses and forces become


def _symbols(letters: str, suffixes: str, before: str = "") -> str:
    return ", ".join(f"{before} {letter} {end}" for letter in letters.split() for end in suffixes.split(","))


_S, _E = "σ s sigma sig", "ε e eps epsilon"
_CYCLES = "n, cycle, cycle count, cycle number, number of cycles, elapsed cycles, load cycles"
_LIFE = f"{_CYCLES}, nf, life, cycles to failure, number of cycles to failure, fatigue life, lifetime"
_LIFE += ", cycles to fracture"
_RATIO = (
    "r, r ratio, load ratio, force ratio, stress ratio r, stress level r, rσ, spannungsverhältnis, "
    "rapport de charge, pmin/pmax, fmin/fmax, kmin/kmax, smin/smax, σmin/σmax, min/max"
)
_STRESS = "stress, σ, sigma, s, normal stress"
_AMPLITUDE = f"{_STRESS}, amplitude, stress amplitude, alternating stress, {_symbols(_S, 'a,amplitude')}"
_SPECIMEN = "id, sample, specimen id, specimen no, specimen number, sample id, panel, test, test id, test no"
_FORCE = "load, f!, p!"
_LOADING = "load, load case, load type, mode, loading type, loading mode"
_SHEAR = "tau, tau a, τ, τa, shear, shear stress, shear stress amplitude"
_REVERSALS = "2nf, 2n, reversals to failure, reversals to fracture, life reversals, number of reversals"
TALLIES = ("tested", "failure_count", "runout_count")  # the specimens at one level of a staircase
_OUTCOME = {
    "runout": "run out, runouts, ro, survived, censored, unbroken, suspended",
    "failed": "failure, broken, fractured, fracture, broke",
}
_CYCLE = {
    "stress_ratio": _RATIO,
    "stress_range": f"range!, {_symbols(_S, 'range')}, {_symbols(_S, '', 'δ')}",
    "max_stress": f"max!, {_symbols(_S, 'max')}",
    "min_stress": f"min!, {_symbols(_S, 'min')}",
    "mean_stress": f"mean!, {_symbols(_S, 'm,mean')}",
    "force": f"{_FORCE}, force amplitude, load amplitude, fa",
    "force_range": "load range, δp, δf",
    "max_force": "max load, p max, f max",
    "min_force": "min load, p min, f min",
    "mean_force": "mean load, p mean, f mean, fm",
}
FORCES = {
    "force_range": "stress_range",
    "max_force": "max_stress",
    "min_force": "min_stress",
    "mean_force": "mean_stress",
}
_ANY_STRESS = ("stress_range", "max_stress", "force", "force_range", "max_force")
_AREAS = {"area_xy": "z", "area_xz": "y", "area_yz": "x"}  # a pore's projections, and the axis of each
AREAS = tuple(_AREAS)

# What a varying load may be. A signal is in any other unit, or in none.
_LOAD_NAMES = {
    "stress": "stress",
    "force": "force, load",
    "moment": "moment, bending moment",
    "torque": "torque",
    "strain": "strain",
    "signal": "signal",
}
# By kind and quantity, the load's columns: in a spectrum its amplitude, range, maximum, minimum and mean.
LOADS: dict[str, dict[str, tuple[str, ...]]] = {
    "history": {name: (name,) for name in _LOAD_NAMES},
    "spectrum": {
        name: (
            name if name == "force" else f"{name}_amplitude",
            f"{name}_range",
            f"max_{name}",
            f"min_{name}",
            f"mean_{name}",
        )
        for name in _LOAD_NAMES
    },
}
MEANS = {name for names in LOADS["spectrum"].values() for name in names[3:]}  # each sets a cycle's mean


def _classes() -> dict[str, str]:
    """Return the names of a spectrum's columns. A cycle "from" and "to" has these ends in either order."""
    names = {}
    for quantity, columns in LOADS["spectrum"].items():
        for column, ends in zip(columns, ("amplitude", "range", "max,to", "min,from", "mean"), strict=True):
            nouns = _LOAD_NAMES[quantity].split(",")
            own = [f"{noun} {end}" for noun in nouns for end in ends.split(",")]
            if quantity in ("stress", "force"):
                own += [end if quantity == "stress" else f"{end}!" for end in ends.split(",")]
            names[column] = ", ".join([*own, _CYCLE.get(column, "") if column != "force" else ""])
    return names


KINDS = {
    "materials": Kind(
        (),
        tuple(ALL_KEYS),
        dict.fromkeys(ALL_KEYS, "")
        | {
            "name": "material, steel, grade, alloy, designation, steel grade, material name",
            "source": "reference",
            "youngs_modulus": "e, elastic modulus, young modulus, modulus of elasticity, e modulus",
            "poisson_ratio": "poissons ratio, nu, ν",
            "yield_strength": "yield, yield stress, ys, rp0.2, rp0.2%, reh, rel, re!, sy, σy, σys, sigma y, "
            "proof stress, 0.2% proof stress, 0.2% yield strength, tensile yield strength",
            "tensile_strength": "uts, ts, rm, su, sut, σu, sigma u, ultimate strength, "
            "ultimate tensile strength",
            "vickers_hardness": "hv, vickers, hardness hv, hardness!",
            "brinell_hardness": "hb, bhn, brinell, hardness hb, hardness!",
            "axial_fatigue_limit": "fatigue limit, endurance limit",
            "fracture_toughness": "kic, k1c, kc",
            "cyclic_strength_coefficient": "k'",
            "cyclic_hardening_exponent": "n', cyclic strain hardening exponent",
            "fatigue_strength_coefficient": _symbols(_S, "f','f"),
            "fatigue_strength_exponent": "b",
            "fatigue_ductility_coefficient": _symbols(_E, "f','f"),
            "fatigue_ductility_exponent": "c",
        },
    ),
    "limits": Kind(
        (
            ("loading",),
            ("stress_ratio", "min_stress", "mean_stress", "min_force", "mean_force"),
            ("amplitude", *_ANY_STRESS),
        ),
        ("loading", "stress_ratio", "amplitude"),
        {
            "loading": _LOADING,
            "amplitude": f"{_AMPLITUDE}, fatigue limit, endurance limit, limit, fatigue strength, se, σw, "
            "fatigue limit amplitude",
            **_CYCLE,
            "stress_range": _CYCLE["stress_range"] + ", fatigue limit range, endurance limit range",
            "max_stress": _CYCLE["max_stress"] + ", fatigue limit max, endurance limit max",
            "force": "force amplitude, load amplitude, load!",
        },
        "amplitude",
    ),
    "stress_life": Kind(
        (
            ("stress_amplitude", "shear_amplitude", *_ANY_STRESS),
            ("cycles", "reversals", "runout", "failed", "outcome", *TALLIES[1:]),
        ),
        ("series", "loading", "stress_amplitude", "stress_ratio", "mean_stress", "cycles", "runout"),
        {
            "series": "test series, group, batch, set, data set, lot, heat, variant, state, condition, "
            "material, steel, grade, surface finish, heat treatment, environment",
            "loading": _LOADING,
            "stress_amplitude": f"{_AMPLITUDE}, level, stress level, spannung, spannungsamplitude",
            "shear_amplitude": _SHEAR,
            "cycles": f"{_LIFE}, n cycles, endurance, lastspiele, lastspielzahl, schwingspiele, zyklen",
            "reversals": _REVERSALS,
            **_OUTCOME,
            "outcome": "result, test result, status, event, censor, censoring, cens, ergebnis",
            "tested": "specimens, specimens tested, number of specimens, number tested, tests, n tested",
            "failure_count": "failures, number of failures, number failed, n failed",
            "runout_count": "survivors, number of runouts, number survived",
            **_CYCLE,
            "force": "force amplitude, load amplitude, load!",
        },
        "stress_amplitude",
    ),
    "defects": Kind(
        (("sqrt_area", "a0", "area", *AREAS, "diameter", "volume"), ("normal_amplitude", *_ANY_STRESS)),
        (
            *("id", "sqrt_area", "a0", "normal_amplitude", "shear_amplitude"),
            *("stress_ratio", "residual_stress", "defect_distance", "cycles", "runout"),
        ),
        {
            "id": "name, defect, defect id, specimen, label, pore, pore id, specimen id, sample",
            "sqrt_area": "√area, root area, square root area, area^0.5, area^1/2, defect sqrt area",
            "a0": "depth, crack depth, initial depth",
            "area": "projected area, defect area, pore area, inclusion area, projection area",
            **{
                column: f"projected {column}, projected {column} plane, projected area {axis}, p{axis}!"
                for column, axis in _AREAS.items()
            },
            "defect_distance": "distance to surface!, distance from surface!, surface distance!, "
            "distance to edge!, distance from edge!, edge distance!, depth below surface!, gap to surface!, "
            "distance to free surface!, min distance to surface!, min edge distance!, randabstand!",
            "diameter": "equivalent diameter, eq diameter, equiv diameter, d eq, ecd, esd, pore diameter, "
            "defect diameter, inclusion diameter, "
            "equivalent circle diameter, equivalent sphere diameter, equivalent spherical diameter",
            "volume": "vol, pore volume, defect volume, volume3d",
            "normal_amplitude": f"{_AMPLITUDE}, normal, normal stress amplitude",
            "shear_amplitude": _SHEAR,
            "residual_stress": f"residual!, {_symbols(_S, 'res')}",
            "cycles": _LIFE,
            **_OUTCOME,
            **_CYCLE,
        },
        "normal_amplitude",
    ),
    "crack_lengths": Kind(
        (("cycles",), ("crack_length",)),
        ("specimen", "cycles", "crack_length"),
        {
            "specimen": _SPECIMEN,
            "cycles": _LIFE,
            "crack_length": "a, length, crack, crack size, crack depth, half crack length",
            **_CYCLE,
            "stress_amplitude": _AMPLITUDE,
        },
    ),
    "growth_rates": Kind(
        (("delta_k", "k_max"), ("growth_rate",)),
        ("specimen", "delta_k", "growth_rate", "stress_ratio"),
        {
            "specimen": _SPECIMEN,
            "delta_k": "δk, dk, k range, stress intensity range, stress intensity factor range, sif range",
            "growth_rate": "da/dn, rate, crack growth rate, fatigue crack growth rate, fcgr",
            "stress_ratio": _RATIO,
            "k_max": "",
            "k_min": "",
        },
    ),
    "strain_life": Kind(
        (
            ("stress_amplitude", *_ANY_STRESS),
            (
                *("strain_amplitude", "plastic_strain_amplitude"),
                *("strain_range", "plastic_strain_range", "max_strain"),
            ),
            ("cycles", "reversals"),
        ),
        (
            *("stress_amplitude", "strain_amplitude", "plastic_strain_amplitude"),
            *("cycles", "reversals", "runout", "gradient", "stress_ratio"),
        ),
        {
            "stress_amplitude": _AMPLITUDE,
            "strain_amplitude": f"strain, ε, {_symbols(_E, 'a,at,ta')}",
            "plastic_strain_amplitude": f"plastic strain, {_symbols(_E, 'ap,pa')}",
            "strain_range": _symbols(_E, ",t", "δ"),
            "plastic_strain_range": _symbols(_E, "p", "δ"),
            "max_strain": _symbols(_E, "max"),
            "min_strain": _symbols(_E, "min"),
            "cycles": _LIFE,
            "reversals": _REVERSALS,
            "gradient": "strain gradient",
            **_OUTCOME,
            **_CYCLE,
        },
        "stress_amplitude",
    ),
    "loops": Kind(
        (("strain",), ("stress", "force")),
        ("strain", "stress", "cycle"),
        {
            "strain": "e true, ε, eps, epsilon, e!, extensometer!, tensile strain",
            "stress": f"{_STRESS}, tensile stress",
            "force": _FORCE,
            "cycle": f"{_CYCLES}, cycles, loop",
        },
        "stress",
    ),
    "history": Kind(
        (tuple(LOADS["history"]),),
        ("stress",),
        _LOAD_NAMES
        | {
            "stress": _STRESS,
            "force": _FORCE,
            "strain": "ε, eps, epsilon, microstrain, nominal strain",
            "time": "t, elapsed time, running time, seconds, zeit, timestamp, time stamp, date time",
        },
        "stress",
    ),
    "spectrum": Kind(
        (
            ("stress_range", *(name for names in LOADS["spectrum"].values() for name in names[:3])),
            ("count",),
        ),
        ("stress_range", "mean_stress", "count"),
        _classes()
        | {
            "stress_amplitude": f"amplitude, alternating stress, {_symbols(_S, 'a,amplitude')}",
            "stress_ratio": _RATIO,
            "count": f"{_CYCLES}, cycles, counts, ni, n cycles, occurrences, repeats, number of occurrences",
        },
        "stress_amplitude",
    ),
}

LABELS = ("id", "specimen", "series")
# Columns whose cells may be empty, and what an empty one means.
BLANKS = {
    "stress_life": {"cycles": nan, "reversals": nan} | dict.fromkeys(TALLIES, 0.0),
    "defects": {"shear_amplitude": 0.0, "residual_stress": 0.0, "defect_distance": nan, "cycles": nan},
    "crack_lengths": dict.fromkeys((*_CYCLE, "stress_amplitude"), nan),
}

_FORCE_QUANTITY = Quantity("force, with its sign", "N", -1e8, 1e8)
_QUANTITIES = (
    {
        column: Quantity(name, unit, -inf, inf, "()")
        for name, unit in (("moment", "N·m"), ("torque", "N·m"), ("strain", "m/m"), ("signal", ""))
        for column in (name, *LOADS["spectrum"][name])
    }
    | QUANTITIES
    | {key: QUANTITIES[like] for key, like in NUMBER_KEYS.items()}
    | dict.fromkeys(("force", *FORCES), _FORCE_QUANTITY)
    | dict.fromkeys(("max_stress", "min_stress"), QUANTITIES["stress"])
    | dict.fromkeys(TALLIES, Quantity("number of specimens", "", 0, 1000))
    | {"k_min": Quantity("least stress intensity of a cycle", "MPa√m", -1000, 1000)}
    | dict.fromkeys(("max_strain", "min_strain"), QUANTITIES["strain"])
    | {
        "cycle": QUANTITIES["cycles"],
        "plastic_strain_range": QUANTITIES["strain_range"],
        **dict.fromkeys(("area", *AREAS), Quantity("a defect's projected area", "m²", 0, inf, "()")),
        "defect_distance": Quantity("distance below the surface; negative if the defect cuts it", "m", -1, 1),
        "diameter": Quantity("diameter of the circle of a defect's area", "m", 0, inf, "()"),
        "volume": Quantity("a defect's volume", "m³", 0, inf, "()"),
    }
)


def quantity_of(column: str) -> Quantity | None:
    """Return the quantity that a column holds, or None for text."""
    return _QUANTITIES.get(column)


def allowed(column: str, kind: str) -> Quantity:
    """Return what a column may hold. A varying load may be of any size, and wholly compressive."""
    quantity = _QUANTITIES[column]
    if kind not in LOADS or column == "count":
        return quantity
    if column == "stress_ratio":
        return replace(quantity, high=inf, ends="[]")
    if column.endswith(("_range", "_amplitude")):
        return replace(quantity, low=0, high=inf, ends="[)")
    return replace(quantity, low=-inf, high=inf, ends="()")


def unit_of(column: str) -> str:
    """Return a column's library unit; "" for a pure number or text."""
    return _QUANTITIES[column].unit if column in _QUANTITIES else ""
