"""S–N and staircase tests as labs save them. The expected tables are read off the files by eye."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fatigue_lib import InputError, read_table
from fatigue_lib.inputs.tables import KINDS, describe, kinds_of

TESTS = [[300, 9e4, 0], [270, 4e5, 0], [240, 1e7, 1]]


def numbers(table):
    return table[["stress_amplitude", "cycles", "runout"]].to_numpy(float)


@pytest.fixture
def table(write):
    return lambda text: write(text.replace("|", "\n") + "\n")


@pytest.mark.parametrize(
    "text",
    [
        "Stress,Nf|300,90000|270,400000|240,>1e7",
        "Stress,Nf|300,90000|270,400000|240,10000000",
        "Stress range,Reversals|600,180000|540,800000|480,2e7",
        "Smax,R,Life,Broken|600,0,9e4,1|540,0,4e5,1|480,0,1e7,0",
        "Sa,N,Status|300,9e4,1|270,4e5,1|240,1e7,0",
        "Sa,N,censor|300,9e4,0|270,4e5,0|240,1e7,1",
        "Sa,N,Result|300,9e4,Failure|270,4e5,Failure|240,1e7,Run-out",
        "Sa,N,State|300,9e4,Failed|270,4e5,Failed|240,1e7,Survived",
        "Sa,N,failed,runout|300,9e4,1,0|270,4e5,1,0|240,1e7,0,1",
        "Sa,N (10^6),survived_1e7|300,0.09,0|270,0.4,0|240,10,1",
        "Level,Stress,Nf|1,300,9e4|2,270,4e5|3,240,1e7",
        "Specimen,Diameter (mm),Stress,Nf|a,6,300,9e4|b,6.01,270,4e5|c,6,240,1e7",
        "Shear stress amplitude,Nf|300,9e4|270,4e5|240,1e7",
        "Sr (MPa),Nf|600,9e4|540,4e5|480,>1e7",
        "2Sa,Kilocycles,Pass/Fail|600,90,F|540,400,F|480,10000,P",
        "Sa,Lastwechsel,Remarks|300,9e4,|270,4e5,|240,1e7,NF",
        "Sa,N,Comment|300,9e4,retest of run-out 3|270,4e5,|240,1e7,run-out",
        "Spannung [N/mm²];Lastspiele;Bemerkung|300;90 000;Bruch|270;400 000;Bruch|240;1e7;Durchläufer",
    ],
)
def test_forms_of_the_same_tests(table, text):
    assert_allclose(numbers(read_table(table(text), "stress_life")), TESTS)
    assert kinds_of(table(text), list(KINDS)) == ["stress_life"]


@pytest.mark.parametrize(
    "text",
    [
        "Stress,Result|300,x|300,x|290,x|290,o|280,o",
        "Stress,Failed|300,yes|300,yes|290,yes|290,no|280,no",
        "Stress,Pass/Fail|300,Fail|300,Fail|290,Fail|290,Pass|280,Pass",
        "Stress level,Failed,Not failed|300,2,0|290,1,1|280,0,1",
        "Stress,1,2,3,4,5|300,x,,,x,|290,,x,,,o|280,,,o,,",
        "Stress,tested,failed|300,2,2|290,2,1|280,1,0",
        "Stress,Failures,Run-outs|300,2,|290,1,1|280,,1",
        "Stress,Specimens,Survived|300,2,0|290,2,1|280,1,1|270,0,0",
    ],
)
def test_a_staircase_as_a_sequence_or_as_counts(table, text):
    found = read_table(table(text), "stress_life")
    assert found["stress_amplitude"].tolist() == [300, 300, 290, 290, 280]
    assert found["runout"].tolist() == [False, False, False, True, True]
    assert found["cycles"].isna().all()
    assert read_table(found, "stress_life").equals(found)
    assert kinds_of(table(text), list(KINDS)) == ["stress_life"]


@pytest.mark.parametrize(
    ("text", "series"),
    [
        ("Batch,S,N|A,300,9e4|,270,4e5|B,310,8e4|,280,3e5", "AABB"),
        ("Batch,S,N|é,300,9e4|e\u0301,270,4e5|B,310,8e4|B,280,3e5", "ééBB"),
        ("S,N|A,|300,9e4|270,4e5||B,|310,8e4|280,3e5", "AABB"),
        ("A,,B,|S,N,S,N|300,9e4,310,8e4|270,4e5,280,3e5", "AABB"),
        (
            "Steel,Temp,S,N|A,20,300,9e4|A,20,270,4e5|A,400,310,8e4|A,400,280,3e5",
            ["A 20"] * 2 + ["A 400"] * 2,
        ),
    ],
)
def test_several_series_in_one_file(table, text, series):
    found = read_table(table(text), "stress_life")
    assert found["series"].tolist() == list(series)
    assert found["cycles"].tolist() == [9e4, 4e5, 8e4, 3e5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Stress,Status|300,1|290,0", "--column failed Status"),
        ("Stress,tested,failed|300,2,3", "row 2: the failures and run-outs do not add up"),
        ("Stress,R,Nf|600,0.1,9e4", "--column stress_range 1 or --column max_stress 1"),
        ("# R = 0.1 in air|Stress level,Nf|600,9e4", "may be no amplitude"),
        ("Sx (MPa),Nf|600,9e4", "stress_amplitude HEADING or .*stress_range HEADING or .*max_stress HEADING"),
        ("Sa,N x 10^-3|300,90", '--unit cycles "1e3"'),
        ("Sa,log N,Runout|300,4.9,0", "a logarithm"),
        ("Sa,Ciclos,Runout|300,90000,0", "--column cycles Ciclos"),
        ("Sa,N,Remarks|300,9e4,|240,8e6,removed", "row 3: 'removed'"),
        ("Sa,N,Runout|,52000,0|400,71000,0|370,118000,0", "row 2, stress_amplitude: the cell is empty"),
        ("Axial and bending tests|Sa,N|300,9e4", "no one loading"),
        ("Stress,Nf|300,9e4|290,|280,4e5", "row 3 has neither"),
        ("Stress,Shear stress,Nf|300,100,9e4", "both a normal and a shear"),
    ],
)
def test_doubtful_tests_are_refused(table, text, message):
    with pytest.raises(InputError, match=message):
        read_table(table(text), "stress_life")


def test_a_loading_is_known_by_its_words(table):
    path = table("Loading,S,Nf|4-point bending,300,9e4|Push-pull,270,4e5|Reversed torsion,200,3e5")
    assert read_table(path, "stress_life")["loading"].tolist() == ["bending", "axial", "torsion"]
    with pytest.raises(InputError, match="unknown loading 'tension-torsion'"):
        read_table(table("Loading,S,Nf|tension-torsion,300,9e4"), "stress_life")


def test_repeats_side_by_side_are_one_series(table):
    found = read_table(table("Stress,N1,N2|300,9e4,8e4|240,3e6,>1e7"), "stress_life")
    assert "series" not in found
    assert found["runout"].tolist() == [False, False, False, True]


def test_unmarked_run_outs_are_named_and_can_be_denied(table):
    path = table("S,N|300,9e4|250,1e7|240,1e7")
    assert "--column runout none" in read_table(path, "stress_life").attrs["warnings"][0]
    assert not read_table(path, "stress_life", columns={"runout": "none"})["runout"].any()


@pytest.mark.parametrize(
    ("name", "failures", "runouts"),
    [("sn-as-spectrum.csv", 4, 2), ("sn-censor.csv", 2, 1), ("test-log-two-heading-rows.xlsx", 2, 1)],
)
def test_tests_are_known_by_their_run_outs(cases, name, failures, runouts):
    text, found = describe(cases / name)
    assert "stress_life" in text
    assert "either kind" not in text
    assert "Remark" not in text.partition("Columns left out")[2]
    assert np.bincount(found["runout"]).tolist() == [failures, runouts]


@pytest.mark.parametrize("kind", ["limits", "spectrum"])
@pytest.mark.parametrize("name", ["sn-two-ratios.csv", "sn-as-spectrum.csv"])
def test_tests_are_neither_limits_nor_a_spectrum(cases, name, kind):
    with pytest.raises(InputError, match="stress_life notebook"):
        read_table(cases / name, kind, optional=["loading", "stress_ratio"])


def test_lives_tell_tests_from_limits(table):
    with pytest.raises(InputError, match="S–N tests"):
        read_table(table("loading,R,Stress,Cycles|axial,-1,300,9e4|axial,-1,270,4e5"), "limits")
    limits = table("loading,R,Fatigue limit,Cycles|axial,-1,300,1e7|bending,-1,330,2e6")
    assert kinds_of(limits, list(KINDS)) == ["limits"]


@pytest.mark.parametrize("heading", ["Stress amplitude", "Stress"])
def test_stress_and_cycles_alone_may_be_either_kind(table, heading):
    assert "either kind" in describe(table(f"{heading},Cycles|300,9000|200,400000"))[0]


@pytest.mark.parametrize(
    ("name", "tests", "runouts", "series"),
    [
        ("pylife_fatigue_data_plain.csv", 30, 8, 0),
        ("pylife_fatigue_data_fractures.csv", 30, 8, 0),
        ("steel45_staircase.csv", 40, 19, 0),
        ("nims_carbon_steel_sn.csv", 337, 96, 19),
        ("printed_steel_sn.csv", 43, 8, 9),
    ],
)
def test_public_files_read_unedited(external, name, tests, runouts, series):
    found = read_table(external / name, "stress_life")
    assert (len(found), found["runout"].sum(), len(set(found.get("series", [])))) == (tests, runouts, series)
    assert "stress_life" in kinds_of(external / name, list(KINDS))


@pytest.mark.parametrize(
    ("heading", "options"),
    [
        ("Million cycles", {}),
        ("Millions of cycles", {}),
        ("10^6 cycles", {}),
        ("Mio Umdrehungen", {"columns": {"cycles": 2}}),
        ("Million service cycles", {"columns": {"cycles": "Million service cycles"}}),
        ("N x 10^-6", {"units": {"cycles": "1e6"}}),
    ],
)
def test_a_multiplier_counts_wherever_it_stands(table, heading, options):
    found = read_table(table(f"Sa,{heading}|300,0.09|270,0.4"), "stress_life", **options)
    assert_allclose(found["cycles"], [9e4, 4e5])


def test_a_flag_cannot_make_a_range_an_amplitude_but_settles_a_bare_stress(table):
    with pytest.raises(InputError, match="is stress_range by its heading"):
        read_table(table("DS (MPa),Nf|600,9e4"), "stress_life", columns={"stress_amplitude": 1})
    for column, heading in [("max_stress", "Sr"), ("max_stress", "Sa"), ("stress_range", "σa")]:
        with pytest.raises(InputError, match="by its heading"):
            read_table(table(f"{heading},R,Nf|600,0,9e4"), "stress_life", columns={column: 1})
    twisted = read_table(table("Shear stress,Nf|200,9e4"), "stress_life", columns={"stress_amplitude": 1})
    assert twisted["loading"][0] == "torsion"
    for column, amplitude in {"stress_amplitude": 600, "stress_range": 300, "max_stress": 270}.items():
        found = read_table(table("Stress,R,Nf|600,0.1,9e4"), "stress_life", columns={column: 1})
        assert found["stress_amplitude"][0] == pytest.approx(amplitude)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            "Sa,N,Remarks|300,9e4,invalid: broke in grip|270,4e5,failed in gauge",
            ": 2 ('invalid: broke in grip')",
        ),
        ("Supplier,Sa,N|Acme,300,9e4|Best,300,8e4|Acme,270,4e5|Best,270,3e5", "--column series Supplier"),
        ("Kt = 3.0|Sa,N|300,9e4|270,4e5", "speaks of a notch"),
        ("Kt,Sa,N|3,300,9e4|3,270,4e5", "'Kt 3' speaks of a notch"),
        ("Unnotched, Kt = 1.0|Sa,N,Note|300,9e4,Failure|240,1e7,Run-out", ""),
    ],
)
def test_what_may_overturn_the_fit_is_told_first(table, text, warning):
    urgent = read_table(table(text), "stress_life").attrs["decisive"]
    assert [warning in text for text in urgent] == ([True] if warning else [])


@pytest.mark.parametrize(
    "text", ["Rotating bending tests|Sa,N", "R.R. Moore rotating beam|Sa,N", "Bending stress (MPa),N"]
)
def test_a_title_or_a_heading_states_the_loading(table, text):
    assert read_table(table(f"{text}|300,9e4"), "stress_life")["loading"].tolist() == ["bending"]


def test_many_amplitudes_of_one_load_are_no_limits(table):
    rows = "|".join(f"{stress},{life}" for stress, life in [(520, 4e4), (480, 9e4), (430, 5e5), (390, 2e6)])
    with pytest.raises(InputError, match=r"390 to 520 MPa.*stress_life notebook"):
        read_table(table(f"Amplitude,Ciclos|{rows}"), "limits", optional=["loading", "stress_ratio"])
    repeats = read_table(table("Amplitude|300|310|290|305"), "limits", optional=["loading", "stress_ratio"])
    assert len(repeats) == 4


def test_a_column_of_outcomes_is_not_called_unused(table):
    found = read_table(
        table("Stress S [Mpa],Cycles N [-],Comment|300,9e4,Failure|240,1e7,RunOut"), "stress_life"
    )
    assert found.attrs["warnings"] == []


@pytest.mark.parametrize("heading", ["N/1000", "Kilozyklen", "1000s of cycles", "N (10E3)", "Cycles ('000)"])
def test_a_multiplier_that_is_not_understood_is_asked_for(table, heading):
    path = table(f"Sa,{heading}|300,90")
    with pytest.raises(InputError, match="--unit cycles 1e3"):
        read_table(path, "stress_life", columns={"cycles": 2})
    assert read_table(path, "stress_life", columns={"cycles": 2}, units={"cycles": "1e3"})["cycles"][0] == 9e4
