import numpy as np
import pandas as pd
import pytest

from fatigue_lib import InputError, load_material
from fatigue_lib.inputs.estimates import BASQUIN, COFFIN_MANSON, CURVE, ENERGY
from fatigue_lib.papers import karzov, khazhinsky, mcevily, vergani
from fatigue_lib.quantities import CARD_KEYS


def steel(**values):
    return load_material({"material_class": "steel"} | values)


@pytest.mark.parametrize(
    "sheet",
    [
        {"yield_strength": 600, "vickers_hardness": 250},
        {"yield_strength": 600, "brinell_hardness": "240 HB"},
        {"yield_strength": 355, "tensile_strength": 510},
        {"yield_strength": 170, "tensile_strength": 480},  # 0.45 Rm is above its yield
        {"yield_strength": 2200, "vickers_hardness": 800},  # the uniform law's ψ is negative
    ],
)
def test_a_data_sheet_builds_every_model(sheet):
    card = steel(**sheet)
    answers = [
        khazhinsky.Model.from_material(card).endurance_limit("bending"),
        mcevily.Model.from_material(card).fatigue_limit(100e-6),
        karzov.Model.from_material(card).growth_rate(30, 0.1),
        vergani.Model.from_material(card).life(1.0),
    ]
    assert all(0 < answer < np.inf for answer in answers)
    for key, quantity in CARD_KEYS.items():
        if found := card.resolve(key):
            assert quantity.accepts(found.value)
            assert found.origin.startswith("given" if key in sheet else "estimated: ")


@pytest.mark.parametrize("column", ["vickers_hardness [HV]", "tensile_strength [MPa]"])
def test_a_bending_limit_from_a_data_sheet_matches_360_steels(external, column):
    tests = pd.read_csv(external / "nims_rotating_bending.csv")
    card = steel().varied({column.split()[0]: tests[column].to_numpy(float)})
    ratio = (
        khazhinsky.Model.from_material(card).endurance_limit("bending")
        / tests["rotating_bending_limit [MPa]"]
    )
    assert abs(ratio - 1).mean() < 0.08
    assert (ratio > 1.1).mean() <= 0.05


def test_the_limit_is_level_above_400_hv_and_points_to_the_defect_model():
    card = steel(vickers_hardness=700)
    assert card.value("axial_fatigue_limit") == pytest.approx(1.4 * 400)
    assert "defect model" in card.cautions(["axial_fatigue_limit"])[0]
    assert steel(vickers_hardness=390).cautions(["axial_fatigue_limit"]) == []


def test_scm435_from_its_data_sheet_lives_as_long_as_from_its_card():
    sheet, card = (
        mcevily.Model.from_material(material).life(250, 200e-6)
        for material in (steel(yield_strength=851, vickers_hardness=324), "SCM435")
    )
    assert 0.5 < sheet / card <= 1


def test_the_uniform_material_law_by_hand():
    card = steel(tensile_strength=1000, youngs_modulus=200e3)  # ψ = 1.375 − 125 × 0.005
    values = [card.value(key) for key in (*CURVE, *BASQUIN, *COFFIN_MANSON, ENERGY[1])]
    assert values == pytest.approx([1650, 0.15, 1500, -0.087, 0.59 * 0.75, -0.58, -0.667])


def test_a_measured_limit_keeps_the_papers_microplastic_ratio():
    assert steel(axial_fatigue_limit=300, vickers_hardness=250).value("microplastic_ratio") == 0.1
    card = steel(vickers_hardness=250)
    assert card.value("microplastic_ratio") == 0.02
    assert card.varied({"axial_fatigue_limit": np.array([340, 360])}).value("microplastic_ratio") == 0.02


@pytest.mark.parametrize("pair", [CURVE, BASQUIN, COFFIN_MANSON, ENERGY])
@pytest.mark.parametrize("given", [0, 1])
def test_half_a_pair_is_not_completed_from_the_tensile_strength(pair, given):
    card = steel(tensile_strength=580, **{pair[given]: load_material("Fe510")[pair[given]]})
    with pytest.raises(InputError, match="give both or neither"):
        card.require(pair[1 - given])


def test_measured_strain_life_constants_give_their_own_cyclic_curve():
    card = steel(
        tensile_strength=500, **dict(zip(BASQUIN + COFFIN_MANSON, [900, -0.1, 0.4, -0.5], strict=True))
    )
    coefficient, exponent = map(card.value, CURVE)
    assert coefficient * (0.4 * 1e4**-0.5) ** exponent == pytest.approx(900 * 1e4**-0.1)


