"""The values that a missing card key takes, each with the rule that the reports show."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fatigue_lib.mechanics.cyclic import bilinear, masing_loop_share
from fatigue_lib.quantities import CARD_KEYS, Values

__all__: list[str] = []


class Estimate(NamedTuple):
    rule: str
    needs: tuple[str, ...]  # the formula's arguments, given or themselves estimated
    formula: Callable[..., Values]
    limits: tuple[str, ...] = ()  # keyword arguments that it also gets, if the card gives them
    steel_only: bool = False
    otherwise: "Estimate | None" = None  # the next rule to try


_TYPICAL = {
    "poisson_ratio": (0.3, "Khazhinsky's value for steel"),
    "microplastic_ratio": (0.1, "Khazhinsky's average for steel"),
    "stress_exponent": (6.0, "Khazhinsky's value for steel"),
    "threshold_opening": (0.5, "Khazhinsky's value for steel"),
    "effective_threshold": (2.5, "both steels of McEvily's Table 2"),
    "max_opening_k": (3.0, "both steels of McEvily's Table 2"),
    "mcevily_coefficient": (4e-10, "McEvily's typical value for steel"),
}
TYPICAL = {key: value for key, (value, _) in _TYPICAL.items()}

CURVE = ("cyclic_strength_coefficient", "cyclic_hardening_exponent")
BASQUIN = ("fatigue_strength_coefficient", "fatigue_strength_exponent")
COFFIN_MANSON = ("fatigue_ductility_coefficient", "fatigue_ductility_exponent")
ENERGY = ("energy_coefficient", "energy_exponent")
# A coefficient means nothing beside another fit's exponent.
PARTNERS = {
    key: other for pair in (CURVE, BASQUIN, COFFIN_MANSON, ENERGY) for key, other in (pair, pair[::-1])
}

INCLUSION_HARDNESS = 400.0  # HV; in harder steel inclusions, not the matrix, set the fatigue limit
STRENGTH_PER_HV = 3.2  # MPa
CLOSURE_STRENGTHS = (328.0, 851.0)  # the yield strengths of McEvily's two steels

_MORROW = "our rule: Vergani's Eq. 6 with the Basquin and Coffin–Manson laws"
_COMPATIBLE = "the curve that the card's Basquin and Coffin–Manson laws imply"


def _fatigue_limit(
    hardness: Values, tensile_strength: Values = np.inf, yield_strength: Values = np.inf
) -> Values:
    strengths = np.minimum(0.45 * tensile_strength, 0.9 * yield_strength)
    return np.minimum(1.4 * np.minimum(hardness, INCLUSION_HARDNESS), strengths)


def _ductility(strength: Values, modulus: Values) -> Values:
    """Return ε′f = 0.59 ψ. The law's ψ reaches 0 at Rm/E = 0.011; the floor is ours."""
    return 0.59 * np.clip(1.375 - 125 * strength / modulus, 0.1, 1)


def _uniform(rule: str, formula: Callable[..., Values], *needs: str) -> Estimate:
    rule = f"{rule}, Bäumel and Seeger's uniform material law"
    return Estimate(rule, ("tensile_strength", *needs), formula, steel_only=True)


CYCLIC_YIELD = Estimate(
    "our rule: the cyclic curve at 0.2 % plastic strain", CURVE, lambda k, n: bilinear(k, n)[0]
)

# Khazhinsky's ratios are part of his model. McEvily's stress intensities and rate hold for steel alone.
ESTIMATES = {
    key: Estimate(rule, (), partial(float, value), steel_only=bool(CARD_KEYS[key].unit))
    for key, (value, rule) in _TYPICAL.items()
} | {
    "youngs_modulus": Estimate("typical of steel", (), lambda: 206e3, steel_only=True),
    "vickers_hardness": Estimate(
        "HB/0.95",
        ("brinell_hardness",),
        lambda brinell: brinell / 0.95,
        steel_only=True,
        otherwise=Estimate(
            "Rm/3.2", ("tensile_strength",), lambda strength: strength / STRENGTH_PER_HV, steel_only=True
        ),
    ),
    "tensile_strength": Estimate(
        "3.2 HV, and not below the yield strength",
        ("vickers_hardness",),
        lambda hardness, yield_strength=0: np.maximum(STRENGTH_PER_HV * hardness, yield_strength),
        limits=("yield_strength",),
        steel_only=True,
    ),
    "axial_fatigue_limit": Estimate(
        "1.4 HV, level above 400 HV, and at most 0.45 Rm and 0.9 σY",
        ("vickers_hardness",),
        _fatigue_limit,
        limits=("tensile_strength", "yield_strength"),
        steel_only=True,
    ),
    "closure_rate": Estimate(
        "our rule: linear in yield strength between the two steels of McEvily's Table 2, level outside",
        ("yield_strength",),
        lambda strength: np.interp(strength, CLOSURE_STRENGTHS, [20000, 60000]),
        steel_only=True,
    ),
    "hardening_modulus": Estimate(
        "our rule: the cyclic curve's slope from 0.2 to 5 % plastic strain",
        CURVE,
        lambda k, n: bilinear(k, n)[1],
    ),
    "element_size": Estimate("our value, as on the Fe510 card", (), lambda: 2e-6, steel_only=True),
    "cyclic_strength_coefficient": _uniform("1.65 Rm", lambda strength: 1.65 * strength),
    "cyclic_hardening_exponent": _uniform("0.15", lambda _: 0.15),
    "fatigue_strength_coefficient": _uniform("1.5 Rm", lambda strength: 1.5 * strength),
    "fatigue_strength_exponent": _uniform("−0.087", lambda _: -0.087),
    "fatigue_ductility_coefficient": _uniform("0.59 ψ(Rm/E)", _ductility, "youngs_modulus"),
    "fatigue_ductility_exponent": _uniform("−0.58", lambda _: -0.58),
    "energy_coefficient": Estimate(
        _MORROW,
        ("cyclic_hardening_exponent", *BASQUIN, *COFFIN_MANSON),
        lambda n, strength, b, ductility, c: 4 * masing_loop_share(n) * strength * ductility * 2 ** (b + c),
    ),
    "energy_exponent": Estimate(_MORROW, (BASQUIN[1], COFFIN_MANSON[1]), lambda b, c: b + c),
}


def estimate_for(key: str, gives: Callable[[str], bool]) -> Estimate | None:
    """Return the rule for `key` on a card of which `gives` tells whether it states a constant."""
    if key == "microplastic_ratio" and not gives("axial_fatigue_limit"):
        # With the paper's 0.1, a limit from hardness is too high in bending for every measured steel.
        return Estimate("our value beside an estimated fatigue limit", (), lambda: 0.02, steel_only=True)
    if key in CURVE and not gives(PARTNERS[key]) and all(map(gives, (*BASQUIN, *COFFIN_MANSON))):
        return Estimate(
            _COMPATIBLE,
            (*BASQUIN, *COFFIN_MANSON),
            lambda strength, b, ductility, c: strength / ductility ** (b / c) if key == CURVE[0] else b / c,
        )
    return ESTIMATES.get(key)
