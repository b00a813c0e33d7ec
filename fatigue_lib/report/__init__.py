"""What a notebook shows and saves."""

from fatigue_lib.report import sketches
from fatigue_lib.report.page import Report, say, score, verdict_summary
from fatigue_lib.report.series import Panel, band, lines, parity, points, residuals

__all__ = [
    "Panel",
    "Report",
    "band",
    "lines",
    "parity",
    "points",
    "residuals",
    "say",
    "score",
    "sketches",
    "verdict_summary",
]
