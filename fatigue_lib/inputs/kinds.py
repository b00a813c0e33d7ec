"""The kinds of table, their columns, and the headings and words that people use for them."""

import re
from typing import NamedTuple

from fatigue_lib.inputs.cards import ALL_KEYS
from fatigue_lib.inputs.units import tidy

__all__: list[str] = []


class Kind(NamedTuple):
    required: tuple[tuple[str, ...], ...]  # one column of each group
    columns: dict[str, str]  # column -> its other headings, separated by commas


_CYCLES = (
    "n, nf, cycle, life, cycle count, cycle number, number of cycles, cycles to failure, fatigue life, "
    "total cycles"
)
_RUNOUT = "run out, runouts, ro, survived, censored, unbroken, suspended"
_RATIO = "r, r ratio, load ratio, r value"
_STRESS = "stress, stress amp, sigma a, σa, sa, amplitude"

KINDS = {
    "materials": Kind(
        (),
        dict.fromkeys(ALL_KEYS, "")
        | {
            "name": "material, steel, grade",
            "youngs_modulus": "e, elastic modulus, young modulus",
            "poisson_ratio": "poissons ratio, nu, ν",
            "yield_strength": "yield, yield stress, rp0.2, reh, rel",
            "tensile_strength": "uts, rm, ultimate strength, ultimate tensile strength",
            "vickers_hardness": "hv, vickers, hardness hv",
            "axial_fatigue_limit": "fatigue limit, endurance limit",
        },
    ),
    "limits": Kind(
        (("loading",), ("stress_ratio",), ("amplitude",)),
        {
            "loading": "load, load case, load type, mode",
            "stress_ratio": _RATIO,
            "amplitude": "stress amplitude, stress amp, fatigue limit, endurance limit, limit",
        },
    ),
    "defects": Kind(
        (("sqrt_area", "a0"), ("normal_amplitude",)),
        {
            "id": "name, defect, defect id, specimen, label",
            "sqrt_area": "√area, root area, square root area",
            "a0": "depth, crack depth, initial depth",
            "normal_amplitude": f"{_STRESS}, sigma, σ, normal, normal stress, normal amp, stress amplitude, "
            "normal stress amplitude",
            "shear_amplitude": "tau, tau a, τ, τa, shear, shear stress, shear amp, shear stress amp, "
            "shear stress amplitude",
            "cycles": _CYCLES,
            "runout": _RUNOUT,
        },
    ),
    "crack_lengths": Kind(
        (("cycles",), ("crack_length",)),
        {
            "specimen": "id, sample, specimen id, specimen no, panel, test",
            "cycles": _CYCLES,
            "crack_length": "a, length, crack, crack size, crack depth, half crack length",
        },
    ),
    "growth_rates": Kind(
        (("delta_k",), ("growth_rate",)),
        {
            "delta_k": "δk, ∆k, dk, k range",
            "growth_rate": "da/dn, rate, crack growth rate",
            "stress_ratio": _RATIO,
        },
    ),
    "strain_life": Kind(
        (("stress_amplitude",), ("strain_amplitude", "plastic_strain_amplitude"), ("cycles", "reversals")),
        {
            "stress_amplitude": _STRESS,
            "strain_amplitude": "strain amp, total strain amplitude, total strain, strain, εa, eps a",
            "plastic_strain_amplitude": "plastic strain amp, plastic strain, εap, εpa, eps ap",
            "cycles": _CYCLES,
            "reversals": "2nf, 2n, reversals to failure",
            "runout": _RUNOUT,
            "gradient": "strain gradient",
        },
    ),
    "loops": Kind(
        (("strain",), ("stress",)),
        {
            "strain": "e true, true strain, total strain, axial strain, ε, eps, epsilon",
            "stress": "sigma true, true stress, axial stress, σ, sigma",
            "cycle": "n, cycles, cycle number, loop",
        },
    ),
}

LABELS = ("id", "specimen")
# Columns whose cells may be empty, and what an empty one means.
BLANKS = {"defects": {"shear_amplitude": 0.0, "cycles": float("nan")}}

_CHOICES: dict[str, dict[object, str]] = {
    "loading": {
        "axial": "axial, tension, tension compression, push pull",
        "bending": "bending, rotating bending, plane bending",
        "torsion_tube": "torsion tube, tube torsion",
        "torsion_solid": "torsion solid, solid torsion",
    },
    "runout": {
        True: "1, true, yes, y, x, runout, ro, survived, unbroken, wahr, ja, vrai, oui, да, истина",
        False: ", 0, false, no, n, failed, failure, broken, falsch, nein, faux, non, нет, ложь",
    },
}


def squeezed(text: object) -> str:
    """Return a heading or word without case, spaces or punctuation."""
    return re.sub(r"[^\w√∆]|_", "", tidy(str(text)).casefold())


WORDS = {
    column: {squeezed(word): value for value, words in choices.items() for word in words.split(",")}
    for column, choices in _CHOICES.items()
}
HEADINGS = {
    kind: {
        squeezed(name): column
        for column, others in columns.items()
        for name in (*others.split(","), column)
        if name
    }
    for kind, (_, columns) in KINDS.items()
}
