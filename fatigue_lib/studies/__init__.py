"""The "your material" part of each notebook: one `Study` a notebook, built from its parameters.

Building a Study reads and checks every input, so the command line can refuse bad input before it starts
a kernel.
"""

from fatigue_lib import papers

__all__ = ["part", *papers.__all__, "stress_life", "comparison"]
