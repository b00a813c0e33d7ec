"""A fit held against its own data: outliers, trends and scatter, each warning naming its rows."""

import numpy as np
from scipy.special import fdtrc, stdtrit

from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

_CHANCE = 0.01  # that sound data get a warning of one kind


def numbered(rows: Values, size: int) -> Values:
    """Return the file's row numbers, or a count from 1 where there are none."""
    return np.arange(1, size + 1) if rows is None else np.asarray(rows)


def named(rows: Values) -> str:
    """Return row numbers as text, with runs shortened.

    >>> named([9, 3, 4, 5]), named([7])
    ('rows 3 to 5, 9', 'row 7')
    """
    rows = np.unique(rows)
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    parts = [f"{run[0]} to {run[-1]}" if run.size > 2 else ", ".join(map(str, run)) for run in runs[:6]]
    noun = "rows" if rows.size > 1 else "row"
    more = f" and {sum(run.size for run in runs[6:]):,} more" if runs[6:] else ""
    return f"{noun} {', '.join(parts)}{more}"


def misfit(
    what: str,
    residuals: Array,
    design: Array,
    along: dict[str, Values],
    rows: Array,
    slack: float,
    wide: float,
) -> list[str]:
    """Return warnings on the logarithmic `residuals` of a fit of `what`, as in "lives".

    Trends are sought against each of `along`. A miss within the factor `slack` is of no concern however
    significant, and one beyond `wide` is, however few the points are to show it.
    """
    basis = _basis(design)
    freedom = residuals.size - basis.shape[1]
    outlying = _outliers(residuals, basis, freedom) & (abs(residuals) > np.log(slack))
    outlying |= abs(residuals) > np.log(wide)
    warnings = []
    if outlying.any():
        warnings.append(
            f"The fit misses the {what} of {named(rows[outlying])}: {_size(residuals[outlying])}. "
            "Check those tests; they were kept in the fit."
        )
    for name, x in along.items():
        trend = _trend(residuals, design, np.asarray(x, dtype=float))
        if (far := abs(trend) > np.log(slack)).any() and not np.array_equal(far, outlying):
            warnings.append(
                f"The {what} show a trend with {name} that the model does not follow, most in "
                f"{named(rows[far])}: {_size(trend[far])}."
            )
    return warnings


def _size(residuals: Array) -> str:
    low, high = (f"{ratio:.3g}" for ratio in np.exp([residuals.min(), residuals.max()]))
    factor = low if high == low else f"{low} to {high}"
    return f"what was measured is {factor} times what is fitted"


def _basis(design: Array) -> Array:
    scaled = design / np.maximum(abs(design).max(axis=0), 1e-300)
    vectors, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
    return vectors[:, sizes > 1e-7 * sizes[0]]


def _outliers(residuals: Array, basis: Array, freedom: int) -> Values:
    """Judge each point by the scatter of the others, with Bonferroni's allowance for their number."""
    if freedom < 2:
        return np.zeros(residuals.size, dtype=bool)
    own = residuals**2 / np.maximum(1 - (basis**2).sum(axis=1), 1e-6)
    others = np.maximum(residuals @ residuals - own, 0) / (freedom - 1)
    return own > others * stdtrit(freedom - 1, 1 - _CHANCE / 2 / residuals.size) ** 2


def _trend(residuals: Array, design: Array, x: Array) -> Array:
    """Return the part of the residuals that a parabola in x explains; zeros if chance could give it."""
    x = x - x.mean()
    narrow, wider = _basis(design), _basis(np.column_stack([design, x, x**2]))
    added, freedom = wider.shape[1] - narrow.shape[1], residuals.size - wider.shape[1]
    explained = wider @ (wider.T @ residuals)
    trend, rest = explained - narrow @ (narrow.T @ residuals), residuals - explained
    if added < 1 or freedom < 1:
        return np.zeros_like(x)
    ratio = trend @ trend / added / max(rest @ rest / freedom, 1e-300)
    return trend if fdtrc(added, freedom, ratio) < _CHANCE else np.zeros_like(x)
