"""What the sliders move, with no browser. tests/runner/test_lab.py drags one in JupyterLab."""

import matplotlib as mpl
import pytest

from fatigue_lib.report import Report, answers, page, sliders
from fatigue_lib.studies.mcevily import Study


@pytest.fixture
def screen(monkeypatch):
    """What stands on a live page, by its place; the widget is at None."""
    places = {}

    def display(shown, display_id=None, **_):
        places[display_id] = shown

    monkeypatch.setattr("IPython.display.display", display)
    monkeypatch.setattr(sliders, "display", display)
    monkeypatch.setattr(sliders, "update_display", display)
    monkeypatch.setattr(page, "_is_live", lambda: True)
    with mpl.rc_context():
        yield places


def showing(screen, form):
    return [shown[form] for place, shown in screen.items() if place and form in shown]


def move(screen, study, name, value):
    _, slider = screen[None].children[list(study.sliders).index(name)].children
    slider.value = value


@pytest.mark.parametrize("is_answered", [True, False])
def test_sliders_move_one_answer_and_one_figure(screen, tmp_path, is_answered):
    report, study = Report(tmp_path), Study("S35C")
    if is_answered:
        report.answer(study)
        report.figure("answer", "A caption.", answers.mcevily(study))
    report.sliders(study, answers.mcevily)
    (before,) = showing(screen, "image/png")
    move(screen, study, "a0", 300)  # µm
    (answer,), (after,) = showing(screen, "text/html"), showing(screen, "image/png")
    assert "300 µm deep" in answer
    assert after != before


def test_a_load_that_is_refused_leaves_no_stale_figure(screen, tmp_path):
    study = Study("S35C")
    Report(tmp_path).sliders(study, answers.mcevily)
    move(screen, study, "stress_amplitude", 328)  # the yield strength
    (answer,) = showing(screen, "text/html")
    assert "yield" in answer
    assert showing(screen, "image/png") == []
