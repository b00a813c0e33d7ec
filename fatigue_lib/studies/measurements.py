"""The earlier home of `fatigue_lib.evidence.measurements`, which released notebooks import."""

from fatigue_lib.evidence.measurements import (
    CRITERIA,
    bs7910_rate,
    csn_limits,
    error_table,
    growth_rates,
    hole_limits,
    leave_one_out,
    murakami_limit,
    rate_ratios,
    torsion_limits,
)

__all__ = [
    "CRITERIA",
    "bs7910_rate",
    "csn_limits",
    "error_table",
    "growth_rates",
    "hole_limits",
    "leave_one_out",
    "murakami_limit",
    "rate_ratios",
    "torsion_limits",
]
