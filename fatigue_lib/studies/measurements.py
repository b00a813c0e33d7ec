"""The earlier home of `fatigue_lib.evidence.measurements`, which released notebooks import."""

from fatigue_lib.evidence.measurements import *  # noqa: F403
from fatigue_lib.evidence.measurements import __all__ as __all__
