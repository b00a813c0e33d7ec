import re
import tomllib

import pytest

from fatigue_lib import InputError, load_material
from fatigue_lib.inputs.cards import bundled
from fatigue_lib.inputs.units import parse

ROOT_MM = 1000**-0.5


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("delta_k", "3 MPa√m", 3),
        ("moment_amplitude", "13 Nm", 13),
        ("a0", "1,5 mm", 1.5e-3),
        ("stress", "328 Mpa", 328),
        ("stress", "328 N/mm2", 328),
        ("stress", "47.6 ksi", 47.6 * 6.894757),
        ("stress", "10 kgf/mm²", 98.0665),
        ("delta_k", "100 N/mm^1.5", 100 * ROOT_MM),
        ("delta_k", "100 MPa√mm", 100 * ROOT_MM),
        ("delta_k", "10 ksi√in", 10.98843),
        ("delta_k", "3 MPa·m^0.5", 3),
        ("delta_k", "3 MPa m^(1/2)", 3),
        ("delta_k", "3 MPa*sqrt(m)", 3),
        ("a0", "80 um", 80e-6),
        ("a0", "80µm", 80e-6),
        ("a0", "80 nm", 80e-9),
        ("a0", "8e-5", 8e-5),
        ("max_load", "650 kgf", 6374.32),
        ("moment_amplitude", "13 000 N·mm", 13),
        ("youngs_modulus", "2.1×10⁵ MPa", 2.1e5),
        ("closure_rate", "20 1/mm", 2e4),
        ("strain", "−0.5 %", -0.005),
    ],
)
def test_units_as_people_type_them(name, typed, meant):
    assert parse(name, typed) == pytest.approx(meant, rel=1e-6)


@pytest.mark.parametrize(
    ("card", "message"),
    [
        ({"youngs_modulus": 210}, "did you mean 210 GPa"),
        ({"yield_strength": 328e6}, r"did you mean 3.28e\+08 Pa"),
        ({"yeild_strength": 328}, "did you mean 'yield_strength'"),
        ({"yield_strength": float("nan")}, r"nan MPa is outside the allowed range \[10, 5000\]"),
        ({"yield_strength": "328 mm"}, "cannot be converted to MPa"),
        ({"yield_strength": "328 furlongs"}, "unknown unit"),
        ({"yield_strength": "1,200 MPa"}, "ambiguous"),
        ({"yield_strength": True}, "must be one number"),
        ({"effective_threshold": "3 MPa·m"}, "cannot be converted"),
        ({"vickers_hardness": "32 HRC"}, "unknown unit"),
        ({"yield_strength": 600, "tensile_strength": 87}, "above tensile_strength"),
        ({"yield_strength": 300, "Yield Strength": 400}, "given twice"),
        ({"static": {"yield_strength": 300}}, "a card is flat"),
        ({"forman_coefficient": 0.186e-3, "forman_exponent": 1.2, "fracture_toughness": 259}, "forman_units"),
        ({"yield_strength_scatter": 0.1}, "but yield_strength is not"),
        ({"yield_strength": 300, "yield_strength_scatter": 5}, "did you mean 5 %, which is 0.05"),
        ({"format_version": 2}, "upgrade"),
        ("S35", "names that begin so: S35C, S355"),
        ("missing.toml", "missing.toml: cannot read"),
    ],
)
def test_a_bad_card_is_refused_with_its_cause(card, message):
    with pytest.raises(InputError, match=message):
        load_material(card)


def test_a_growth_laws_coefficient_converts_by_its_exponent():
    # The same physical rate either way, at ΔK = 20 MPa√m and Kc = 100 MPa√m.
    units, k = "mm/cycle, MPa√mm", 20 / ROOT_MM
    paris = load_material({"paris_coefficient": 4e-13, "paris_exponent": 2.88, "paris_units": units})
    assert paris["paris_coefficient"] * 20**2.88 / (1e-3 * 4e-13 * k**2.88) == pytest.approx(1)
    forman = load_material({"forman_coefficient": 1e-8, "forman_exponent": 2.5, "forman_units": units})
    assert forman["forman_coefficient"] * 20**2.5 / 80 / (1e-3 * 1e-8 * k**2.5 / (4 * k)) == pytest.approx(1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_a_card_opens_in_any_usual_encoding(write, encoding):
    card = load_material(write('name = "Сталь 45"\r\nyield_strength =\xa0"0,4 GPa"\r\n', "my.toml", encoding))
    assert dict(card) == {"name": "Сталь 45", "yield_strength": 400}


def test_a_toml_error_shows_its_line(write):
    with pytest.raises(InputError, match=r"my\.toml: .*'yield_strength = 47\.6 ksi'"):
        load_material(write("yield_strength = 47.6 ksi\n", "my.toml"))


@pytest.mark.parametrize("name", bundled())
def test_a_card_survives_being_written_and_read(name):
    card = load_material(name.lower())
    assert card["source"]
    assert load_material(tomllib.loads(card.to_toml())) == card


def test_every_commented_line_of_the_starter_card_is_valid(samples, write):
    lines = (samples / "my_steel.toml").read_text("utf-8").splitlines()
    card = load_material(
        write("\n".join(line.removeprefix("# ") for line in lines if " = " in line), "all.toml")
    )
    assert card["closure_rate"] == pytest.approx(4e4)


def test_walkers_coefficient_converts_like_paris():
    law = {"walker_coefficient": 4e-13, "walker_exponent": 2.88, "walker_gamma": 0.6}
    card = load_material(law | {"walker_units": "mm/cycle, MPa√mm"})
    assert card["walker_coefficient"] * 20**2.88 / (1e-3 * 4e-13 * (20 / ROOT_MM) ** 2.88) == pytest.approx(1)
    with pytest.raises(InputError, match="walker_units"):
        load_material(law | {"walker_coefficient": 1e-8})


@pytest.mark.parametrize("name", ["a\x7fb\x01", 'say "hi" \\ 😀', "lab\udce9.csv"])
def test_any_name_can_be_written_to_a_file(write, name):
    card = load_material(write(load_material({"name": name}).to_toml(), "card.toml"))
    assert card.name == name.replace("\udce9", "?")


def test_a_card_displays_as_a_table_with_origins():
    page = load_material({"name": "<b>", "tensile_strength": 600})._repr_html_()
    assert "&lt;b&gt;" in page
    assert re.search("990.*MPa.*estimated.*uniform material law", page)
