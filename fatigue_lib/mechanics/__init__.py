"""What the papers share: stress states, cyclic curves, geometries, growth laws and the life integral."""

from fatigue_lib.mechanics.geometries import CentreCrack, CompactTension, ConstantY
from fatigue_lib.mechanics.growth import Forman, Paris
from fatigue_lib.mechanics.life import crack_life

__all__ = ["CentreCrack", "CompactTension", "ConstantY", "Forman", "Paris", "crack_life"]
