"""The values that a missing card key takes, each with the rule that the reports show."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fatigue_lib.mechanics.cyclic import bilinear, masing_loop_share
from fatigue_lib.quantities import Values

__all__: list[str] = []


class Estimate(NamedTuple):
    rule: str
    needs: tuple[str, ...]
    formula: Callable[..., Values]


_TYPICAL = {
    "poisson_ratio": (0.3, "Khazhinsky's value for steel"),
    "microplastic_ratio": (0.1, "Khazhinsky's average for steel"),
    "stress_exponent": (6.0, "Khazhinsky's value for steel"),
    "threshold_opening": (0.5, "Khazhinsky's value for steel"),
    "effective_threshold": (3.0, "McEvily's typical value for steel; Table 2 has 2.5"),
    "max_opening_k": (3.0, "both steels of McEvily's Table 2"),
    "mcevily_coefficient": (4e-10, "McEvily's typical value for steel"),
}
TYPICAL = {key: value for key, (value, _) in _TYPICAL.items()}

_CURVE = ("cyclic_strength_coefficient", "cyclic_hardening_exponent")
_SLOPES = ("fatigue_strength_exponent", "fatigue_ductility_exponent")
_MORROW = "our rule: Vergani's Eq. 6 with the Basquin and Coffin–Manson laws"

CYCLIC_YIELD = Estimate(
    "our rule: the cyclic curve at 0.2 % plastic strain", _CURVE, lambda k, n: bilinear(k, n)[0]
)

ESTIMATES = {key: Estimate(rule, (), value.__float__) for key, (value, rule) in _TYPICAL.items()} | {
    "axial_fatigue_limit": Estimate(
        "1.6 HV, as under McEvily's Table 2", ("vickers_hardness",), lambda hv: 1.6 * hv
    ),
    "closure_rate": Estimate(
        "our rule: linear in yield strength between the two steels of McEvily's Table 2, level outside",
        ("yield_strength",),
        lambda strength: np.interp(strength, [328, 851], [20000, 60000]),
    ),
    "hardening_modulus": Estimate(
        "our rule: the cyclic curve's slope from 0.2 to 5 % plastic strain",
        _CURVE,
        lambda k, n: bilinear(k, n)[1],
    ),
    "energy_coefficient": Estimate(
        _MORROW,
        (
            "cyclic_hardening_exponent",
            "fatigue_strength_coefficient",
            "fatigue_ductility_coefficient",
            *_SLOPES,
        ),
        lambda n, strength, ductility, b, c: 4 * masing_loop_share(n) * strength * ductility * 2 ** (b + c),
    ),
    "energy_exponent": Estimate(_MORROW, _SLOPES, lambda b, c: b + c),
}
