"""The curves that the notebooks draw of a model. Each is public under the study of its paper."""

import numpy as np
import pandas as pd

from fatigue_lib.assessment.defect_routes import State, Steady, life_or_zero
from fatigue_lib.assessment.smooth import capped_limit
from fatigue_lib.assessment.weld import Weld
from fatigue_lib.mechanics.stress import principal_from_shear
from fatigue_lib.papers import karzov, khazhinsky, mcevily, vergani
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []


def haigh(model: khazhinsky.Model, loading: str, tensile_strength: float = np.inf) -> tuple[Array, Array]:
    """Return mean stress and amplitude in MPa along the endurance limit, from R = −1 to R = 0.5.

    Parameters
    ----------
    model : khazhinsky.Model
    loading : {"axial", "bending", "torsion_tube", "torsion_solid"}
    tensile_strength : float, optional
        In MPa. No cycle peaks above it, and the curve then goes on to R = 0.99.
    """
    stress_ratio = np.linspace(-1, 0.5, 61)
    if np.isfinite(tensile_strength):
        stress_ratio = np.append(stress_ratio, np.linspace(0.51, 0.99, 49))
    amplitude = capped_limit(model, loading, stress_ratio, tensile_strength)
    return amplitude * (1 + stress_ratio) / (1 - stress_ratio), amplitude


def limit_diagram(model: mcevily.Model, a0: Values = None) -> tuple[Array, Array]:
    """Return the normal and shear amplitudes in MPa at the limit, from tension to torsion, at R = −1.

    Parameters
    ----------
    model : mcevily.Model
    a0 : array_like, optional
        Depth of the defect in m; without it the material is smooth.
    """
    angle = np.linspace(0, np.pi / 2, 46)
    first, biaxiality = principal_from_shear(np.cos(angle).round(15), np.sin(angle))
    limit = model.smooth_limit(biaxiality) if a0 is None else model.fatigue_limit(a0, biaxiality)
    return limit / first * np.cos(angle).round(15), limit / first * np.sin(angle)


def sn_curve(
    model: mcevily.Model,
    a0: Values,
    biaxiality: Values,
    a_final: float = 5e-3,
    stress_ratio: float = -1,
    residual_stress: float = 0,
) -> tuple[Array, Array]:
    """Return lives and amplitudes of σ1 in MPa, from 1 % above the defect's limit to twice it or near yield.

    Parameters
    ----------
    model : mcevily.Model
    a0, a_final : array_like
        Depth of the defect and of the crack that ends the life, in m.
    biaxiality, stress_ratio : array_like
        σ2/σ1 and R.
    residual_stress : float
        In MPa.
    """
    route = Steady(model, State(biaxiality, stress_ratio, residual_stress))
    limit = route.own_limit(a0, a_final)
    room = np.minimum(limit, 0.9 * (route.yield_amplitude() - limit))
    stress = limit + room * np.geomspace(0.01, 1, 50)
    return life_or_zero(route, stress, a0, a_final), stress


def weld_crack(
    model: karzov.Model,
    stress_range: float,
    depths: Values,
    stresses: Values,
    a0: float,
    a_final: float,
    fracture_toughness: float | None = None,
) -> pd.DataFrame:
    """Follow a through crack (Y = 1) through a residual stress field, by our growth rate.

    Parameters
    ----------
    model : karzov.Model
    stress_range : float
        The applied stress rises from 0 to this, in MPa.
    depths, stresses : array_like
        The residual profile, in m from 0 and in MPa, linear between points.
    a0, a_final : float
        Crack sizes in m.
    fracture_toughness : float, optional
        In MPa·√m. The path ends where Kmax, with the residual stress, reaches it.

    Returns
    -------
    DataFrame
        crack_length, residual, stress_ratio, cycles, and cycles_without the residual stress.
    """
    weld = Weld(stress_range, np.asarray(depths, dtype=float), np.asarray(stresses, dtype=float), a0, a_final)
    return weld.path(model, fracture_toughness)


def masing_loop(model: vergani.Model, stress_range: Values) -> tuple[Array, Array]:
    """Return plastic strain and stress in MPa around the loop of Eq. 3, centred on the origin.

    Parameters
    ----------
    model : vergani.Model
    stress_range : array_like
        In MPa; a column of them gives one loop a row.
    """
    stress = stress_range * np.linspace(0, 1, 50)
    strain = model.plastic_strain_range(stress) - model.plastic_strain_range(stress_range) / 2
    stress = stress - stress_range / 2
    return np.append(strain, -strain, axis=-1), np.append(stress, -stress, axis=-1)
