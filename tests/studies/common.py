"""Cards, load cases and closed forms that the tests of several studies use."""

from importlib import import_module

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fatigue_lib import load_material

DUCTILE = {"paris_coefficient": 1e-11, "paris_exponent": 3, "yield_strength": 400, "material_class": "steel"}
LOADED_PLATE = {
    "geometry": "constant_y",
    "shape_factor": 1,
    "max_stress": 125,
    "stress_ratio": 0.2,
    "a0": "1 mm",
    "a_final": "4 mm",
}
PANEL_LIFE = 2 * (1e-3**-0.5 - 4e-3**-0.5) / (1e-11 * (100 * np.sqrt(np.pi)) ** 3)
LIFE, LOWER = "life [cycles]", "life, lower bound [cycles]"
SHEET = {"material_class": "steel", "yield_strength": 500, "brinell_hardness": 210}
PARIS = {"paris_coefficient": 1e-11, "paris_exponent": 3, "fracture_toughness": 50, "yield_strength": 900}
PLATE = {"geometry": "constant_y", "shape_factor": 1, "a0": 1e-3}
SURFACE = {"geometry": "surface_crack", "thickness": 0.02, "width": 0.4, "a0": 2e-3, "c0": 4e-3}
BARE_PARIS = {"paris_coefficient": 1e-11, "paris_exponent": 3, "material_class": "steel"}
PANEL = {
    "geometry": "centre_crack",
    "width": 0.1,
    "max_stress": 200,
    "stress_ratio": 0,
    "a0": 2e-3,
    "a_final": 0.04,
}


def study_of(name):
    return import_module(f"fatigue_lib.studies.{name}").Study


def sine(low, high, cycles=5):
    return pd.DataFrame({"stress": [low, high] * cycles})


def fe510_strain(stress_range):
    return stress_range / 220_000 + 2 * (stress_range / 1996) ** (1 / 0.184)


def fe510_life(nominal, kt):
    """Neuber's rule for a yielding section and Eqs. 1, 3 and 7, in plain floats."""
    stress = brentq(lambda x: x * fe510_strain(x) - kt**2 * nominal * fe510_strain(nominal), 1, 2e3)
    return (stress * 2 * (stress / 1996) ** (1 / 0.184) * 0.816 / 1.184 / 109.44) ** (1 / -0.546)


def card_with(name, **more):
    return dict(load_material(name)) | more
