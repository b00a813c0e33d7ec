import json
import os
import shutil
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

from fatigue_lib import cli, read_table
from fatigue_lib.inputs.tables import reading
from fatigue_lib.runner import kernels, snapshot
from fatigue_lib.runner.notebooks import NAMES


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("report mcevly", "did you mean 'mcevily'"),
        ("report mcevily --material S35", "S35C"),
        (
            "report mcevily --material typo.toml",
            "typo.toml: unknown key 'yeild_strength'; did you mean 'yield_strength'",
        ),
        ("report mcevily -p biaxality 0", "did you mean 'biaxiality'"),
        ("report mcevily -p a0 1", "did you mean 1 mm"),
        ("report mcevily -p a0 6mm", "above a_final"),
        ("report mcevily -p stress_amplitude nan", "stress_amplitude"),
        ("report mcevily -p stress_amplitude 400", "[0, 328)"),
        ("report mcevily -p output_dir x", "--out"),
        ("report mcevily --material bare.toml", "lacks yield_strength"),
        ("report --material bare.toml", "suits no notebook"),
        ("report mcevily --data missing.csv", "missing.csv: cannot read"),
        ("report mcevily --data sizes.csv", "--unit sqrt_area"),
        ("report mcevily --data sizes.csv --unit sqrt_aera um", "did you mean 'sqrt_area'"),
        ("report --data bare.toml", "fit none of"),
        ("report mcevily --unit a0 um", "need --data"),
        ("report mcevily --out mine", "would be overwritten"),
        ("report mcevily --out bare.toml", "is a file"),
        ("report --materal S35C", "--material"),
        ("report missing.ipynb", "missing.ipynb: cannot read"),
        ("report text.ipynb", "text.ipynb is not a Jupyter notebook"),
        ("report plain.ipynb --material S35C", "no cell tagged 'parameters' that sets material"),
        ("report plain.ipynb -p a0 1mm", "no cell tagged 'parameters' that sets a0"),
        ("report mcevily --jobs 0", "--jobs"),
        ("report mcevily --out a --out b", "--out is given twice, as 'a' and 'b'"),
        ("predict mcevily --data sizes.csv -p data other.csv", "--data is given twice"),
        ("predict mcevily -p a0 1mm -p a0 2mm", "-p a0 is given twice"),
        ("read sizes.csv --unit sqrt_area um --unit sqrt_area mm", "--unit sqrt_area is given twice"),
        ("predict mcevily -p history sizes.csv -p history_options {} --scale 2", "keep one"),
        ("predict mcevily --material S35C --material typo.toml", "typo.toml: unknown key"),
        ("predict plain.ipynb", "predict runs no notebook"),
        ("predict mcevily --data sizes.csv", "mcevily: sizes.csv: "),
        ("predict mcevily --csv sizes.csv", "is yours"),
        ("predict mcevily --data sizes.csv --unit sqrt_area um --csv sizes.csv", "is an input"),
        ("read sizes.csv --kind defects --unit sqrt_area um --csv sizes.csv", "is an input"),
        ("read sizes.csv --kind defcts", "did you mean 'defects'"),
        ("validate gasiac", "did you mean 'gasiak'"),
        ("validate --csv sizes.csv", "would be overwritten"),
        ("materials Fe51", "Fe510"),
        ("init bare.toml", "cannot write"),
    ],
)
def test_bad_input_gives_one_line_and_status_2_before_any_kernel(
    command, write, tmp_path, monkeypatch, arguments, message
):
    files = {
        "typo.toml": "yeild_strength = 300",
        "bare.toml": 'name = "x"',
        "sizes.csv": "√area,stress\n80,200",
        "mine/index.html": "mine",
        "text.ipynb": "print(1)",
        "plain.ipynb": '{"cells": [], "metadata": {}, "nbformat": 4, "nbformat_minor": 5}',
    }
    for name, content in files.items():
        write(content, name)
    monkeypatch.setattr(kernels.Kernels, "execute", lambda *_: pytest.fail("a kernel was about to start"))
    status, output, errors = command(*arguments.split())
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert {
        path.relative_to(tmp_path).as_posix(): path.read_text("utf-8") for path in tmp_path.rglob("*.*")
    } == files


