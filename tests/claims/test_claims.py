import pytest

from fatigue_lib import data, papers
from fatigue_lib.claims import changed_verdicts, claims_table, gasiak, vergani
from fatigue_lib.claims.verdicts import identity, number, statement


@pytest.mark.parametrize("paper", papers.__all__)
def test_every_verdict_is_as_pinned(paper):
    table = claims_table(paper)
    assert changed_verdicts(paper) == []
    assert table["claim"].is_unique
    assert all(table.loc[table["verdict"] != "reproduced", "note"])


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("3.00", "reproduced"),
        ("3", "reproduced"),
        ("3.08", "within rounding"),
        ("2.90", "within rounding"),
        ("3.11", "differs"),
    ],
)
def test_a_verdict_follows_from_the_printed_digits(printed, verdict):
    assert number("twice x", printed, lambda x=1.5: 2 * x, {"x": "1.5"}).verdict == verdict


def test_statements_and_identities_can_fail():
    assert statement("", "", [True, False], "").verdict == "differs"
    assert identity("", "", [1, 1.000001], 1).verdict == "differs"
    assert number("", "3.01", 3.0).verdict == "differs"


def test_khazhinskys_table_1_has_24_cells_reproduced_and_four_one_digit_off():
    cells = claims_table("khazhinsky").query("claim.str.startswith('Table 1, α')")
    missed = cells[cells["verdict"] != "reproduced"]
    assert len(cells) == 28
    assert missed["printed"].tolist() == ["0.78", "0.92", "0.89", "0.80"]
    assert missed["computed"].astype(float).tolist() == pytest.approx([0.787, 0.925, 0.884, 0.795], abs=6e-4)


def test_gasiaks_lives_are_never_called_reproduced():
    assert (
        claims_table("gasiak").query("claim.str.contains('life at')")["verdict"].tolist()
        == ["calibrated"] * 14
    )
    assert gasiak.lives() == pytest.approx(gasiak.LIFE, rel=0.2)


def test_verganis_last_two_runs_go_to_specimens_8_and_9():
    readings = vergani.readings()
    assert readings["specimen"].tolist() == [0] * 32 + [8] * 5 + [9] * 5
    assert vergani.fits()[0].exponent == pytest.approx(0.30, abs=0.005)


@pytest.mark.parametrize(("was", "now"), [("differs", "reproduced"), ("reproduced", "differs")])
def test_validate_fails_when_a_verdict_changes_either_way(command, monkeypatch, was, now):
    table = data.table
    monkeypatch.setattr(data, "table", lambda name, **options: table(name, **options).replace(was, now))
    status, _, errors = command("validate", "khazhinsky")
    assert status == 1
    assert f"pinned as {now}, now {was}" in errors
