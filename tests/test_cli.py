import subprocess
import sys
import tomllib

import pandas as pd
import pytest

from fatigue_lib.report import runner


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("report mcevly", "did you mean 'mcevily'"),
        ("report mcevily --material S35", "did you mean 'S35C'"),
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
        ("report gasiak --material S35C", "lacks forman_coefficient"),
        ("report --material bare.toml", "suits no notebook"),
        ("report mcevily --data missing.csv", "missing.csv: cannot read"),
        ("report mcevily --data sizes.csv", "--unit sqrt_area"),
        ("report mcevily --data sizes.csv --unit sqrt_aera um", "did you mean 'sqrt_area'"),
        ("report --data bare.toml", "fit none of"),
        ("report mcevily --unit a0 um", "need --data"),
        ("report mcevily --out mine", "would be overwritten"),
        ("report mcevily --out bare.toml", "is a file"),
        ("report --materal S35C", "--material"),
        ("validate gasiac", "did you mean 'gasiak'"),
        ("validate --csv sizes.csv", "would be overwritten"),
        ("materials Fe51", "did you mean 'Fe510'"),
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
    }
    for name, text in files.items():
        write(text, name)
    monkeypatch.setattr(runner, "run", lambda jobs: pytest.fail("a kernel was about to start"))
    status, output, errors = command(*arguments.split())
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert {
        path.relative_to(tmp_path).as_posix(): path.read_text("utf-8") for path in tmp_path.rglob("*.*")
    } == files


def test_validate_prints_and_writes_every_claim(command, tmp_path):
    for _ in range(2):
        status, output, _ = command("validate", "--csv", "claims.csv")
    table = pd.read_csv(tmp_path / "claims.csv")
    assert status == 0
    assert list(table) == ["paper", "claim", "printed", "computed", "verdict", "note"]
    assert table["paper"].nunique() == 5
    assert all(claim in output for claim in table["claim"])


def test_materials_lists_cards_and_prints_one(command):
    names = [line.split()[0] for line in command("materials")[1].splitlines()]
    assert names == ["18G2A", "A533B-strain", "A533B-stress", "Fe510", "S35C", "SCM435"]
    assert tomllib.loads(command("materials", "S35C")[1])["yield_strength"] == 328


def test_init_keeps_the_users_files(command, write, tmp_path):
    mine = write("mine", "start/my_steel.toml")
    status, output, _ = command("init", "start")
    assert status == 0
    assert "kept your my_steel.toml" in output
    assert mine.read_text() == "mine"
    assert len(list(tmp_path.glob("start/*.ipynb"))) == 6


def test_help_loads_no_numerics():
    script = "import sys; from fatigue_lib.cli import main; main(['--help']); print('numpy' in sys.modules)"
    output = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout
    assert output.split()[0 :: len(output.split()) - 1] == ["Usage:", "False"]
