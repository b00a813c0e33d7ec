"""Histories and spectra as they are measured. The expected tables are worked by hand from the files."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from fatigue_lib import InputError, read_table
from fatigue_lib.inputs.tables import describe, doubt_of, read_any

YEAR = 365.25 * 86_400
KSI = 6.894757


@pytest.fixture
def read(write, cases):
    def read(text, **options):
        path = write(text.replace("|", "\n") + "\n") if "|" in text else cases / text
        return read_any(path, ["spectrum", "history"], **options)

    return read


def classes(ranges, means, counts, quantity="stress"):
    return {f"{quantity}_range": ranges, f"mean_{quantity}": means, "count": counts}


@pytest.mark.parametrize(
    ("text", "options", "tidy"),
    [
        ("tab-split-at-spaces.txt", {}, {"stress": [15, 135, -25, 90]}),
        ("history-inline-comment.txt", {"columns": {"stress": 3}}, {"stress": [0, 95, -30, 140, 0]}),
        ("t,stress|0,10 # start|1,50 // peak", {}, {"stress": [10, 50]}),
        ("time,Load_MPa|0,10|1,50", {}, {"stress": [10, 50]}),
        ("time,SG1 (µm/m)|0,10|1,50", {}, {"strain": [1e-5, 5e-5]}),
        ("time,microstrain|0,10|1,50", {}, {"strain": [1e-5, 5e-5]}),
        ("time,Strain x 10^6|0,10|1,50", {"units": {"strain": "1e-6"}}, {"strain": [1e-5, 5e-5]}),
        ("time_s,Fz_kN|0,10|1,50", {}, {"force": [1e4, 5e4]}),
        ("TIMESTAMP,RECORD,Strain|TS,RN,microstrain|,,Smp|0,0,10|1,1,50", {}, {"strain": [1e-5, 5e-5]}),
        ("Range,Mean,Million cycles per year|100,50,2", {}, classes([100], [50], [2e6])),
        ("10|50", {"units": {"strain": "um/m"}}, {"strain": [1e-5, 5e-5]}),
        ("0 10|1 50", {"columns": {"stress": 2}, "units": {"force": "kN"}}, {"force": [1e4, 5e4]}),
        ("time,Load|0,10|1,50", {"units": {"stress": "ksi"}}, {"stress": [10 * KSI, 50 * KSI]}),
        ("time,Force (N)|0,1500|1,16000", {}, {"force": [1500, 16000]}),
        ("Time,Load (kNm)|0,1|1,5", {}, {"moment": [1000, 5000]}),
        ("Time,Torque (Nm)|0,1|1,5", {"section": "100 mm3"}, {"stress": [10, 50]}),
        ("time,Pressure (MPa)|0,10|1,50", {}, {"signal": [10, 50]}),
        ("time,Pressure (bar)|0,10|1,50", {"scale": 2}, {"stress": [20, 100]}),
        ("time,Force (kN)|0,10|1,50", {"scale": -11.2}, {"stress": [-112, -560]}),
        ("reversal,load_999|1,-999|2,255", {}, {"signal": [-999, 255]}),
        ("t,Stress,Force [kN]|0,10,1|1,50,2", {}, {"stress": [10, 50]}),
        ("t,Stress,Force [kN]|0,10,1|1,50,2", {"columns": {"force": 3}}, {"force": [1000, 2000]}),
        ("spectrum-compressive-r.csv", {}, classes([180, 150, 120], [110, 0, -90], [40, 900, 300])),
        ("spectrum-from-to.csv", {}, classes([150, 95, 50], [95, 92.5, 85], [12, 350, 8000])),
        ("Range,R,count|100,-inf,3", {}, classes([100], [-50], [3])),
        ("Max,R,count|-10,10,3", {}, classes([90], [-55], [3])),
        ("Range [kN],Mean [kN],n|10,5,1", {}, classes([1e4], [5e3], [1], "force")),
        ("Range [kN],Mean [kN],n|10,5,1", {"section": "100 mm2"}, classes([100], [50], [1])),
        ("Range (µε),Mean (µε),n|100,50,1", {}, classes([1e-4], [5e-5], [1], "strain")),
        ("Range,Mean,n|0.1,0.05,1", {"units": {"strain": "%"}}, classes([1e-3], [5e-4], [1], "strain")),
        ("Amplitude (%),Mean (%),n|50,10,1", {"scale": 2}, classes([200], [20], [1])),
        ("from\\to,0,50,100|0,0,3,|50,0,0,4|100,1,,0", {}, classes([50, 50, 100], [25, 75, 50], [3, 4, 1])),
        ("Rig 2|Range / Mean [GPa];0;0,1|0,1;1;0|0,2;0;0,5", {}, classes([100, 200], [0, 100], [1, 0.5])),
        ("Mean\\Amplitude\t50\t100|0\t1\t0|100\t0\t2", {}, classes([100, 200], [0, 100], [1, 2])),
    ],
)
def test_a_load_reads_as_its_quantity(read, text, options, tidy):
    table = read(text, **options)
    pd.testing.assert_frame_equal(table, pd.DataFrame(tidy), check_dtype=False, rtol=1e-6)
    again = read_any(table, ["spectrum", "history"], **options)  # its scale is not applied twice
    assert again.equals(table)
    assert again.attrs == table.attrs


def test_a_scale_reaches_a_table_that_was_read_without_one(read):
    assert read_table(read("0|1"), "history", scale=180)["stress"].tolist() == [0, 180]


def test_a_rigs_count_channel_is_no_spectrum(read):
    for columns in ({"force": 3}, {"force": 3, "count": "none"}):
        stress = read("rig-count-channel.dat", columns=columns, section="50 mm2")["stress"]
        assert (len(stress), stress.min(), stress.max()) == pytest.approx((8, 20, 180))


@pytest.mark.parametrize(
    ("text", "options", "seconds"),
    [
        ("gauge-microstrain.csv", {}, 0.14),
        ("time [ms],stress|0,10|500,50", {}, 0.5),
        ("Time (s),stress|s,-|1 s,10|2.5 s,50", {}, 1.5),
        ("t,stress|2,10|5,50", {"units": {"time": "min"}}, 180),
        ("time,stress|10:00:00,10|11:30:00,50", {}, 5400),
        ("timestamp,stress|2020-01-01 23:00:00,10|2020-01-02 01:00:00,50", {}, 7200),
        ("time,stress|01/02/2020,10|03/02/2020,50", {}, None),
        ("spectrum-per-year.csv", {}, YEAR),
        ("Range,Cycles per 20 years|100,3", {}, 20 * YEAR),
        ("Date,Time,Stress|2020-01-01,23:00:00,10|2020-01-03,23:30:00,50", {}, None),
        ("Range,Count (1/h)|100,3", {}, 3600),
        ("Range,Cycles per block|100,3", {}, None),
    ],
)
def test_how_long_one_repeat_lasts(read, text, options, seconds):
    assert read(text, **options).attrs["duration"] == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("normalised-sequence.txt", "states no unit .* --scale"),
        ("1500|16000", "states no unit"),
        ("Range,Mean,n|1,0.5,10", "states no unit"),
        ("strain|60|840", "--unit strain UNIT"),
        ("stress [MPa]|0|1", "unlikely; check its unit"),
        ("time,Ch1 [V]|0,10|1,50", "not stated to be a stress"),
        ("# normalised to the peak load|0|100", "not stated to be a stress"),
        ("Rig 2, all values in kN||Range,n|100,3", "not stated to be a stress"),
        ("time,Pressure (MPa)|0,10|1,50", "max_stress NUMBER. In a notebook"),
        ("Spannung|0|180", "^$"),
        ("0|180", "^$"),
    ],
)
def test_an_unlikely_size_is_doubted(read, text, doubt):
    table = read(text)
    assert re.search(doubt, doubt_of(table, table.attrs["quantity"], table.attrs["unit_stated"]))


@pytest.mark.parametrize(
    ("text", "options", "advice", "first_row"),
    [
        ("turbine.out", {}, "--column force 5", [490e3]),
        ("history-inline-comment.txt", {}, "--column stress 3", [0]),
        ("t,SG1 (µm/m),SG2 (µm/m)|0,1,7|1,5,2", {}, "--column strain 3", [7e-6]),
        ("t,Force [kN],Strain [%]|0,1,0.1|1,5,0.2", {}, "--column strain 3", [1e-3]),
        ("gauge-microstrain.csv", {"columns": {"stress": 2}}, '--column strain "Strain (µε)"', [60e-6]),
        (",0,50|100,1,2|200,3,0", {}, "--column stress_range rows --column mean_stress columns", [100, 0, 1]),
        (
            "From,To,n|0,20,900|20,40,90|40,60,9",
            {},
            "--column stress_range HEADING --column min_stress none",
            [20, 900],
        ),
    ],
)
def test_the_advice_of_an_error_works(read, text, options, advice, first_row):
    with pytest.raises(InputError, match=re.escape(advice)):
        read(text, **options)
    words = shlex.split(advice.replace("HEADING", "To"))
    table = read(text, columns=dict(zip(words[1::3], words[2::3], strict=True)))
    assert table.iloc[0].tolist() == pytest.approx(first_row)


def test_a_binary_record_is_named(cases, write, tmp_path):
    np.save(tmp_path / "load.npy", np.arange(9.0))
    for path, name in (
        (cases / "road-load.rsp", "RPC III"),
        (write(b"TDSm\x0e\0\0\0i\x12\0\0", "a.tdms"), "TDMS"),
        (
            write(b"\2\0\4\0\0\0" + bytes(60) + b"Predictions were generated using OpenFAST", "a.outb"),
            "OpenFAST",
        ),
        (tmp_path / "load.npy", "NumPy"),
        (write(np.arange(200, dtype="<i2").tobytes(), "a.bin"), "a binary file"),
    ):
        with pytest.raises(InputError, match=f"{name}.* export .* array"):
            describe(path)


def test_read_says_what_a_load_is(cases):
    assert "946,200" in describe(cases / "spectrum-per-year.csv")[0]
    assert "The load is a moment" in describe(cases / "moment-history.csv")[0]
    assert "--scale" in describe(cases / "normalised-sequence.txt")[0]
    assert "either kind" not in describe(cases / "spectrum-compressive-r.csv")[0]


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("t,von Mises stress [MPa]|0,0|1,120", {}, "has no sign"),
        ("t,Signed von Mises stress [MPa]|0,0|1,120", {}, ""),
        ("t,Shear stress [MPa]|0,0|1,120", {"columns": {"stress": 2}}, "shear stress"),
        ("t,Torque [Nm]|0,0|1,120", {"section": "1000 mm3"}, "shear stress"),
        ("t,Stress [MPa],Stress B [MPa]|0,0,0|1,40,120", {}, "--column stress 3"),
        ("t,Stress [MPa],Stress B [MPa]|0,0,0|1,40,120", {"columns": {"stress": 2}}, ""),
        ("t,Force [kN],Moment [Nm]|0,0,0|1,4,120", {"section": "100 mm2"}, "--column moment 3"),
    ],
)
def test_a_load_that_may_be_the_wrong_one_is_told_first(read, text, options, warning):
    urgent = read(text, **options).attrs["decisive"]
    assert [warning in text for text in urgent] == ([True] if warning else [])
