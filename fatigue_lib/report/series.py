"""The numbers of a figure, apart from its drawing. Notebooks of version 0.1 write their plots in these."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from fatigue_lib.quantities import Array, Values

__all__ = ["Panel", "band", "lines", "parity", "points", "residuals"]


class Series(NamedTuple):
    kind: str  # line, guide, point, open, runout or band; in a sketch also outline, solid, arrow or text
    label: str
    x: Array
    y: Array
    style: int = 0


def series(kind: str, label: str, x: Values, y: Values, style: int = 0) -> Series:
    x, y = np.broadcast_arrays(np.atleast_1d(np.asarray(x, dtype=float)), np.asarray(y, dtype=float))
    return Series(kind, label, x, y, style)


def lines(x: Values, y: Values, labels: str | Iterable[object] = "", style: int | None = 0) -> list[Series]:
    """Return one line for each row of `x` and `y`. Styles count up from `style`; None is a grey guide."""
    rows = np.broadcast_arrays(*np.atleast_2d(np.asarray(x, dtype=float), np.asarray(y, dtype=float)))
    names = [labels] * len(rows[0]) if isinstance(labels, str) else labels
    curves = [(str(name), own_x, own_y) for name, own_x, own_y in zip(names, *rows, strict=True)]
    if style is None:
        return [series("guide", *curve) for curve in curves]
    return [series("line", *curve, number) for number, curve in enumerate(curves, style)]


def points(
    x: Values, y: Values, labels: Values = "", style: int = 0, runout: Values = False, measured: bool = True
) -> list[Series]:
    """Return markers, grouped by `labels`: one label, or one a point.

    A run-out gets an arrow. A value that was not measured gets an open marker.
    """
    x, y, labels, runout = (np.ravel(part) for part in np.broadcast_arrays(x, y, labels, runout))
    found = []
    for number, label in enumerate(pd.unique(labels)):
        for kind, name, chosen in (
            ("point" if measured else "open", label, ~runout),
            ("runout", "run-out", runout),
        ):
            if (own := chosen & (labels == label)).any():
                found.append(series(kind, str(name), x[own], y[own], style + number))
    return found


def band(x: Values, y: Values, label: str, style: int = 0) -> list[Series]:
    """Return the area between two curves. Either `x` or `y` has two rows; None gives no band."""
    if x is None or y is None:
        return []
    x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    return [series("band", label, np.append(x[0], x[1][::-1]), np.append(y[0], y[1][::-1]), style)]


class Panel:
    """One pair of axes. `log` names the logarithmic ones; a panel without labels is a sketch."""

    def __init__(
        self,
        x: str,
        y: str,
        *content: list[Series],
        log: str = "",
        title: str = "",
        xlim: tuple[float | None, float | None] | None = None,
        ylim: tuple[float | None, float | None] | None = None,
    ) -> None:
        self.x, self.y, self.log, self.title, self.xlim, self.ylim = x, y, log, title, xlim, ylim
        self.series = [one for group in content for one in group]

    def frames(self) -> list[pd.DataFrame]:
        about = {"panel": self.title, "x_axis": self.x, "y_axis": self.y}
        return [
            pd.DataFrame(about | {"series": one.label, "kind": one.kind, "x": one.x, "y": one.y})
            for one in self.series
        ]

    def summary(self) -> list[str]:
        """Return a line of statistics for each series. nbval compares this text, not the pixels."""
        found = [f"{self.title} | {self.x} | {self.y}"]
        for one in self.series:
            x, y = _statistics(one.x, "x" in self.log), _statistics(one.y, "y" in self.log)
            found.append(f"  {one.kind} {one.label}: x {x}; y {y}")
        return found


def _statistics(values: Array, log: bool) -> str:
    """Return the count, range, mean and a mean weighted by position, which notices a change of order."""
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled = np.log10(values) if log else values
    shown = scaled[np.isfinite(scaled)]
    if not shown.size:
        return f"0/{values.size}"
    figures = np.array(
        [shown.min(), shown.max(), shown.mean(), np.average(shown, weights=np.arange(shown.size) + 1)]
    )
    size = 1.0 if log else abs(figures).max() or 1.0
    # The offset moves round numbers off the boundaries of rounding, where the last bit would decide.
    figures = np.round(figures + 3e-9 * size, 4 - int(np.floor(np.log10(size * (1 + 3e-9))))) + 0.0
    return f"{shown.size}/{values.size} " + " ".join(f"{figure:.6g}" for figure in figures)


def parity(
    x: str, y: str, markers: list[Series], factor: float, label: str, log: bool = True, title: str = ""
) -> Panel:
    """Return a panel of `markers` about the line of equality, with a band of `factor` either way."""
    values = np.concatenate([part for one in markers for part in (one.x, one.y)])
    values = values[np.isfinite(values) & (values > 0)]
    ends = np.array([values.min() / 1.15, values.max() * 1.15])
    around = band(ends, [ends / factor, ends * factor], label) + lines(ends, ends, "equal", None)
    return Panel(x, y, around, markers, log="xy" if log else "", title=title)


def residuals(
    x_label: str, x: Values, ratio: Values, factor: float, runout: Values = False, log: bool = True
) -> Panel:
    """Return a panel of measured over fitted values, with the band that holds 90 % of their scatter."""
    x = np.asarray(x, dtype=float)
    ends = [x[np.isfinite(x)].min(), x[np.isfinite(x)].max()]
    around = band(ends, [[1 / factor], [factor]], "5–95 % of the residuals") + lines(ends, 1, "fit", None)
    markers = points(x, ratio, "your tests", 1, runout)
    upward = [one._replace(kind="runout up") if one.kind == "runout" else one for one in markers]
    return Panel(x_label, "measured / fitted", around, upward, log="xy" if log else "", title="Residuals")
