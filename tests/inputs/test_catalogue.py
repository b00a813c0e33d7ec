import pytest

from fatigue_lib import InputError, load_material
from fatigue_lib.inputs.cards import card_path, is_bundled
from fatigue_lib.inputs.catalogue import search
from fatigue_lib.papers import karzov, khazhinsky, mcevily, vergani

RELEASED = ["18G2A", "A533B-strain", "A533B-stress", "Fe510", "S35C", "SCM435"]


def test_every_catalogue_steel_loads_by_its_name_and_builds_every_model():
    names = [name for name, _ in search()]
    assert names[:6] == RELEASED
    assert len(set(names)) == 6 + 43
    for name in names[6:]:
        card = load_material(name)
        assert (card.name, is_bundled(name), card_path(name).name) == (name, True, "catalogue.csv")
        for paper in (karzov, khazhinsky, mcevily, vergani):
            paper.Model.from_material(card)


@pytest.mark.parametrize(
    ("typed", "strength"),
    [
        ("s355", 744.8),
        ("1045-410HB", 1448),
        ("AISI 1141 (A4)", 802),
        (1020, 441),
        ("SCM435", 947),  # McEvily's
        ("SCM435 300 HB", 951),
    ],
)
def test_a_name_as_people_type_it(typed, strength):
    assert load_material(typed)["tensile_strength"] == strength


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("1045", "2 heat treatments; choose from 'SAE 1045 225 HB', 'SAE 1045 410 HB'"),
        ("RQC-100 290 HB", "931 MPa'.*938 MPa'"),
        ("SCM 435", "did you mean 'SCM435'"),
        ("SMC435", "did you mean 'SCM435'"),
    ],
)
def test_an_unclear_name_is_not_guessed(typed, message):
    with pytest.raises(InputError, match=message):
        load_material(typed)


@pytest.mark.parametrize("typed", ["S235", "S53C", "S55C", "S235J2", "SCM415", "SCr435", "Fe430", "1040", ""])
def test_another_steel_is_never_offered(typed):
    with pytest.raises(InputError, match="--search"):
        load_material(typed)


def test_the_users_own_file_goes_before_the_catalogue(write, monkeypatch):
    monkeypatch.chdir(write("yield_strength = 360\n", "S355").parent)
    assert load_material("S355")["yield_strength"] == 360
    assert not is_bundled("S355")


def test_a_search_matches_all_its_words():
    assert [name for name, _ in search("scm435")] == ["SCM435", "SCM435 300 HB"]
    assert [name for name, _ in search("Roessle 1050")] == ["SAE 1050 220 HB", "SAE 1050 536 HB"]
    assert search("unobtainium") == []


@pytest.mark.parametrize(
    ("typed", "name"),
    [("42CrMo4", "SCM440 319 HB"), (4140, "SCM440 319 HB"), ("1.7225", "SCM440 319 HB"), ("Ck 35", "S35C")],
)
def test_an_equivalent_stands_in_and_says_so(typed, name):
    card = load_material(typed)
    assert (card.name, card["yield_strength"]) == (name, load_material(name)["yield_strength"])
    assert any("not the same heat" in text for text in card.cautions([]))
    ((found, description),) = search(str(typed))
    assert found == name
    assert "not the same heat" in description


def test_several_equivalents_are_listed_and_an_own_name_goes_first():
    with pytest.raises(InputError, match=r"'SCM435', 'SCM435 300 HB'.* same heat"):
        load_material("34CrMo4")
    assert "caution" not in load_material("SCM440")


@pytest.mark.parametrize(
    ("typed", "bundled"),
    [
        ("S355J2+N", "S355"),
        ("1.0577", "S355"),
        ("42crmo4+QT", "SCM440 319 HB"),
        ("42CrMoS4", "SCM440 319 HB"),
    ],
)
def test_a_grade_is_found_whatever_its_toughness_or_delivery(typed, bundled):
    assert dict(search(typed))[bundled].startswith(f"An equivalent of {typed}")
