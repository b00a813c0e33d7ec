"""Sliders for a study's load case, which move its answer and a figure."""

from collections.abc import Callable
from functools import partial
from math import log10
from typing import Any
from uuid import uuid4

import ipywidgets
from IPython.display import display, update_display
from matplotlib.figure import Figure

from fatigue_lib.display import answer_html, block, engineering_unit, typeset, warnings_html
from fatigue_lib.errors import InputError
from fatigue_lib.report.figures import close, picture, render

__all__: list[str] = []

_STEPS = 200
_MOVED = (
    "<p><i>This is for the sliders' values. The rest of the page and the files keep the parameters.</i></p>"
)


def show_sliders(study: Any, draw: Callable[[Any], Figure], places: Any = None) -> None:
    """`places` are where the answer and the figure stand on the page; without them, both are shown anew."""
    answer_place, figure_place = places or (uuid4().hex, uuid4().hex)
    values = {name: study.case[name] for name in study.sliders}

    def update(is_moved: bool) -> None:
        """Once one slider moves, all are passed on, so that none shows a stale value."""
        try:
            varied = study.varied(**values) if is_moved else study
            answer, figure = answer_html(varied.answer()), draw(varied)
            close(figure)
            forms, size = picture(render(figure, "png"), "The figure for the sliders' values.")
        except InputError as error:
            answer, forms, size = block(warnings_html([str(error)])), {"text/plain": ""}, {}
        update_display(
            {"text/html": answer + (_MOVED if is_moved else "")}, raw=True, display_id=answer_place
        )
        update_display(forms, raw=True, metadata=size, display_id=figure_place)

    def move(name: str, scale: float, change: Any) -> None:
        values[name] = change.new / scale
        update(True)

    rows = []
    for name, (low, high) in study.sliders.items():
        value = values[name]
        scale, unit = engineering_unit(name, value)
        slider = _slider(scale * value, scale * min(low, value), scale * max(high, value))
        slider.observe(partial(move, name, scale), "value")
        label = typeset(name.replace("_", " ")) + (f" [{unit.strip()}]" if unit else "")
        rows.append(ipywidgets.HBox([ipywidgets.HTML(label, layout={"width": "14em"}), slider]))
    display(ipywidgets.VBox(rows))
    if not places:
        for place in (answer_place, figure_place):
            display({"text/plain": ""}, raw=True, display_id=place)
        update(False)


def _slider(value: float, low: float, high: float) -> Any:
    look = {"value": value, "continuous_update": False, "readout_format": ".3r", "layout": {"width": "30em"}}
    if low > 0 and high > 30 * low:
        return ipywidgets.FloatLogSlider(min=log10(low), max=log10(high), step=0.01, **look)
    return ipywidgets.FloatSlider(min=low, max=high, step=(high - low) / _STEPS, **look)
