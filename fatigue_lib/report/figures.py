"""A matplotlib Figure as PNG and SVG, the same bytes on every run, and as the numbers that it shows."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fatigue_lib.display import shown
from fatigue_lib.report.series import Panel, Series, series

__all__: list[str] = []

STYLE = Path(__file__).with_name("fatigue.mplstyle")
DPI = 144
_CROWD = 300  # markers beyond this many are drawn small, and as pixels in the SVG
_LOG_STEPS = {2.2: (1,), 1.5: (1, 3), 0.8: (1, 2, 5), 0.45: (1, 1.5, 2, 3, 5, 7)}  # by decades exceeded
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def use_style() -> None:
    matplotlib.style.use(["default", STYLE])


@contextmanager
def quietly() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Data has no positive values|Creating legend with loc")
        yield


def close(figure: Figure) -> None:
    """Take a figure from pyplot, which would show it again at the end of the cell."""
    if figure.canvas.manager:
        import matplotlib.pyplot as plt

        plt.close(figure)


def render(figure: Figure, form: str) -> bytes:
    """Return a figure as "png" or "svg", with readable ticks and crowds of markers made small."""
    file = io.BytesIO()
    with quietly():
        for axes in figure.axes:
            _thin(axes)
            _tidy_ticks(axes.xaxis)
            _tidy_ticks(axes.yaxis)
        metadata = {"Software": None} if form == "png" else {"Date": None, "Creator": None}
        figure.savefig(file, format=form, dpi=DPI, metadata=metadata)
    figure.set_layout_engine("none")  # the next form need not lay it out again
    return file.getvalue()


def picture(png: bytes, summary: str) -> tuple[dict[str, str], dict[str, Any]]:
    """Return a PNG as IPython's data and metadata, so wide that its type is as large as a table's."""
    forms = {"image/png": base64.b64encode(png).decode(), "text/plain": summary}
    return forms, {"image/png": {"width": int.from_bytes(png[16:20]) * 108 // DPI}}


def _thin(axes: Any) -> None:
    for artist in (*axes.lines, *axes.collections):
        if artist.get_rasterized():
            continue
        if isinstance(artist, Line2D) and _is_markers(artist) and np.size(artist.get_xdata()) > _CROWD:
            artist.set(rasterized=True, markersize=0.4 * artist.get_markersize(), zorder=1.9)
        elif isinstance(artist, PathCollection) and np.size(artist.get_offsets()) > 2 * _CROWD:
            artist.set(rasterized=True, sizes=0.16 * artist.get_sizes())


def _is_markers(line: Line2D) -> bool:
    return line.get_linestyle() == "None"


def _tidy_ticks(axis: Any) -> None:
    """Label in plain text, and between the decades of a short logarithmic axis. Ticks set by hand stay."""
    low, high = sorted(axis.get_view_interval())
    formatter, locator = axis.get_major_formatter(), axis.get_major_locator()
    if isinstance(formatter, ticker.LogFormatter) and axis.get_scale() == "log" and low > 0:
        steps = next((steps for least, steps in _LOG_STEPS.items() if np.log10(high / low) > least), None)
        is_plain = low > 5e-4 and high < 2e4
        if isinstance(locator, ticker.LogLocator):
            axis.set_major_locator(
                ticker.LogLocator(subs=steps) if steps else ticker.MaxNLocator(5, steps=[1, 2, 5, 10])
            )
        axis.set_major_formatter(lambda value, _: f"{value:g}" if is_plain else _power(value))
        axis.set_minor_formatter(ticker.NullFormatter())
    elif type(formatter) is ticker.ScalarFormatter and type(locator) is ticker.AutoLocator and high > 1e4:
        axis.set_major_locator(ticker.MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(lambda value, _: _power(value) if abs(value) >= 1e7 else shown(value))


def _power(value: float) -> str:
    mantissa, power = f"{value:.3e}".split("e")
    scale = "10" + str(int(power)).translate(_RAISED)
    return scale if float(mantissa) == 1 else f"{float(mantissa):g}×{scale}"


def panels_of(figure: Figure) -> tuple[Panel, ...]:
    """Return what each Axes of a figure shows, for its CSV file and for nbval."""
    return tuple(
        Panel(
            axes.get_xlabel(),
            axes.get_ylabel(),
            list(_series_of(axes)),
            log="".join(axis.axis_name for axis in (axes.xaxis, axes.yaxis) if axis.get_scale() == "log"),
            title=axes.get_title(),
        )
        for axes in figure.axes
    )


def _series_of(axes: Any) -> Iterator[Series]:
    groups = {part: group for group in axes.containers for part in group.get_children()}
    for artist in (*axes.lines, *axes.collections, *axes.patches):
        label = str(groups.get(artist, artist).get_label())
        label = "" if label.startswith("_") else label
        if isinstance(group := groups.get(artist), BarContainer):
            (x, y), (left, bottom) = artist.get_center(), artist.get_xy()
            is_upright = group.orientation == "vertical"
            axis, place = (axes.xaxis, x) if is_upright else (axes.yaxis, y)
            name = axis.get_major_formatter()(place) if axis.have_units() else ""
            end = (x, bottom + artist.get_height()) if is_upright else (left + artist.get_width(), y)
            yield series("bar", f"{label} {name}".strip(), *end)
            continue
        kind, parts = _shape(artist)
        x, y = np.concatenate([np.empty((0, 2)), *(np.reshape(part, (-1, 2)) for part in parts)]).T
        # Along axhline and its kin, one coordinate is a share of the Axes.
        transform = artist.get_data_transform() if isinstance(artist, Patch) else artist.get_transform()
        if transform is axes.get_yaxis_transform():
            x = np.nan
        elif transform is axes.get_xaxis_transform():
            y = np.nan
        yield series(kind, label, x, y)


def _line_kind(line: Line2D) -> str:
    if not _is_markers(line):
        return "line"
    if line.get_gid() == "runout":
        return "runout"
    return "open" if str(line.get_markerfacecolor()) in ("none", "white", "w") else "point"


def _shape(artist: Any) -> tuple[str, list[Any]]:
    if isinstance(artist, Line2D):
        return _line_kind(artist), [artist.get_xydata()]
    if isinstance(artist, PathCollection):
        return "point", [np.ma.filled(np.ma.asarray(artist.get_offsets(), float), np.nan)]
    if isinstance(artist, LineCollection):
        return "segments", artist.get_segments()
    if isinstance(artist, PolyCollection):
        return "band", [path.vertices for path in artist.get_paths()]
    if isinstance(artist, Patch):
        outline = artist.get_patch_transform().transform(artist.get_path().vertices)
        return "band" if artist.get_fill() else "line", [outline]
    return "other", []
