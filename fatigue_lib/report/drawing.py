"""The plot style: panels drawn to PNG and SVG, the same bytes on every run."""

import io
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from fatigue_lib.report.series import Panel, Series
from fatigue_lib.report.tables import shown

__all__: list[str] = []

# Okabe and Ito's colours survive colour blindness; the dashes and markers survive grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (8, 2)), (0, (2, 2)))
_MARKERS = "osD^vPX"
_CROWD = 150  # markers beyond this many are drawn small, and as pixels in the SVG
_LOG_STEPS = {2.2: (1,), 0.9: (1, 2, 5), 0.45: (1, 1.5, 2, 3, 5, 7)}  # by the decades that an axis exceeds
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_STYLE: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "grid.color": "#e6e6e6",
    "axes.axisbelow": True,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.handlelength": 2.8,
    "text.parse_math": False,  # a "$" in a name is text
    "svg.hashsalt": "fatigue-lib",
}


def draw(panels: tuple[Panel, ...]) -> tuple[bytes, bytes]:
    """Return the panels, side by side, as PNG and SVG. A user's matplotlib settings have no effect."""
    with (
        mpl.rc_context(
            {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"} | _STYLE
        ),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph|Data has no positive values")
        rows = 2 if len(panels) == 4 else 1
        columns = len(panels) // rows
        height = 4.3 * rows if panels[0].x else 3.0
        figure = Figure(figsize=(6.8 if columns == 1 else 9.6, height), layout="constrained")
        for axes, panel in zip(figure.subplots(rows, columns, squeeze=False).flat, panels, strict=True):
            _draw_panel(axes, panel, 2 if columns < 3 else 1)
        png, svg = io.BytesIO(), io.BytesIO()
        figure.savefig(png, format="png", dpi=120, metadata={"Software": None})
        figure.set_layout_engine("none")
        figure.savefig(svg, format="svg", dpi=120, metadata={"Date": None, "Creator": None})
    return png.getvalue(), svg.getvalue()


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
    axes.grid()
    axes.set(**{name: ends for name, ends in (("xlim", panel.xlim), ("ylim", panel.ylim)) if ends})
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        (_log_ticks if name in panel.log else _linear_ticks)(axis)
    handles, labels = axes.get_legend_handles_labels()
    if entries := dict(zip(labels, handles, strict=True)):
        columns = legend_columns if max(map(len, entries)) < 28 else 1
        axes.legend(entries.values(), entries, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=columns)


def _linear_ticks(axis: Any) -> None:
    is_long = max(abs(axis.get_view_interval())) > 1e4
    axis.set_major_locator(MaxNLocator(5 if is_long else 6, steps=[1, 2, 2.5, 5, 10]))
    if is_long:
        axis.set_major_formatter(lambda value, _: shown(value))


def _log_ticks(axis: Any) -> None:
    """Label in plain text, and between the decades where the axis spans few of them."""
    low, high = axis.get_view_interval()
    decades, plain = np.log10(high / low), low > 5e-4 and high < 2e4
    steps = next((steps for least, steps in _LOG_STEPS.items() if decades > least), None)
    axis.set_major_locator(LogLocator(subs=steps) if steps else MaxNLocator(5))

    def label(value: float, _: object) -> str:
        mantissa, power = f"{value:.3e}".split("e")
        scale = "10" + str(int(power)).translate(_RAISED)
        return f"{value:g}" if plain else scale if float(mantissa) == 1 else f"{float(mantissa):g}×{scale}"

    axis.set_major_formatter(FuncFormatter(label))
    axis.set_minor_formatter(NullFormatter())


def _draw_series(axes: Axes, one: Series, log: str) -> None:
    style = one.style % len(_COLOURS)
    colour, x, y = _COLOURS[style], one.x, one.y
    if one.kind == "line":
        axes.plot(x, y, color=colour, linestyle=_DASHES[style], linewidth=1.7, label=one.label, zorder=3)
    elif one.kind == "guide":
        axes.plot(x, y, color="#666666", linewidth=0.8, label=one.label)
    elif one.kind == "band":
        _draw_band(axes, one, colour, log)
    elif one.kind == "outline":
        axes.fill(x, y, facecolor="#f0f0f0", edgecolor="#333333", linewidth=1)
    elif one.kind == "solid":
        axes.fill(x, y, facecolor=colour, edgecolor=colour, alpha=0.6)
    elif one.kind == "arrow":
        axes.plot(x, y, linestyle="")
        arrow = {"arrowstyle": one.label, "color": colour, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (x[1], y[1]), (x[0], y[0]), arrowprops=arrow)
    elif one.kind == "text":
        axes.plot(x, y, linestyle="")
        axes.text(x[0], y[0], one.label, ha="center", va="center")
    else:
        crowded = x.size > _CROWD
        marker: Any = {"runout": _arrow(1, 0), "runout up": _arrow(0, 1)}.get(one.kind, _MARKERS[style])
        size = 26 if one.kind.startswith("runout") else 2 if crowded else 5.5
        face = colour if one.kind == "point" else "none"
        look: Any = {"marker": marker, "markersize": size, "markerfacecolor": face, "rasterized": crowded}
        look |= {
            "zorder": 2 if crowded else 4,
            "clip_on": not one.kind.startswith("runout"),
            "in_layout": False,
        }
        label = one.label if np.isfinite(x + y).any() and one.kind != "runout up" else ""
        axes.plot(x, y, linestyle="", color=colour, label=label, **look)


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


def _arrow(dx: int, dy: int) -> Any:
    """Return a marker that starts at the point and shows which way the true value lies."""
    shape = np.array([[0, 0.15], [0, -0.15], [0, 0], [1, 0], [0.7, 0.18], [1, 0], [0.7, -0.18]])
    return mpl.path.Path(shape @ np.array([[dx, dy], [dy, dx]]))