def test_validate_prints_and_writes_every_claim(command, write, tmp_path):
    write("paper,claim,printed,computed,verdict,note\n", "claims.csv")  # as version 0.1 wrote it
    for _ in range(2):
        status, output, _ = command("validate", "--csv", "claims.csv")
    table = pd.read_csv(tmp_path / "claims.csv")
    assert status == 0
    assert set(table) == {"paper", "claim", "printed", "computed", "verdict", "note", "kind"}
    assert table["paper"].nunique() == 5
    assert all(claim in output for claim in table["claim"])


def test_materials_lists_cards_and_prints_one(command):
    names = [line.split()[0] for line in command("materials")[1].splitlines()]
    assert names[:6] == ["18G2A", "A533B-strain", "A533B-stress", "Fe510", "S35C", "SCM435"]
    assert tomllib.loads(command("materials", "S35C")[1])["yield_strength"] == 328
    found = command("materials", "--search", "1045")[1].splitlines()
    assert found
    assert all("1045" in line for line in found)


def test_init_keeps_the_users_files(command, write, tmp_path):
    mine = write("mine", "start/my_steel.toml")
    status, output, _ = command("init", "start")
    assert status == 0
    assert "kept your my_steel.toml" in output
    assert mine.read_text() == "mine"
    assert len(list(tmp_path.glob("start/*.ipynb"))) == len(NAMES)


def test_help_loads_no_numerics():
    script = "import sys; from fatigue_lib.cli import main; main(['--help']); print('numpy' in sys.modules)"
    output = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout
    assert output.split()[0 :: len(output.split()) - 1] == ["Usage:", "False"]


def test_predict_loads_no_kernel_and_no_plotting():
    heavy = "{'matplotlib', 'papermill', 'IPython', 'nbformat', 'jinja2', 'pint'} & set(sys.modules)"
    script = f"import sys; from fatigue_lib.cli import main; sys.exit(main(['predict']) or str({heavy}))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr.endswith(
        "set()\n"
    )


def test_predict_gives_the_same_number_as_text_csv_and_json(command, write, tmp_path):
    write("name;fatigue limit [MPa]\nsoft;200,5\nbad;2e8\nhard;300\n", "steels.csv")
    line = ["predict", "khazhinsky", "--material", "steels.csv", "-p", "loading", "axial", "--csv", "out.csv"]
    status, output, errors = command(*line)
    records, table = json.loads(command(*line, "--json")[1]), pd.read_csv(tmp_path / "out.csv")
    assert status == 2
    assert "bad: refused: steels.csv: row 3" in errors
    assert "200 MPa" in output  # an answer shows three digits; the files keep all
    assert table["endurance limit [MPa]"].dropna().tolist() == [200.5, 300]  # the axial limit is the card's
    assert [record.get("results", {}).get("endurance limit [MPa]") for record in records] == [
        200.5,
        None,
        300,
    ]
    (tmp_path / "out.csv").write_text("edited")
    assert "was edited" in command(*line)[2]


def test_predict_reads_a_list_of_defects_once_for_all_materials(
    command, write, samples, tmp_path, monkeypatch
):
    write(
        "√area [µm],stress [MPa]\n" + "".join(f"{size},150\n" for size in range(20, 620, 20)), "pores[1].csv"
    )
    opened, parsed, real, parse = [], [], snapshot.read_bytes, reading.read_bytes
    monkeypatch.setattr(snapshot, "read_bytes", lambda path: opened.append(path.name) or real(path))
    monkeypatch.setattr(reading, "read_bytes", lambda path: parsed.append(path.name) or parse(path))
    files = "--material", samples / "materials.csv", "--data", "pores[1].csv"
    status, output, _ = command("predict", "mcevily", *files, "--csv", "out.csv")
    assert status == 0
    assert opened == parsed == ["materials.csv", "pores[1].csv"]
    assert "--csv gives all 90" in output
    assert pd.read_csv(tmp_path / "out.csv").groupby("material").size().tolist() == [30, 30, 30]


def test_several_materials_are_compared(command, write, cases):
    def limits(*materials):
        flags = [word for material in materials for word in ("--material", material)]
        records = json.loads(command("predict", "khazhinsky", *flags, "--json")[1])
        return [record["results"]["endurance limit [MPa]"] for record in records]

    write("axial_fatigue_limit = 222", "mine.toml")
    listed = ["S355", "SCM435 300 HB", "SAE 1045 225 HB"]
    alone = [limit for one in ("S35C", "mine.toml", *listed) for limit in limits(one)]
    assert len(set(alone)) == 5
    assert limits("S35C", "mine.toml", cases / "bundled-names.csv") == alone


