"""Workbooks, code pages, long files and the stated limits."""

import os
import re
import struct
import zipfile

import numpy as np
import openpyxl
import pint
import pytest
from numpy.testing import assert_allclose

from fatigue_lib import InputError, read_table
from fatigue_lib.inputs.tables import row_numbers
from fatigue_lib.inputs.units import factor


def xlsx(path, rows, formats=(), edit=lambda xml: xml, merged=(), title="Sheet"):
    book = openpyxl.Workbook()
    book.calculation.fullCalcOnLoad = False  # as a spreadsheet saves it
    book.active.title = title
    for row in rows:
        book.active.append(row)
    for cell, code in dict(formats).items():
        book.active[cell].number_format = code
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, edit(content) if "worksheets" in name else content)
    return path


def ods(path, heading, value_type):
    def row(*cells):
        return "<table:table-row>" + "".join(f"<table:table-cell {cell}</table:table-cell>" for cell in cells)

    rows = [
        row(*(f'office:value-type="string"><text:p>{text}</text:p>' for text in (heading, "stress"))),
        row(
            f'office:value-type="{value_type}" office:value="0.005">',
            'office:value-type="float" office:value="9">',
        ),
    ]
    table = "".join(f"{one}</table:table-row>" for one in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:spreadsheet><table:table table:name="a">{table}</table:table></office:spreadsheet>',
        )
    return path


def test_a_merged_cell_reaches_as_far_as_it_is_merged(tmp_path):
    rows = [["Range"], ["Strain", "Plastic strain", "Stress", "Nf", "Note"], [0.01, 0.005, 500, 900]]
    rows += [[0.002, 1e-4, 200, 5_123_400, "run-out"], [0.002, 1e-4, None, 6_123_400]]
    table = read_table(xlsx(tmp_path / "a.xlsx", rows, merged=["A1:B1", "E4:E5", "C4:C5"]), "strain_life")
    assert_allclose(table[["strain_amplitude", "stress_amplitude"]], [[0.005, 500], *[[0.001, 200]] * 2])
    assert table["runout"].tolist() == [False, True, True]


def test_a_sheets_name_and_number_formats_are_read(tmp_path):
    rows = [["a0 [mm]", "stress", "Nf"], [1, 30, 900], [1, 20, 5_123_400]]
    formats = {"B2": '0.0" ksi"', "B3": r"General\ \k\s\i", "C2": "#,##0_)", "C3": '">"#,##0'}
    table = read_table(xlsx(tmp_path / "a.xlsx", rows, formats, title="R=0.5"), "defects")
    assert_allclose(
        table.iloc[:, 1:].astype(float), [[206.8427, 0.5, 900, 0], [137.8951, 0.5, 5_123_400, 1]], 1e-6
    )


@pytest.mark.parametrize("heading", ["strain", "strain [%]"])
@pytest.mark.parametrize("code", ["0.00%", "0.000 %"])
def test_a_cell_shown_as_per_cent_is_converted_once(tmp_path, heading, code):
    path = xlsx(tmp_path / "a.xlsx", [[], [None, heading, "stress"], [None, 0.005, 300]], {"B3": code})
    assert_allclose(read_table(path, "loops"), [[0.005, 300]])


def test_an_open_document(tmp_path):
    path = tmp_path / "a.ods"
    assert_allclose(read_table(ods(path, "strain [%]", "float"), "loops"), [[5e-5, 9]])
    assert_allclose(read_table(ods(path, "strain", "percentage"), "loops"), [[0.005, 9]])
    with pytest.raises(InputError, match="shown as per cent"):
        read_table(ods(path, "strain [%]", "percentage"), "loops")


def test_an_old_workbook_with_a_per_cent_format_is_not_trusted(root, write):
    raw = (root / "tests/cases/old-workbook.xls").read_bytes()
    last = list(re.finditer(rb"\xe0\x00\x14\x00", raw))[-1].end() + 2  # the format of the last cell style
    with pytest.raises(InputError, match="shown as per cent"):
        read_table(write(raw[:last] + struct.pack("<H", 10) + raw[last + 2 :], "a.xls"), "strain_life")


