"""The stable loops at a notch root under a varying load, in a metal that remembers its larger cycles."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fatigue_lib.mechanics.counting import Branches, reversals_of
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.notches import nominal_range_of, root_ranges
from fatigue_lib.quantities import Array, Values, check

__all__ = ["RootLoops", "root_loops", "stresses_from_strains"]


class RootLoops(NamedTuple):
    """The loops of one repeat, on the last axis: stresses in MPa, strains in m/m and counts in cycles."""

    nominal_range: Array
    stress_range: Array
    strain_range: Array
    peak_stress: Array
    counts: Array


def stress_at_peak(peak: Values, trough: Values, branch: Callable[[Array], Array]) -> Array:
    """Return the local stress at a load's peak, where `branch` gives a local range from a nominal one.

    The extreme that is larger in magnitude lies on the cyclic curve, which is half a branch.
    """
    on_curve = branch(2 * np.maximum(peak, -trough)) / 2
    return np.where(peak >= -trough, on_curve, branch(peak - trough) - on_curve)


def root_loops(
    load: Load,
    kt: Values,
    youngs_modulus: Values,
    cyclic_strength_coefficient: Values,
    cyclic_hardening_exponent: Values,
    plastic_factor: Values = 1.0,
) -> RootLoops:
    """Return the loops at a notch root, by `root_ranges` and with material memory.

    A history is followed in its order. A spectrum has none, so each of its loops hangs from the rising
    branch of the largest one, where its peak stress is the highest possible.

    The loops run along a last axis. An array of scales gains that axis; any other array must broadcast
    against it, as a column does.

    Parameters
    ----------
    load : Load
        The nominal stress, in MPa. Its shear is not used.
    kt : array_like
        Kt on the net section, dimensionless.
    youngs_modulus, cyclic_strength_coefficient : array_like
        E and K′ of the cyclic curve, in MPa.
    cyclic_hardening_exponent : array_like
        n′ of the cyclic curve, dimensionless.
    plastic_factor : array_like
        The section's collapse load over its load at first yield without the notch, dimensionless.

    Returns
    -------
    RootLoops
        `nominal_range`, `stress_range` and `peak_stress` in MPa, `strain_range` in m/m, and `counts`.

    Examples
    --------
    >>> loops = root_loops(Load.from_history([-600, 80, -80, 80]), 3, 206e3, 1650, 0.15)
    >>> loops.peak_stress.round().tolist()  # the underload leaves the root in tension
    [511.0, 511.0]
    """
    curve = youngs_modulus, cyclic_strength_coefficient, cyclic_hardening_exponent

    def ranges_at_root(nominal_range: Array) -> tuple[Array, Array]:
        return root_ranges(nominal_range, kt, *curve, plastic_factor)

    scale, peak, trough = (np.asarray(value)[..., None] for value in (load.scale, load.peak, load.trough))
    top = stress_at_peak(peak, trough, lambda nominal: ranges_at_root(nominal)[0])
    bottom = top - ranges_at_root(peak - trough)[0]
    if load.reversals is None:
        nominal = abs(scale) * load.ranges
        rise = np.maximum(scale * load.means + nominal / 2 - trough, 0)
        return RootLoops(nominal, *ranges_at_root(nominal), bottom + ranges_at_root(rise)[0], load.counts)
    branches = Branches.of(load.reversals)
    steps = scale * (load.reversals - load.reversals[branches.origins])
    stress_steps, strain_steps = ranges_at_root(abs(steps))
    stresses = np.where(scale >= 0, top, bottom) + branches.summed(np.sign(steps) * stress_steps)
    second, first = branches.loops, branches.origins[branches.loops]
    return RootLoops(
        abs(steps[..., second]),
        stress_steps[..., second],
        strain_steps[..., second],
        np.maximum(stresses[..., first], stresses[..., second]),
        np.ones(second.size),
    )


def stresses_from_strains(
    strains: Values,
    youngs_modulus: float,
    cyclic_strength_coefficient: float,
    cyclic_hardening_exponent: float,
    plastic_factor: float = 1.0,
) -> Array:
    """Return the stresses at the reversals of a repeated strain history, on Masing branches with memory.

    Parameters
    ----------
    strains : array_like
        Total strains in the order of time, in m/m.
    youngs_modulus, cyclic_strength_coefficient : float
        E and K′ of the cyclic curve, in MPa.
    cyclic_hardening_exponent : float
        n′ of the cyclic curve, dimensionless.
    plastic_factor : float
        As in `root_ranges`, dimensionless. Above 1 the strains are a bent section's, and the stresses M/W.

    Returns
    -------
    ndarray
        In MPa, in order from the highest peak back to it, as `Load.from_history` takes them.

    Examples
    --------
    >>> stresses_from_strains([0.03375, 0, -0.03375], 2e5, 1000, 0.2).round().tolist()  # 0.0025 + 0.5⁵
    [500.0, -500.0, 500.0]
    """
    curve = youngs_modulus, cyclic_strength_coefficient, cyclic_hardening_exponent
    factor = check("plastic_factor", plastic_factor, "bending_factor")

    def branch(strain_range: Array) -> Array:
        return nominal_range_of(strain_range, *curve, factor)

    reversals = reversals_of(strains, repeated=True, like="strain")
    branches = Branches.of(reversals)
    steps = reversals - reversals[branches.origins]
    top = stress_at_peak(reversals.max(), reversals.min(), branch)
    return top + branches.summed(np.sign(steps) * branch(abs(steps)))
