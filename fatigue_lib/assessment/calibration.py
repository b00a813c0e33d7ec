"""The user's own S–N tests in place of the estimated curve."""

import numpy as np

from fatigue_lib.assessment.description import Part
from fatigue_lib.assessment.nucleation import Calibration, Root
from fatigue_lib.assessment.site import Site, Stresses
from fatigue_lib.assessment.steel import Steel
from fatigue_lib.inputs.sn_curves import Curve
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.patterns import Pattern
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []


def calibrated(steel: Steel, curve: Curve) -> tuple[Steel, Calibration | None]:
    """Return the steel with the tested limit, and the lives that the tests put in place of estimated ones.

    The tested specimen goes through the same rules as a part, so that they cancel for a part like it. Above
    the highest test the line is not trusted to give more than the estimated curve does from there.
    """
    if curve.has_limit:
        limit = _specimen(steel, curve, [curve.limit])[0].item()
    else:
        lowest = min(0.95 * curve.lowest, float(curve.strength(1e7)))
        limit = min(steel.limit, _specimen(steel, curve, [lowest])[0].item())
    if not curve.has_line:
        return steel._replace(limit=limit, knee_share=min(steel.knee_share * limit / steel.limit, 1)), None
    above, below = np.geomspace(3, 1, 40)[:-1], np.geomspace(1, 0.02, 400)
    amplitudes = curve.highest * np.r_[above, below]
    estimated, tested = _specimen(steel, curve, amplitudes)[1], np.log(curve.line(amplitudes))
    shifted = estimated + (tested - estimated)[above.size]
    tested = np.where(amplitudes > curve.highest, np.minimum(tested, shifted), tested)
    ends = np.array([-1e3, 1e3])  # beyond the table, the ratio of the two lives stays as it is
    extended = (np.sort(np.r_[lives, lives[[0, -1]] + ends]) for lives in (estimated, tested))
    return steel._replace(limit=limit, knee_share=1.0), Calibration(*extended)


def _specimen(steel: Steel, curve: Curve, amplitudes: Values) -> tuple[Array, Array]:
    part, load = Part(loading=curve.loading), Load.constant(1, curve.stress_ratio).scaled(amplitudes)
    stresses = Stresses.of(part, load, steel)
    root = Root.of(steel, Site.of(part), stresses, 1.0)
    equivalent, log_life = root.loops(Pattern.of(load), stresses.amplitude, stresses.mean, 0.0)
    return equivalent[0], log_life[0]


def design_factor(curve: Curve) -> float:
    """Return the factor on the load that brings the tested curve down to its design curve, or below."""
    factors = [curve.limit / curve.lower_limit]
    if curve.has_line:
        ends = np.array([np.fmin(curve.lowest, curve.lower_limit), curve.highest])
        factors += list((curve.line(ends) / curve.lower_line(ends)) ** (1 / curve.slope))
    return float(np.nanmax(factors))
