"""The shipped tables against other people's data, and the public bounds applied to it as a user would."""

import numpy as np
import pandas as pd
import pytest

from fatigue_lib import data, load_material
from fatigue_lib.evidence import bounds
from fatigue_lib.evidence.defects import MEROT_CARD
from fatigue_lib.mechanics import BS7910, root_ranges
from fatigue_lib.papers import karzov, khazhinsky, mcevily, vergani
from tools.validation import defects, growth, smooth, tables

STRENGTHS = ["yield_strength", "tensile_strength"]


def by_card(tests, **more):
    for strengths, own in tests.groupby(STRENGTHS):
        yield load_material(dict(zip(STRENGTHS, strengths, strict=True)) | more), own


def test_the_shipped_tables_are_those_of_the_data(external):
    for name, table in tables.tables(tables.trials(external)).items():
        pd.testing.assert_frame_equal(data.table(f"measured/{name}"), table, rtol=2e-3, check_dtype=False)


@pytest.mark.parametrize("name", ["bs7910", "bs7910_upper", "mcevily", "karzov"])
def test_an_unfitted_law_bounds_the_printed_steels_rates_or_says_untested(external, name):
    """All rates count here. Those above 1e-6 m/cycle, just before fracture, set no bound and are missed."""
    covered, rates = [], []
    for card, own in by_card(growth.printed_rates(external)):
        model = {"mcevily": mcevily.Model, "karzov": karzov.Model}.get(name)
        law = model.from_material(card).law if model else BS7910(upper=name == "bs7910_upper")
        bound = bounds.growth_bound(card, name, 0.1)
        if not np.isnan(bound.stress):
            delta_k, ratio, measured = own[["delta_k", "stress_ratio", "growth_rate"]].to_numpy().T
            covered += list(bounds.bounding_law(law)(delta_k / bound.stress, ratio) / bound.life >= measured)
            rates += list(measured)
    covered, rates = np.array(covered), np.array(rates)
    assert covered.size >= 70
    assert covered[rates <= 1e-6].mean() >= 0.95
    assert covered.mean() >= 0.9


@pytest.mark.parametrize("more", [{}, {"axial_fatigue_limit": 308}])
def test_the_bound_under_a_mean_stress_holds_on_fengs_pores(external, more):
    tests, card = defects.feng(external), load_material(MEROT_CARD | more)
    model, bound = mcevily.Model.from_material(card), bounds.mcevily_bound(card, 0, 0.1)
    stress, a0, cycles = tests[["stress_amplitude", "a0", "cycles"]].to_numpy().T
    assert np.isinf(model.life(stress, a0, stress_ratio=0.1)).sum() == 10  # as a separate calculation has it
    raised = np.minimum(stress / bound.stress, 0.999 * model.yield_amplitude(0, 0.1))
    assert (bound.life * model.life(raised, a0, stress_ratio=0.1) <= cycles).mean() >= 0.95
    assert (bound.stress * model.fatigue_limit(a0, 0, 0.1) < stress).mean() >= 0.95


@pytest.mark.parametrize("source", [smooth.nims_tests, smooth.printed_tests])
def test_the_bounds_from_a_data_sheet_hold_on_smooth_s_n_tests(external, source):
    tests = source(external).query("not survived")
    above_limit, above_life = [], []
    for card, own in by_card(tests[tests["slit_depth_mm"].isna()] if "slit_depth_mm" in tests else tests):
        limits, lives = khazhinsky.Model.from_material(card), vergani.Model.from_material(card)
        for (loading, ratio), series in own.groupby(["loading", "stress_ratio"]):
            stress = series["stress_amplitude"].to_numpy()
            limit = limits.endurance_limit(loading, ratio)
            limit = min(limit, bounds.static_amplitude(card["tensile_strength"], loading, ratio))
            above_limit += list(stress > limit * bounds.khazhinsky_bound(card, loading, ratio).stress)

            given = "stress" if loading == "axial" else "nominal"
            raised = 2 * stress * np.sqrt(2 / (1 - ratio)) / bounds.vergani_bound(card, given).stress
            if loading == "bending":
                curve = lives.cyclic_strength_coefficient, lives.cyclic_hardening_exponent
                raised = root_ranges(raised, 1, 206e3, *curve, plastic_factor=1.7)[0]
            above_life += list(series["cycles"] >= lives.life(lives.plastic_energy(raised)))
    assert np.mean(above_limit) >= 0.95
    assert np.mean(above_life) >= 0.9
