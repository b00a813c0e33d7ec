"""Five papers on metal fatigue, rebuilt so that they can be checked and re-run.

Units everywhere: MPa, m, MPa·√m, m/cycle, MJ/m³, cycles; moments in N·m and forces in N.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fatigue_lib.errors import InputError

if TYPE_CHECKING:
    from fatigue_lib.assessment.part import Part, assess
    from fatigue_lib.inputs.cards import load_material
    from fatigue_lib.inputs.material import Material
    from fatigue_lib.inputs.tables import read_table
    from fatigue_lib.mechanics.loads import Load

__all__ = ["InputError", "Load", "Material", "Part", "__version__", "assess", "load_material", "read_table"]
__version__ = "0.3.0"

# Loaded on first use, so that `fatigue-lib --help` waits for neither numpy nor pandas.
_HOMES = {
    "Load": "mechanics.loads",
    "Material": "inputs.material",
    "Part": "assessment.part",
    "assess": "assessment.part",
    "load_material": "inputs.cards",
    "read_table": "inputs.tables",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fatigue_lib' has no attribute {name!r}")
    return getattr(import_module(f"fatigue_lib.{_HOMES[name]}"), name)
