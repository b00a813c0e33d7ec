"""Panels as a matplotlib Figure: the sketches, and the plots of notebooks written for version 0.1."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fatigue_lib.report.figures import STYLE, quietly, render
from fatigue_lib.report.plots import runouts
from fatigue_lib.report.series import Panel, Series

__all__: list[str] = []

_MARKERS = "osD^vPX"


def draw(panels: tuple[Panel, ...]) -> tuple[bytes, bytes]:
    """Return the panels, side by side, as PNG and SVG. A user's matplotlib settings have no effect."""
    plain: Any = {"text.parse_math": False}  # a "$" in a name is text
    with mpl.style.context(["default", STYLE, plain]), quietly():
        rows = 2 if len(panels) == 4 else 1
        columns = len(panels) // rows
        width, is_sketch = 6.8 if columns == 1 else 9.0, not panels[0].x
        figure = Figure(figsize=(8.4, 2.6) if is_sketch else (width, 4.0 * rows))
        for axes, panel in zip(figure.subplots(rows, columns, squeeze=False).flat, panels, strict=True):
            _draw_panel(axes, panel, 2 if columns < 3 else 1)
        return render(figure, "png"), render(figure, "svg")


def _draw_panel(axes: Axes, panel: Panel, legend_columns: int) -> None:
    for name in panel.log:
        getattr(axes, f"set_{name}scale")("log", nonpositive="mask")
    for one in sorted(panel.series, key=lambda one: one.kind == "band"):  # a band is clipped to what is drawn
        _draw_series(axes, one, panel.log)
    axes.set(title=panel.title[:70], xlabel=panel.x, ylabel=panel.y)
    if not panel.x:
        axes.set_aspect("equal")
        axes.margins(0.08)
        axes.set_axis_off()
        return
    axes.set(**{name: ends for name, ends in (("xlim", panel.xlim), ("ylim", panel.ylim)) if ends})
    handles, labels = axes.get_legend_handles_labels()
    if entries := dict(zip(labels, handles, strict=True)):
        columns = legend_columns if max(map(len, entries)) < 28 else 1
        axes.legend(entries.values(), entries, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=columns)


def _draw_series(axes: Axes, one: Series, log: str) -> None:
    style = one.style % len(_MARKERS)
    look = list(mpl.rcParams["axes.prop_cycle"])[style]
    colour, x, y = look["color"], one.x, one.y
    if one.kind == "line":
        axes.plot(x, y, label=one.label, zorder=3, **look)
    elif one.kind == "guide":
        axes.plot(x, y, "-", color="#666666", linewidth=0.8, label=one.label)
    elif one.kind == "band":
        _draw_band(axes, one, colour, log)
    elif one.kind == "outline":
        axes.fill(x, y, facecolor="#f0f0f0", edgecolor="#333333", linewidth=1, linestyle="-")
    elif one.kind == "solid":
        axes.fill(x, y, facecolor=colour, edgecolor=colour, alpha=0.6, linestyle="-")
    elif one.kind == "arrow":
        axes.plot(x, y, linestyle="")
        arrow = {"arrowstyle": one.label, "color": colour, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (x[1], y[1]), (x[0], y[0]), arrowprops=arrow)
    elif one.kind == "text":
        axes.plot(x, y, linestyle="")
        axes.text(x[0], y[0], one.label, ha="center", va="center", parse_math=True)
    elif one.kind in ("runout", "runout up"):
        runouts(axes, x, y, "up" if one.kind == "runout up" else "right", colour)
    else:
        face = colour if one.kind == "point" else "none"
        label = one.label if np.isfinite(x + y).any() else ""
        axes.plot(x, y, _MARKERS[style], color=colour, markerfacecolor=face, label=label, zorder=4)


def _draw_band(axes: Axes, one: Series, colour: str, log: str) -> None:
    """An infinite or zero end runs off the axes, which keep to the finite values."""
    x, y = (
        np.where(values > 0, values, np.nan) if name in log else values
        for name, values in (("x", one.x), ("y", one.y))
    )
    axes.plot(x, y, linestyle="")
    limits = axes.get_xlim(), axes.get_ylim()
    x, y = (np.clip(values, *ends) for values, ends in zip((one.x, one.y), limits, strict=True))
    axes.fill(x, y, color=colour, alpha=0.16, linewidth=0, label=one.label)
    axes.set(xlim=limits[0], ylim=limits[1])
