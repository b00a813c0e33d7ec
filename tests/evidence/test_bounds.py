import subprocess
import sys
from itertools import product

import numpy as np
import pytest

from fatigue_lib import InputError, data, load_material
from fatigue_lib.evidence import bounds
from fatigue_lib.mechanics import BS7910, CentreCrack, Limited, Paris, crack_life
from fatigue_lib.papers import khazhinsky

SHEET = {"material_class": "steel", "yield_strength": 500, "tensile_strength": 700}
PARIS = {"paris_coefficient": 1e-11, "paris_exponent": 3}
FITTED = SHEET | PARIS | {"fitted": "paris_coefficient, paris_exponent"}
LAWS = ("forman", "paris", "walker", "bs7910", "bs7910_upper", "mcevily", "karzov")
ALL_FITTED = (
    dict(load_material("S355"))
    | PARIS
    | {
        "axial_fatigue_limit": 300,
        "microplastic_ratio": 0.1,
        "forman_coefficient": 1e-9,
        "walker_coefficient": 1e-11,
        "element_size": 2e-6,
        "energy_coefficient": 500,
        "energy_exponent": -0.6,
        "fitted": "microplastic_ratio, paris_coefficient, forman_coefficient, walker_coefficient, "
        "element_size, energy_coefficient",
        "vergani_fit": "cycles 1e3 to 1e5",
        "karzov_fit": "stress_ratio 0.1",
        "gasiak_fit": "stress_ratio 0.1",
    }
)
CARDS = [SHEET, FITTED, ALL_FITTED, "Fe510", SHEET | {"axial_fatigue_limit": 300}]


def every_bound(card, laws=LAWS):
    card = load_material(card)
    for ratio, biaxiality in product((-3, -1, 0.1, 0.5), (-1, 0, 1)):
        yield from (bounds.khazhinsky_bound(card, loading, ratio) for loading in khazhinsky.LOADINGS)
        yield bounds.mcevily_bound(card, biaxiality, ratio)
        yield from (bounds.growth_bound(card, law, ratio) for law in laws)
        for given in ("stress", "strain", "nominal"):
            yield bounds.vergani_bound(card, given, biaxiality)


@pytest.mark.parametrize("card", CARDS)
def test_every_case_of_a_steel_has_a_bound_below_its_prediction_and_a_plain_sentence(card):
    for stress, life, sentence in every_bound(card):
        assert 0 < stress <= 1
        assert 0 < life <= 1
        assert stress * life < 1
        assert sentence.startswith("The lower bound ")
        assert "steel" in sentence
        assert not set("()_") & set(sentence)


def test_each_reachable_route_has_a_row_and_each_row_is_reachable(monkeypatch):
    row_of, reached = bounds.row_of, set()
    monkeypatch.setattr(bounds, "row_of", lambda route: reached.add(route) or row_of(route))
    for card in (*CARDS, SHEET | {"material_class": "austenitic stainless steel"}):
        assert list(every_bound(card))
    reached = {(route.model, route.name) for route in reached}
    table = data.table("measured/bounds")
    shipped = set(table[table["model"].isin(dict(reached))][["model", "route"]].itertuples(False, None))
    # A hardness counts as a data sheet, whose bound is wider.
    assert shipped ^ reached == {("Khazhinsky", "bending, from hardness")}


def test_a_route_of_one_or_two_steels_pools_with_a_neighbour():
    thin = data.table("measured/bounds").query("steels <= 2")
    # That row is only the factor on life that is left at the pooled limit's raised load.
    assert thin["route"].tolist() == ["defect life"]


@pytest.mark.parametrize("ratio", [-3, -1, 0, 0.5, 0.9])
@pytest.mark.parametrize(
    "more",
    [
        {},
        {"axial_fatigue_limit": 350},
        {"axial_fatigue_limit": 350, "microplastic_ratio": 0.02},
        {"axial_fatigue_limit": 480, "microplastic_ratio": 0.2},
    ],
)
def test_a_stress_gradient_never_lowers_a_bound(more, ratio):
    card = load_material(SHEET | more)

    def lower(loading, q):
        model = khazhinsky.Model.from_material(card)
        model = khazhinsky.Model(model.axial_fatigue_limit, model.microplastic_ratio, bending_factor=q)
        limit = min(model.endurance_limit(loading, ratio), bounds.static_amplitude(700, loading, ratio))
        return limit * bounds.khazhinsky_bound(card, loading, ratio).stress

    for q in khazhinsky.BENDING_FACTORS.values():
        assert lower("bending", q) >= lower("axial", q) * (1 - 1e-9)
    assert lower("torsion_solid", 1.7) >= lower("torsion_tube", 1.7) * (1 - 1e-9)