def test_an_error_is_not_an_empty_cell_and_a_calculated_formula_is_its_value(tmp_path):
    headings = ["a0 [um]", "stress", "shear"]
    with pytest.raises(InputError, match="row 2, shear_amplitude: '#DIV/0!'"):
        read_table(xlsx(tmp_path / "a.xlsx", [headings, [100, 200, "#DIV/0!"]]), "defects")
    path = xlsx(
        tmp_path / "a.xlsx",
        [headings, [100, 200, "=B2/4"]],
        edit=lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>50</v>", xml),
    )
    assert_allclose(read_table(path, "defects"), [[1e-4, 200, 50]])


def test_a_workbook_formatted_to_its_last_row(tmp_path):
    rows = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (row, row) for row in range(3, 2**20 + 1, 15))
    path = xlsx(
        tmp_path / "a.xlsx",
        [["N", "a [mm]"], [5, 1]],
        edit=lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"),
    )
    assert_allclose(read_table(path, "crack_lengths"), [[5, 1e-3]])


def test_a_value_in_the_last_cell_of_a_sheet_names_a_limit(tmp_path):
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    path = xlsx(tmp_path / "a.xlsx", [["N", "a [mm]"]], edit=lambda xml: xml.replace(b"</sheetData>", far))
    with pytest.raises(InputError, match="limit is 2,000 columns"):
        read_table(path, "crack_lengths")


