import csv
import io

import numpy as np
import pandas as pd
import pytest

from fatigue_lib.display import answer_html
from fatigue_lib.report import Panel, lines, points
from fatigue_lib.report.drawing import draw
from fatigue_lib.report.tables import to_csv, to_html
from fatigue_lib.runner.answers import answer_of
from fatigue_lib.runner.markdown import equation
from fatigue_lib.studies.answer import Answer, Row


def test_text_stays_text_in_csv_and_html():
    table = pd.DataFrame({"name": ["=1+1", "@a", "-x", "-0.382", "Сталь", "<script>"], "value": -1.5})
    rows = list(csv.reader(io.StringIO(to_csv(table).decode("utf-8"))))
    assert [row[0] for row in rows[1:]] == ["'=1+1", "'@a", "'-x", "-0.382", "Сталь", "<script>"]
    assert rows[1][1] == "-1.5"
    assert "<script>" not in to_html(table, "<script>")


@pytest.mark.parametrize("name", ["$x_$", "o{x}", "Сталь", "<script>"])
def test_text_stays_text_in_a_plot(name):
    png, svg = draw((Panel("x", "y", lines([1, 2], [3, 4], name), title=name),))
    assert png.startswith(b"\x89PNG")
    assert b"<script>" not in svg


def test_a_run_out_is_drawn_as_an_arrow():
    failures, runouts = points([1, 2, 3], [4, 5, 6], "tests", runout=[False, False, True])
    assert (failures.kind, failures.x.tolist(), runouts.kind, runouts.x.tolist()) == (
        "point",
        [1, 2],
        "runout",
        [3],
    )


@pytest.mark.parametrize(
    "change", [lambda y: y * 1.001, lambda y: y[::-1], lambda y: np.where(y > 1e-11, y, 1e-13)]
)
def test_a_figures_summary_notices_changed_data(change):
    x, y = np.arange(50), np.geomspace(1e-12, 1e-6, 50)
    assert (
        Panel("x", "y", lines(x, y), log="y").summary()
        != Panel("x", "y", lines(x, change(y)), log="y").summary()
    )


def test_a_figures_summary_ignores_round_off():
    y = np.array([0, 0.125, 100.005, 1000])
    assert (
        Panel("x", "y", lines(y, y)).summary() == Panel("x", "y", lines(y * (1 - 1e-14), y + 1e-13)).summary()
    )


def test_an_unknown_tex_command_is_an_error():
    assert "(3)" in equation(r"\sigma = \frac{a}{b} \tag{3}")
    with pytest.raises(ValueError, match="sigmma"):
        equation(r"\sigmma = 1")


def test_a_csv_file_is_what_pandas_would_write():
    table = pd.DataFrame(
        {
            "a, b": [1 / 3, np.inf, 2e-11, -5.0],
            "gaps": [np.nan, 1e22, 0.1, np.nan],
            "count": [1, 2, 3, 10**12],
            "flag": [True, False, True, True],
            "text": ['say "no"', "two\nlines", None, "100 %s"],
        }
    )
    assert to_csv(table).decode() == table.to_csv(index=False, float_format="%.10g", lineterminator="\n")


@pytest.mark.parametrize("column", ["id", "specimen", "material"])
def test_a_label_of_the_users_stays_as_typed(column):
    html = to_html(pd.DataFrame({column: ["1e5", "Kt", "-1"], "life": [1e9, 1.0, 2.0]}))
    assert all(f">{label}</td>" in html for label in ("1e5", "Kt", "-1"))
    assert "10<sup>9</sup>" in html


def test_decisive_warnings_stand_out_above_the_notes_and_the_others_follow():
    answer = Answer("steel", "a load", [Row("life", "10 cycles", "")], ["A note."], ["Grave.", "Slight."], 1)
    record = {"material": "steel", "warnings": answer.warnings}
    old = {"load_case": answer.load_case, "rows": answer.rows, "notes": answer.notes}
    assert answer_of(record | {"answer": old | {"decisive": 1}}) == answer
    assert answer_of(record | {"answer": old}).decisive == 2
    above, below = answer_html(answer).split("A note.")
    assert "Grave." in above
    assert "background-color" in above
    assert "Slight." in below
    assert "background-color" not in below
