"""What the papers share: cyclic curves, notches, geometries, growth laws, spectra and the life integral."""

from fatigue_lib.mechanics.geometries import CentreCrack, CompactTension, ConstantY, EdgeCrack
from fatigue_lib.mechanics.growth import BS7910, Forman, Limited, Paris, Walker
from fatigue_lib.mechanics.life import crack_end, crack_life
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.memory import root_loops, stresses_from_strains
from fatigue_lib.mechanics.notches import fatigue_notch_factor, masing_stress_range, neuber, root_ranges
from fatigue_lib.mechanics.spectra import condense, count_cycles
from fatigue_lib.mechanics.spectrum_growth import growth_shares, spectrum_life
from fatigue_lib.mechanics.surface_crack import SurfaceCrack, surface_crack_life

__all__ = [
    "BS7910",
    "CentreCrack",
    "CompactTension",
    "ConstantY",
    "EdgeCrack",
    "Forman",
    "Limited",
    "Load",
    "Paris",
    "SurfaceCrack",
    "Walker",
    "condense",
    "count_cycles",
    "crack_end",
    "crack_life",
    "fatigue_notch_factor",
    "growth_shares",
    "masing_stress_range",
    "neuber",
    "root_loops",
    "root_ranges",
    "spectrum_life",
    "stresses_from_strains",
    "surface_crack_life",
]
