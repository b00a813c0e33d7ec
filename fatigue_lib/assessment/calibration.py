"""The user's own S–N tests in place of the estimated curve.

The tested specimen goes through the same rules as a part, so that they cancel for a part like it.
"""

import numpy as np

from fatigue_lib.assessment.description import Part
from fatigue_lib.assessment.nucleation import Calibration, Loops, Root, Series
from fatigue_lib.assessment.site import Site, Stresses
from fatigue_lib.assessment.steel import Steel
from fatigue_lib.inputs.sn_curves import Curve
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.patterns import Pattern
from fatigue_lib.quantities import Values

__all__: list[str] = []

_ABOVE, _BELOW = np.geomspace(3, 1, 20)[:-1], np.geomspace(1, 0.03, 240)  # of the highest tested amplitude


def calibrated(
    steel: Steel, curves: list[Curve], part: Part, lower: bool
) -> tuple[Steel, Calibration | None]:
    """Return the steel with the first curve's limit, and the lives of all; `lower` for the design curves."""
    if not curves:
        return steel, None
    limit = _limit(steel, curves[0], part, lower)
    series = [_series(steel, curve, part, lower) for curve in curves if curve.has_line]
    if not series:  # a staircase alone
        return steel._replace(limit=limit, knee_share=min(steel.knee_share * limit / steel.limit, 1)), None
    series.sort(key=lambda one: one.crest)
    return steel._replace(limit=limit, knee_share=1.0), Calibration(series, limit)


def _limit(steel: Steel, curve: Curve, part: Part, lower: bool) -> float:
    """Return the fully reversed axial limit. Without run-outs it stays below the tests and the card's own."""
    if curve.has_limit:
        return _specimen(steel, curve, part, curve.lower_limit if lower else curve.limit).equivalent.item()
    longest = curve.lower_strength(1e7) if lower else curve.strength(1e7)
    amplitude = np.clip(longest, 0.1 * curve.lowest, 0.95 * curve.lowest)
    return min(steel.limit, _specimen(steel, curve, part, amplitude).equivalent.item())


def _series(steel: Steel, curve: Curve, part: Part, lower: bool) -> Series:
    """Above the highest test the line may give no more than the estimated curve does from there."""
    amplitudes = curve.highest * np.r_[_ABOVE, _BELOW]
    estimated = _specimen(steel, curve, part, amplitudes).log_life[0]
    tested = np.log(np.maximum(curve.lower_line(amplitudes) if lower else curve.line(amplitudes), 1e-300))
    shifted = estimated + (tested - estimated)[_ABOVE.size]
    tested = np.maximum.accumulate(np.where(amplitudes > curve.highest, np.minimum(tested, shifted), tested))
    beyond = 1e3  # outside the table, the ratio of the two lives stays as it is
    estimated, tested = (np.r_[lives[0] - beyond, lives, lives[-1] + beyond] for lives in (estimated, tested))
    crest = _specimen(steel, curve, part, curve.stress).crest.item()
    return Series(crest, _limit(steel, curve, part, lower), estimated, tested)


def _specimen(steel: Steel, curve: Curve, part: Part, amplitudes: Values) -> Loops:
    """The specimen has the part's kind of section, as a round bar yields later in bending than a flat one."""
    if part.shape == "round":
        specimen = Part("round", diameter=0.008, loading=curve.loading)
    else:
        specimen = Part(loading=curve.loading)
    load = Load.constant(1, curve.stress_ratio).scaled(np.atleast_1d(amplitudes))
    stresses = Stresses.of(specimen, load, steel)
    root = Root.of(steel, Site.of(specimen, steel), stresses, 1.0)
    return root.loops(Pattern.of(load), stresses.amplitude, stresses.mean, 0.0)