def test_arrays_pass_through_a_chain_of_estimates():
    card, hardness = steel(brinell_hardness=200, yield_strength=400), [150, 300, 600]
    for key in ("energy_coefficient", "hardening_modulus", "axial_fatigue_limit"):
        each = [steel(brinell_hardness=value, yield_strength=400).value(key) for value in hardness]
        assert card.varied({"brinell_hardness": np.array(hardness)}).value(key) == pytest.approx(each)
        assert {"brinell_hardness", "vickers_hardness"} <= card.sources(key)
    assert card.sources("yield_strength") == set()


@pytest.mark.parametrize(
    ("card", "is_steel", "is_ferritic", "caution"),
    [
        ({"material_class": "Low-alloy Steel"}, True, True, None),
        ({"material_class": "martensitic stainless steel"}, True, True, None),
        ({"material_class": "steel", "name": "aluminium-killed 1010"}, True, True, None),
        ({}, True, True, "no material_class"),
        ({"material_class": "austenitic stainless steel"}, True, False, "austenitic"),
        ({"material_class": "duplex"}, True, False, "austenitic"),
        ({"material_class": "stainless steel"}, True, False, "austenitic"),
        ({"material_class": "steel", "name": "AISI 316L"}, True, False, "austenitic"),
        ({"material_class": "aluminium"}, False, False, "steel only"),
        ({"material_class": "ferritic cast iron"}, False, False, "steel only"),
        ({"material_class": "steel", "youngs_modulus": 70e3}, False, False, "not that of a steel"),
        *(
            ({"name": name}, False, False, "not the name of a steel")
            for name in ("7075-T6", "AlSi10Mg", "EN AW-6082", "Al 2024", "Ti64", "IN718", "EN-GJS-500")
        ),
        ({"name": "34CrAlNi7"}, True, True, "no material_class"),
    ],
)
def test_the_kind_of_metal_decides_estimates_and_warnings(card, is_steel, is_ferritic, caution):
    card = load_material(card | {"tensile_strength": 550})
    assert (card.is_steel, card.is_ferritic) == (is_steel, is_ferritic)
    assert [caution in text for text in card.cautions([])] == ([True] if caution else [])
    for key in ("axial_fatigue_limit", "element_size", *CURVE, *ENERGY):
        assert bool(card.resolve(key)) == is_steel


@pytest.mark.parametrize(
    ("card", "key", "caution"),
    [
        ({"tensile_strength": 2300}, "energy_coefficient", "outside the 300 to 1800 MPa"),
        ({"yield_strength": 1200}, "closure_rate", "328 to 851"),
        ({"yield_strength": 170, "tensile_strength": 480}, "axial_fatigue_limit", "0.9 of the yield"),
        ({"vickers_hardness": 32, "tensile_strength": 1000}, "axial_fatigue_limit", "hardness scale"),
        ({"yield_strength": 480, CURVE[0]: 1777, CURVE[1]: 0.133}, "hardening_modulus", "yields at 778 MPa"),
        (dict(load_material("A533B-stress")), CURVE[0], "contradict each other"),
    ],
)
def test_a_doubtful_constant_is_warned_of(card, key, caution):
    assert any(caution in text for text in steel(**card).cautions([key]))


@pytest.mark.parametrize("name", ["S35C", "SCM435", "18G2A", "Fe510"])
def test_a_sound_card_gets_no_warning(name):
    assert load_material(name).cautions(CARD_KEYS.keys() - {"element_size"}) == []


def test_a_missing_constant_names_what_would_estimate_it():
    with pytest.raises(
        InputError, match=r"lacks axial_fatigue_limit \(or vickers_hardness.*tensile_strength"
    ):
        khazhinsky.Model.from_material({"yield_strength": 600})
    with pytest.raises(InputError, match="estimated only for steel"):
        vergani.Model.from_material({"material_class": "titanium", "tensile_strength": 950})


def test_no_rule_for_steel_serves_another_metal():
    card = load_material({"material_class": "aluminium", "vickers_hardness": 175, "yield_strength": 500})
    assert not [key for key in CARD_KEYS if CARD_KEYS[key].unit and key not in card and card.resolve(key)]
    with pytest.raises(InputError, match="only for steel; the material class is 'aluminium'"):
        khazhinsky.Model.from_material(card)


def test_four_constants_imply_the_cyclic_curve_whatever_the_modulus(cases):
    card = load_material(cases / "four-constants.toml")  # n′ = b/c and K′ = σ′f / ε′f^n′
    assert [card.value(key) for key in CURVE] == pytest.approx([719.5, 0.1466], rel=5e-4)
    with pytest.raises(InputError, match="Young's modulus of 165,000 MPa"):
        card.require("axial_fatigue_limit")
