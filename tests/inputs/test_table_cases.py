"""Invented files in the shapes of real lab files read as their tidy twins, or are refused rightly."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fatigue_lib import InputError, read_table
from fatigue_lib.inputs.tables import KINDS, describe, kinds_of, read_any, row_numbers

SIX = {
    "stress_amplitude": [412, 362, 325, 298, 270, 250],
    "strain_amplitude": [0.01, 0.006, 0.004, 0.003, 0.0022, 0.0018],
    "cycles": [950, 3900, 13000, 36000, 140000, 420000],
}
NINE = {
    "stress_amplitude": SIX["stress_amplitude"] + [225, 215, 220],
    "strain_amplitude": SIX["strain_amplitude"] + [0.0014, 0.0013, 0.00135],
    "cycles": SIX["cycles"] + [1e7] * 3,
    "runout": [False] * 6 + [True] * 3,
}
PORES = [30e-6, 50e-6, 70e-6]
LIVES = [0, 94926, 159431, 202791, 231222, 249149, 259859, 265822]
LENGTHS = [0.012 + 0.002 * step for step in range(8)]
BRANCH = {"strain": [-562, -380, -236, -77, 133, 363], "stress": [-400, -50, 120, 220, 300, 360]}
LIMITS = {"loading": ["axial", "axial", "bending"], "stress_ratio": [-1, 0, -1]}
LIMITS["amplitude"] = [413.6854, 330.9484, 468.8435]
MIDLIFE = SIX | {"stress_ratio": [-(one + 2) / (one - 2) for one in SIX["stress_amplitude"]]}
BY_POSITION = {"columns": {"cycles": "1", "crack_length": 2}, "units": {"crack_length": "mm"}}
DIGITIZED = {
    "columns": {"delta_k": 1, "growth_rate": 2},
    "units": {"delta_k": "MPa√m", "growth_rate": "m/cycle"},
}
STRAIN = {"strain": "Strain 1 (%)"}

TWINS = [
    ("unit-unknown-dropped.csv", "limits", {"columns": {"amplitude": "Se (kpsi)"}}, LIMITS),
    ("unit-unknown-dropped.csv", "limits", {"columns": {"amplitude": "Se"}}, LIMITS),
    (
        "area-as-sqrt-area.csv",
        "defects",
        {},
        {"id": ["p1", "p2", "p3"], "sqrt_area": PORES, "normal_amplitude": [180] * 3},
    ),
    ("range-under-heading.csv", "strain_life", {"units": {"strain_amplitude": "%"}}, SIX),
    ("runout-in-comment.csv", "strain_life", {}, NINE),
    ("runout-one-means-failed.csv", "strain_life", {"columns": {"failed": "censor"}}, NINE),
    ("runout-in-cycles-cell.csv", "strain_life", {}, NINE),
    (
        "defects-mean-stress-ignored.csv",
        "defects",
        {},
        {
            "id": ["d1", "d2"],
            "sqrt_area": [1e-4] * 2,
            "normal_amplitude": [150] * 2,
            "stress_ratio": [-1, 0.5],
        },
    ),
    (
        "ditto-marks.csv",
        "defects",
        {},
        {
            "id": list("abcde"),
            "sqrt_area": [1e-4, 2e-4, 9e-4, 1.2e-4, 9.5e-4],
            "normal_amplitude": [150, 160, 300, 150, 310],
        },
    ),
    (
        "hash-ids.csv",
        "defects",
        {},
        {
            "id": ["#1", "#A2", "# 3", "D4"],
            "sqrt_area": [1e-4, 9e-4, 9e-4, 1.2e-4],
            "normal_amplitude": [150, 300, 300, 150],
        },
    ),
    (
        "defect-list-no-stress.csv",
        "defects",
        {"units": {"area": "um2"}, "optional": ["normal_amplitude"]},
        {"sqrt_area": PORES},
    ),
    (
        "mts-repeated-blocks.dat",
        "loops",
        {},
        {
            "strain": np.outer([1, -1, 1, -1], BRANCH["strain"]).ravel() * 1e-5,
            "stress": np.outer([1, -1, 1, -1], BRANCH["stress"]).ravel(),
            "cycle": [100] * 12 + [200] * 12,
        },
    ),
    (
        "digitizer-side-by-side.csv",
        "growth_rates",
        DIGITIZED,
        {
            "delta_k": [8, 12, 18, 27],
            "growth_rate": [2.6e-9, 8.6e-9, 2.9e-8, 9.8e-8],
            "stress_ratio": [0.1] * 4,
        },
    ),
    (
        "rate-matrix.dadn",
        "growth_rates",
        {},
        {
            "delta_k": [
                *(5.85, 12.6, 21.54, 27.14, 46.42),
                *(5.38, 11.59, 19.82, 24.97, 42.7),
                *(4.8, 10.33, 17.67, 22.26, 38.06),
            ],
            "growth_rate": [1e-9, 1e-8, 5e-8, 1e-7, 5e-7] * 3,
            "stress_ratio": np.repeat([0, 0.3, 0.6], 5),
        },
    ),
    ("no-heading.txt", "crack_lengths", BY_POSITION, {"cycles": LIVES, "crack_length": LENGTHS}),
    ("three-heading-rows.xlsx", "strain_life", {}, MIDLIFE),
    ("three-heading-rows.xlsx", "strain_life", {"columns": {"max_stress": 5, "min_stress": 6}}, MIDLIFE),
    ("name-with-symbol.csv", "strain_life", {}, SIX),
    ("notes-under-table.csv", "strain_life", {}, SIX),
    ("old-workbook.xls", "strain_life", {}, SIX),
    (
        "strict-workbook.xlsx",
        "defects",
        {},
        {
            "id": [f"d{number}" for number in range(300)],
            "sqrt_area": np.arange(100, 400) * 1e-6,
            "normal_amplitude": [150] * 300,
        },
    ),
]


@pytest.fixture
def cases(root):
    return root / "tests/cases"


def assert_same(table, twin):
    pd.testing.assert_frame_equal(table, pd.DataFrame(twin), check_dtype=False, rtol=1e-6, atol=0)


@pytest.mark.parametrize(("name", "kind", "options", "twin"), TWINS, ids=[case[0] for case in TWINS])
def test_a_case_reads_as_its_tidy_twin(cases, tmp_path, name, kind, options, twin):
    table = read_table(cases / name, kind, **options)
    assert_same(table, twin)
    assert kinds_of(cases / name, list(KINDS), **options) == [kind]
    _, tidy = describe(cases / name, **options)
    tidy.to_csv(tmp_path / "tidy.csv", index=False)
    assert_same(read_any(tmp_path / "tidy.csv", list(KINDS), optional=options.get("optional", ())), twin)
    again = read_table(table, kind, **options)
    assert again.equals(table)
    assert again.attrs == table.attrs


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        (
            "force-taken-as-stress.csv",
            {"columns": STRAIN | {"stress": "Force (kN)"}},
            "is force .* --section",
        ),
        ("force-taken-as-stress.csv", {}, "--section"),
        (
            "area-as-sqrt-area.csv",
            {"columns": {"sqrt_area": "Area"}, "units": {"sqrt_area": "um"}},
            "is area",
        ),
        ("defect-list-no-stress.csv", {"columns": {"sqrt_area": 2}, "units": {"sqrt_area": "um"}}, "is area"),
        ("defect-list-no-stress.csv", {"optional": ["normal_amplitude"]}, "--unit area UNIT"),
        ("range-under-heading.csv", {"columns": {"strain_amplitude": 1}}, "is strain_range"),
        ("runout-one-means-failed.csv", {"columns": {"runout": "censor"}}, "short lives.* --column failed"),
        ("runout-one-means-failed.csv", {}, "'censor' may change"),
        ("bare-stress-not-mpa.csv", {}, "too soft .* --unit stress"),
        ("no-heading.txt", {"columns": {"cycles": 1}}, "no headings.* --column crack_length POSITION"),
    ],
)
def test_a_case_is_refused_with_its_cause(cases, name, options, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_any(cases / name, ["strain_life", "loops", "defects", "crack_lengths"], **options)


def test_a_force_on_its_section_is_the_stress_that_the_rig_wrote(cases):
    rig = read_any(cases / "wavematrix-wrong-hint.csv", ["strain_life", "loops"])
    assert rig["cycle"].tolist() == [1] * 25
    for name in ("force-taken-as-stress.csv", "wavematrix-wrong-hint.csv"):
        table = read_table(cases / name, "loops", columns={"force": "Force (kN)"}, section="78.5 mm2")
        assert_allclose(table[["strain", "stress"]], rig[["strain", "stress"]], rtol=2e-3)


@pytest.mark.parametrize(
    ("name", "kind", "separator", "scales"),
    [
        ("tied-peaks.csv", "loops", ",", [0.01, 1]),
        ("variable-amplitude-loops.csv", "loops", ",", [1, 1]),
        ("crack-dwell-at-start.txt", "crack_lengths", "\t", [1, 1e-3]),
    ],
)
def test_a_record_that_troubles_a_fit_is_read_whole(cases, name, kind, separator, scales):
    twin = np.loadtxt(cases / name, delimiter=separator, skiprows=1) * scales
    assert_allclose(read_table(cases / name, kind), twin)


def test_e_and_e_prime_are_two_headings(cases):
    path, units = cases / "same-heading-twice.csv", {"youngs_modulus": "GPa"}
    for heading, moduli in (("E", [206e3, 208e3]), ("E'", [198e3, 200e3]), ("E′", [198e3, 200e3])):
        table = read_table(path, "materials", columns={"youngs_modulus": heading}, units=units)
        assert table["youngs_modulus"].tolist() == moduli
    assert table["fatigue_ductility_exponent"].tolist() == [-0.6, -0.7]
    assert table.loc[0, ["yield_strength", "cyclic_strength_coefficient"]].tolist() == [600, 1200]


def test_specimens_side_by_side_and_one_under_another(cases):
    wide = read_table(cases / "wide-one-column-per-specimen.csv", "crack_lengths")
    assert wide["specimen"].tolist() == ["S1"] * 8 + ["S2"] * 8 + ["S3"] * 8
    assert_allclose(wide["crack_length"], LENGTHS * 3)
    assert wide["cycles"].tolist()[:10] == [*LIVES, 0, 103180]
    assert row_numbers(wide).tolist() == [*range(2, 10)] * 3
    stacked = read_table(cases / "stacked-specimens.csv", "crack_lengths")
    assert stacked["specimen"].tolist() == ["1"] * 16 + ["2"] * 14
    assert row_numbers(stacked[stacked["cycles"] == 0]).tolist() == [3, 22]


def test_what_is_left_out_is_named(cases):
    (warning,) = read_table(cases / "notes-under-table.csv", "strain_life").attrs["warnings"]
    assert "left out: 9, 10" in warning
    assert "row 10: Yield, 420" in describe(cases / "notes-under-table.csv")[0]
    text = describe(cases / "mts-repeated-blocks.dat")[0]
    assert "a table of loops, 24 rows" in text
    assert "Columns left out:\n  Time [Sec]" in text


def test_rates_that_are_repeated_in_other_units_count_once(cases):
    units = {"growth_rate": "mm/cycle", "delta_k": "MPa*sqrt(mm)"}
    table = read_table(cases / "rates-same-in-two-units.dadn", "growth_rates", units=units)
    assert_same(table, {"delta_k": np.array([417, 1390]) / 1000**0.5, "growth_rate": [7.62e-9, 2.54e-7]})


def test_headings_on_two_comment_lines_and_one_unit_for_every_stress(cases):
    table = read_any(cases / "strain-life-two-comment-rows.txt", list(KINDS), units={"stress": "ksi"})
    assert_allclose(table["stress_amplitude"], np.array([81.5, 69, 57.5, 46.5]) * 6.894757, 1e-6)
    assert table["plastic_strain_amplitude"].tolist() == [0.0152, 0.0049, 0.0015, 0.0004]


def test_a_pore_is_as_large_as_its_largest_projection(cases, write):
    table = read_table(cases / "pores-projected-areas.csv", "defects")
    assert_allclose(table.loc[1, ["sqrt_area", "defect_distance"]].tolist(), [0.01909**0.5 / 1e3, 1.39e-3])
    text = "Volume [mm3],PX [um2],PY [um2],Gap [mm],Distance to surface [um]\n1,100,400,9,-3\n1,900,400,9,\n"
    assert_same(
        read_table(write(text), "defects"), {"sqrt_area": [2e-5, 3e-5], "defect_distance": [0, np.nan]}
    )


def test_a_placeholder_is_no_unit(cases):
    options = {"columns": {"volume": 3}, "units": {"volume": "um3"}}
    table = read_table(cases / "pores-unit-placeholder.csv", "defects", **options)
    assert_allclose(table["sqrt_area"], [41.04e-6, 81.68e-6, 133.75e-6], 2e-4)  # of spheres


def test_western_accents_are_not_cyrillic(cases):
    table = read_table(cases / "accents-cp1252.csv", "defects")
    assert_same(table, {"id": ["küçük"], "sqrt_area": [100.5e-6], "normal_amplitude": [200]})


@pytest.mark.parametrize("heading", ["sigma_w_1e7_ksi", "Limit at 10^7 cycles (ksi)", "Se (2e6) [ksi]"])
def test_the_life_in_a_limits_heading_is_no_scale(write, heading):
    table = describe(write(f"steel,{heading}\nA,34\n"), columns={"amplitude": heading})[1]
    assert_allclose(table, [[34 * 6.894757]], 1e-6)


def test_an_error_names_the_true_cause(write, cases):
    with pytest.raises(InputError, match="row 2, area: the cell is empty"):
        describe(write("Label,Area (µm²)\nP1,\nP2,\n"))
    with pytest.raises(InputError, match=r"kind of table is not clear.* --kind"):
        describe(write("foo,cycles\n1,2\n"))
    with pytest.raises(InputError, match=r"row 2, residual_stress: '=0.5\*400 .* recalculate"):
        describe(cases / "formula-never-calculated.xlsx")


def test_a_hidden_row_is_named(cases):
    (warning,) = read_table(cases / "hidden-row.xlsx", "strain_life").attrs["warnings"]
    assert "hidden or filtered out in the sheet, but are read as data: 8." in warning