@pytest.mark.parametrize("name", ["old-workbook.xls", "three-heading-rows.xlsx"])
def test_a_damaged_workbook_gets_one_line(root, write, capfd, name):
    raw = (root / "tests/cases" / name).read_bytes()
    for damaged in (raw[:600], raw[: len(raw) // 3], raw[:100] + bytes(3000) + raw[3100:]):
        with pytest.raises(InputError, match="damaged"):
            read_table(write(damaged, name), "strain_life")
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("headings", "row", "limit"),
    [
        (("1,", 25_000_000), ("", 0), "100,000 characters"),
        (("N,", 16_000), ("1,", 16_000), "2,000 columns"),
        (("N ", 16_000), ("1 ", 16_000), "2,000 columns"),
        (("N,a [mm]", 1), ("x", 140_000), "row 2 .* 100,000 characters"),
    ],
)
def test_a_file_past_a_limit_gets_a_short_refusal(write, headings, row, limit):
    path = write(f"{headings[0] * headings[1]}\n{row[0] * row[1]}\n")
    with pytest.raises(InputError, match=limit) as error:
        read_table(path, "crack_lengths")
    assert len(str(error.value)) < len(str(path)) + 100


@pytest.mark.parametrize(
    ("encoding", "cycles", "length"),
    [("gbk", "循环次数", "裂纹长度"), ("shift_jis", "繰返し数", "き裂長さ"), ("cp949", "반복수", "균열길이")],
)
def test_a_code_page_that_was_guessed_wrongly_is_named(write, encoding, cycles, length):
    path = write(f"{cycles},{length}(mm)\n5,1\n", encoding=encoding)
    columns = {"cycles": cycles, "crack_length": length}
    with pytest.raises(InputError, match="--encoding"):
        read_table(path, "crack_lengths", columns=columns)
    assert_allclose(read_table(path, "crack_lengths", columns=columns, encoding=encoding), [[5, 1e-3]])


def test_a_long_cell_within_the_limit_gets_a_short_refusal(write):
    with pytest.raises(InputError, match="row 3") as error:
        read_table(write("N,a [mm]\n1,1\n2," + "(" * 90_000 + "\n"), "crack_lengths")
    assert len(str(error.value).split("table.csv")[1]) < 200


def test_odd_names_are_safe_to_print(write):
    try:
        path = write("id,a0 [mm],stress\nA\x1b1,1,100\n", os.fsdecode(b"pr\xfcfung.csv"))
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only Unicode names")
    table = read_table(path, "defects")
    assert (table.attrs["name"], table["id"][0]) == ("pr?fung.csv", "A?1")


@pytest.mark.parametrize(
    ("last", "outcome"),
    [
        ("007,12,2.5", [12, 2.5e-3]),
        ("#A,12,2500 um", [12, 2.5e-3]),
        ('"a, b",1.2e1,2.5', [12, 2.5e-3]),
        ("# pause\n\nid,N,a [mm]\nB,12,2.5", [12, 2.5e-3]),
        ("B,12,2,5", "row 502 has 4 cells"),
        ("B,12", "row 502, crack_length: the cell is empty"),
        ("B,12,NaN", "row 502: crack_length = nan"),
        ("B,True,2.5", "row 502, cycles"),
        ("Total,12,2.5", "sums up"),
        ('"B,12,2.5\nC",13,2.6', "row 502"),
    ],
)
def test_the_end_of_a_long_file_is_read_as_closely_as_its_start(write, last, outcome):
    path = write("id,N,a [mm]\n" + "01,5,1.5\n" * 500 + last + "\n")
    if isinstance(outcome, str):
        with pytest.raises(InputError, match=outcome):
            read_table(path, "crack_lengths")
        return
    table = read_table(path, "crack_lengths")
    assert_allclose(table[["cycles", "crack_length"]], [[5, 1.5e-3]] * 500 + [outcome])
    assert table["specimen"][0] == "01"
    assert row_numbers(table)[-1] == 502 + last.count("\n")


def test_a_thousands_mark_far_down_a_file_is_not_a_decimal_point(write):
    path = write("N;a [um]\n" + "5;10\n" * 500 + "12.000;20\n")
    with pytest.raises(InputError, match=r"row 502, cycles: .* ambiguous"):
        read_table(path, "crack_lengths")
    assert read_table(path, "crack_lengths", decimal=",")["cycles"].iloc[-1] == 12000


def test_the_sizes_of_units_are_those_of_pint():
    registry = pint.UnitRegistry()
    for target, wanted, units in (
        (
            "MPa",
            "MPa",
            {"kpsi": "ksi", "Msi": "Mpsi", "psi": "psi", "kp/cm2": "kgf/cm^2", "daN/mm²": "daN/mm^2"},
        ),
        ("m", "m", {"mil": "thou", "ft": "ft", "in.": "inch", "µin": "microinch", "nm": "nm", "мкм": "um"}),
        ("N", "N", {"kips": "kip", "lbf": "lbf", "MN": "MN", "kN": "kN"}),
        ("m²", "m^2", {"sq in": "inch^2", "micron^2": "um^2"}),
        ("MPa√m", "MPa*m^0.5", {"ksi-in^.5": "ksi*inch^0.5", "MNm-3/2": "MN/m^1.5", "Nmm-1.5": "N/mm^1.5"}),
        ("N·m", "N*m", {"lbf·ft": "lbf*ft", "kNm": "kN*m", "Nmm": "N*mm"}),
        ("MJ/m³", "MJ/m^3", {"kJ/m3": "kJ/m^3", "MPa": "MPa"}),
        ("deg", "degree", {"rad": "radian"}),
    ):
        sizes = [registry.Quantity(1, unit).to(wanted).magnitude for unit in units.values()]
        assert_allclose([factor(typed, target) for typed in units], np.array(sizes), rtol=1e-12)


def test_only_the_sheet_in_use_must_keep_to_the_limits(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1] * 2001)
    book.create_sheet("test").append(["N", "a [mm]"])
    book["test"].append([5, 1])
    book.save(tmp_path / "a.xlsx")
    assert_allclose(read_table(tmp_path / "a.xlsx", "crack_lengths"), [[5, 1e-3]])
    with pytest.raises(InputError, match=r"'Sheet' was not read.* 2,000 columns"):
        read_table(tmp_path / "a.xlsx", "loops")


def test_a_hidden_row_of_an_old_workbook_is_warned_of(root, write):
    raw = (root / "tests/cases/old-workbook.xls").read_bytes()
    flags = list(re.finditer(rb"\x08\x02\x10\x00", raw))[-1].end() + 12  # of the last ROW record
    for content, hidden in ((raw, False), (raw[:flags] + b"\x20" + raw[flags + 1 :], True)):
        warnings = read_table(write(content, "a.xls"), "strain_life").attrs["warnings"]
        assert any("hidden" in text for text in warnings) == hidden
