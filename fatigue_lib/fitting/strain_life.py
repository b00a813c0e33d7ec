"""The cyclic curve and Vergani's energy law from strain–life tests."""

from dataclasses import dataclass

import numpy as np

from fatigue_lib.errors import InputError, located
from fatigue_lib.fitting.misfit import misfit, named, numbered
from fatigue_lib.fitting.regression import Fit, require_spread, straight
from fatigue_lib.papers.vergani import CURVE_KEYS, LIFE_KEYS, Model, loop_energy
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

# A plastic strain is a small difference of two large ones, and E is known to a few per cent only.
_LEAST_PLASTIC, _LEAST_SHARE, _STEEL_MODULUS = 2e-4, 0.1, 2e5


@dataclass(frozen=True, eq=False)
class StrainLifeFit(Fit):
    energy: Array  # ΔWp of each test by Eq. 6; NaN where it was left out
    lines: dict[float, float]  # K of each gradient, where they have lines of their own


def fit_tests(
    stress_amplitude: Values,
    plastic_strain_amplitude: Values,
    cycles: Values,
    runout: Values = False,
    gradient: Values = 0.0,
    rows: Values = None,
) -> StrainLifeFit:
    """Fit K′ and n′ to the failures' amplitudes, then K and a to all lives, the scattered variable.

    Gradients that enough tests share get parallel lines, as in Fig. 9; the model has the lowest one's K.
    """
    stress, plastic, cycles, runout, gradient = np.broadcast_arrays(
        stress_amplitude, plastic_strain_amplitude, cycles, np.asarray(runout, dtype=bool), gradient
    )
    rows = numbered(rows, stress.size)
    least = np.maximum(_LEAST_PLASTIC, _LEAST_SHARE * stress / _STEEL_MODULUS)
    used = (plastic >= least) & (stress > 0) & (cycles > 0)
    failed, warnings, place = used & ~runout, [], "the failures"
    if not used.all():
        left_out = (
            f"The fit leaves out {named(rows[~used])}, where there is no life or the plastic strain is "
            "too small to measure (below 0.02 %, or a tenth of the elastic strain)"
        )
        warnings.append(f"{left_out}.")
        if failed.sum() < 3:
            place = left_out
    with located(place):
        require_spread(stress[failed], runout.all())
        require_spread(plastic[failed] + stress[failed] / _STEEL_MODULUS)

    by_strain = np.column_stack([np.ones(failed.sum()), np.log(plastic[failed])])
    curve = straight(by_strain, np.log(stress[failed]))
    with located("the fit gives an implausible card"):
        energy = np.where(used, loop_energy(stress, np.where(used, plastic, 0), curve.unknowns[1]), np.nan)
    levels = np.unique(gradient[failed])
    if failed.sum() - levels.size < 2:
        levels = levels[:1]

    def design(energy: Values, gradient: Values = levels[0]) -> Array:
        nearest = abs(np.subtract.outer(np.broadcast_to(gradient, np.shape(energy)), levels)).argmin(axis=-1)
        return np.concatenate([np.eye(levels.size)[nearest], np.log(energy)[..., None]], axis=-1)

    life = straight(design(energy[used], gradient[used]), np.log(cycles[used]), runout[used])
    if life.unknowns[-1] > -0.05:
        raise InputError("the lives hardly change with the load, or rise with it, so they fix no law")
    values = (
        curve.constant(lambda x: x[0], log=True),
        curve.constant(lambda x: x[1]),
        life.constant(lambda x: -x[0] / x[-1], log=True),
        life.constant(lambda x: 1 / x[-1]),
    )
    with located("the fit gives an implausible card"):
        model = Model(*(constant.value for constant in values))
    warnings += misfit(
        "stresses", curve.residuals, curve.design, {"strain": curve.design[:, 1]}, rows[failed], 1.05, 1.2
    )
    known = ~runout[used] | (life.residuals > 0)  # a run-out short of the line says nothing against it
    along = {"ΔWp": life.design[known, -1]}
    warnings += misfit("lives", life.residuals[known], life.design[known], along, rows[used][known], 1.5, 3)
    ratios = np.full(stress.size, np.nan)
    ratios[used] = np.exp(life.residuals)
    return StrainLifeFit(
        model,
        dict(zip((*CURVE_KEYS, *LIFE_KEYS), values, strict=True)),
        ratios,
        lambda energy, gradient=levels[0]: life.band(design(np.asarray(energy), gradient)),
        float(np.median(life.band(life.design))),
        warnings,
        energy,
        dict(zip(levels.tolist(), np.exp(-life.unknowns[:-1] / life.unknowns[-1]).tolist(), strict=True)),
    )