@pytest.mark.parametrize("upper", [False, True])
def test_the_bound_of_bs_7910_does_not_hang_on_its_step(upper):
    law, card = Limited(BS7910(upper), fracture_toughness=100), load_material(SHEET)

    def lower(ratio):
        bound = bounds.growth_bound(card, "bs7910_upper" if upper else "bs7910", ratio)
        return bound.life * life(bounds.bounding_law(law), ratio, bound.stress)

    def life(law, ratio, factor=1):
        return crack_life(law, CentreCrack(0.2), 40 / factor, 1e-3, 0.02, ratio)

    assert life(law, 0.499) > 100 * life(law, 0.5)
    assert lower(0.499) == pytest.approx(lower(0.5), rel=0.01)
    assert lower(0.5) < life(law, 0.5)
    assert bounds.bounding_law(law).fracture_toughness == 100
    assert bounds.bounding_law(paris := Paris(1e-11, 3)) is paris


@pytest.mark.parametrize("law", ["bs7910", "bs7910_upper", "karzov"])
@pytest.mark.parametrize(
    "card", [{"yield_strength": 1500, "tensile_strength": 1700}, {"vickers_hardness": 500}]
)
def test_an_unfitted_law_is_untested_on_a_steel_beyond_its_range(law, card):
    stress, life, sentence = bounds.growth_bound(load_material(card), law, 0)
    assert np.isnan([stress, life]).all()
    assert "700 MPa" in sentence


def test_another_metal_is_untested():
    for stress, life, sentence in every_bound(FITTED | {"material_class": "aluminium"}):
        assert np.isnan([stress, life]).all()
        assert "untested" in sentence


def test_an_estimates_own_error_is_part_of_the_bound():
    sheet, measured = load_material(SHEET), load_material(SHEET | {"axial_fatigue_limit": 300})
    assert bounds.khazhinsky_bound(sheet, "axial", -1) < bounds.khazhinsky_bound(measured, "axial", -1)
    assert bounds.mcevily_bound(sheet).stress < bounds.mcevily_bound(measured).stress


def test_an_extension_says_that_it_borrows_and_gains_nothing():
    card = load_material("SCM435")
    tested, extended = bounds.mcevily_bound(card), bounds.mcevily_bound(card, -1, 0.5)
    assert "rests on" in tested.sentence
    assert "41 tests of 2 steels and on a similar" in tested.sentence  # a neighbour's tests are not counted
    assert "borrowed" in extended.sentence
    assert extended.stress <= tested.stress


def test_austenitic_steel_has_its_own_torsion_error_and_no_code_curve():
    card = load_material(SHEET | {"material_class": "austenitic stainless steel"})
    assert bounds.khazhinsky_bound(card, "torsion_solid", -1).stress < 1 / 1.53  # 316L's miss
    assert "untested" in bounds.growth_bound(card, "bs7910", 0).sentence


@pytest.mark.parametrize(
    ("record", "ratio", "geometry", "words"),
    [
        ("stress_ratio 0.1", 0.1, "", "fitted at this stress ratio"),
        ("stress_ratio 0 to 0.5", 0.3, "", "fitted at this stress ratio"),
        ("stress_ratio 0.1", 0.5, "", "fitted at another stress ratio"),
        ("stress_ratio 0.1", 0.8, "", "untested"),
        ("stress_ratio -1", -0.5, "", "untested"),
        ("geometry bar; stress_ratio -1", -1, "centre_crack", "untested"),
        ("geometry compact_tension; stress_ratio 0.1", 0.1, "centre_crack", "fitted at this stress ratio"),
        ("", 0.1, "", "borrowed"),
    ],
)
def test_a_growth_bound_follows_where_the_law_was_fitted(record, ratio, geometry, words):
    card = load_material(FITTED | {"gasiak_fit": record})
    assert words in bounds.growth_bound(card, "paris", ratio, geometry).sentence


def test_an_unknown_law_is_refused():
    with pytest.raises(InputError, match="did you mean 'paris'"):
        bounds.growth_bound(load_material(SHEET), "pariss", 0)


def test_bounds_need_no_heavy_import():
    code = "import sys, fatigue_lib.evidence.bounds; print({'pandas', 'scipy.stats'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