def test_an_id_like_a_formula_reads_back_as_it_was(command, write):
    write("id,a0 [mm],stress\n-A1,1,100\n=B,1,100\n1e5,1,100\n", "pores.csv")
    command("read", "pores.csv", "--csv", "tidy.csv")
    assert read_table("tidy.csv", "defects")["id"].tolist() == ["-A1", "=B", "1e5"]


def test_reading_flags_reach_a_history(command, write):
    write("Zeit,Kanal\n" + "".join(f"{second},{20 * (-1) ** second}\n" for second in range(9)), "load.csv")
    flags = "--column", "stress", "Kanal", "--unit", "stress", "ksi", "-p", "kt", "2"
    status, output, errors = command("predict", "vergani", "-p", "history", "load.csv", *flags, "--json")
    assert status == 0, errors
    (record,) = json.loads(output)
    assert record["parameters"]["history_options"] == {
        "columns": {"stress": "Kanal"},
        "units": {"stress": "ksi"},
    }
    assert record["files"]["history"]["name"] == "load.csv"


def test_read_shows_and_writes_a_table_in_library_units(command, write, tmp_path):
    write("√area [µm];stress [MPa]\n80,5;200\n", "pores.csv")
    status, output, _ = command("read", "pores.csv", "--csv", "tidy.csv")
    assert status == 0
    assert "defects" in output
    assert command("read", "tidy.csv")[0] == 0
    assert read_table(tmp_path / "tidy.csv", "defects")["sqrt_area"][0] == pytest.approx(80.5e-6)


@pytest.mark.parametrize("arguments", [("report", "mcevily", "--out", "closed/out"), ("init", "closed")])
def test_a_folder_that_cannot_be_written_is_one_line_at_once(command, monkeypatch, arguments):
    def denied(*_, **__):
        raise PermissionError(13, "Permission denied")

    for name in ("tempfile.TemporaryFile", "pathlib.Path.mkdir"):
        monkeypatch.setattr(name, denied)
    assert command(*arguments) == (2, "", f"error: cannot write to {arguments[-1]}: Permission denied\n")


def test_windows_does_not_expand_a_file_name_as_a_pattern(monkeypatch):
    given = {}
    monkeypatch.setattr(cli.cli, "main", lambda *_, **options: given.update(options))
    cli.main([])
    assert given["windows_expand_args"] is False


@pytest.mark.skipif(not shutil.which("make") or os.name == "nt", reason="needs make and a POSIX shell")
def test_make_names_the_cause_and_recovers_from_a_failed_venv(root, write, tmp_path):
    shutil.copy(root / "Makefile", tmp_path)
    write("#!/bin/sh\nexit 1\n", "old").chmod(0o755)
    write('#!/bin/sh\n[ "$1" = -c ] || { mkdir .venv; touch .venv/pyvenv.cfg; exit 1; }\n', "broken").chmod(
        0o755
    )

    def make(python):
        line = ["make", ".venv/venv.stamp", f"PYTHON={python}"]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)

    assert "older than 3.11" in make("./old").stderr
    assert "install python3-venv" in make("./broken").stderr
    assert make(sys.executable).returncode == 0
    assert (tmp_path / ".venv/bin/pip").exists()


@pytest.mark.parametrize(
    "parameters",
    [
        "-p loading torsion_tube",
        "-p loading bending -p stress_ratio 0",
        "-p geometry constant_y -p shape_factor 1 -p max_stress 99 -p stress_ratio 0 -p a0 1e-3 -p a_final "
        "4e-3",
    ],
)
def test_a_parameter_that_several_notebooks_name_goes_to_those_that_it_suits(command, parameters):
    status, output, errors = command("predict", *parameters.split())
    assert status == 0, errors
    assert all(f"{name}, " in output for name in ("khazhinsky", "mcevily", "gasiak", "karzov", "vergani"))
    assert "part, " not in output


def test_a_list_of_defects_is_judged_by_mcevily_unless_the_part_is_asked_for(command, samples, tmp_path):
    assert command("predict", "--data", samples / "pores.csv", "--csv", "judged.csv")[0] == 0
    assert "a0 [µm]" in (tmp_path / "judged.csv").read_text("utf-8")
    assert "part, " in command("predict", "--data", samples / "pores.csv", "-p", "roughness", "10 um")[1]
