"""The "your material" part of each notebook: one `Study` a notebook, built from its parameters.

Building a Study reads and checks every input, so the command line can refuse bad input before it starts
a kernel.
"""

from fatigue_lib import papers

__all__ = [*papers.__all__, "comparison", "part", "stress_life"]
