"""The crack tip and the weld, against plain quadrature."""

import numpy as np
import pytest

from fatigue_lib import load_material
from fatigue_lib.papers.karzov import Model as KarzovModel
from fatigue_lib.runner.notebooks import build_study
from fatigue_lib.studies import karzov
from fatigue_lib.studies.karzov import weld_crack
from tests.studies.common import card_with


def test_karzov_finds_a_known_element_size(table):
    delta_k, ratio = np.array([8, 12, 20, 9.0]), [0, 0, 0.1, 0.6]
    rates = KarzovModel.from_material(dict(load_material("Fe510")) | {"element_size": 7e-7}).growth_rate(
        delta_k, ratio
    )
    study = build_study(
        "karzov", data=table({"dK [MPa√m]": delta_k, "da/dN [mm/cycle]": 1e3 * rates, "R": ratio})
    )
    assert 1e7 * study.card["element_size"] == pytest.approx(7, rel=1e-5)


def test_the_weld_takes_r_from_0_8_to_0():
    path = build_study("karzov").weld
    assert path["stress_ratio"].iloc[[0, -1]].tolist() == pytest.approx([0.8, 0], abs=0.01)
    assert path["cycles"].iloc[-1] < path["cycles_without"].iloc[-1]


def test_a_uniform_residual_stress_is_a_constant_r_and_a_compressive_one_arrests():
    model, a = KarzovModel.from_material("Fe510"), np.geomspace(2e-3, 0.02, 4001)
    life = np.trapezoid(1 / model.growth_rate(100 * np.sqrt(np.pi * a), 0.5), a)
    assert weld_crack(model, 100, [0, 1], [100, 100], 2e-3, 0.02)["cycles"].iloc[-1] == pytest.approx(
        life, rel=1e-5
    )
    assert weld_crack(model, 100, [0, 0.02], [100, -900], 2e-3, 0.02)["cycles"].iloc[-1] == np.inf


def test_the_weld_ends_where_kmax_with_the_residual_stress_reaches_the_toughness(warned):
    study = karzov.Study(card_with("Fe510", fracture_toughness=60), weld_stresses=[280, 280, 280])
    assert study.weld["crack_length"].iloc[-1] == pytest.approx((60 / 350) ** 2 / np.pi)
    assert study.results["life of the weld [cycles]"] == pytest.approx(
        study.weld["cycles"].iloc[-1], rel=1e-4
    )
    assert warned(study, "Fracture ends the weld's life")
    assert study.varied(delta_k=40, stress_ratio=0.5).results["growth rate [m/cycle]"] == np.inf
    assert study.varied(stress_range=400).results["life of the weld [cycles]"] == 0


def test_the_welds_bound_follows_its_own_stress_ratio(mild):
    card = mild | {"element_size": 2e-6, "fitted": "element_size", "karzov_fit": "stress_ratio 0.1"}
    weld = {"weld_stresses": [280, 280, 280], "stress_ratio": 0.1}  # R = 280/350 = 0.8
    study = karzov.Study(card, **weld)
    assert np.isnan(study.results["life of the weld, lower bound [cycles]"])
    assert np.isfinite(study.results["growth rate, upper bound [m/cycle]"])
    near = karzov.Study(card, weld_stresses=[8, 8, 8], stress_ratio=0.8, stress_range=100)
    assert np.isfinite(near.results["life of the weld, lower bound [cycles]"])


def test_a_compressive_profile_ends_where_it_was_last_given(mild, warned):
    short = karzov.Study(mild, weld_depths=[0, 2e-4], weld_stresses=[-300, -300], stress_range=150)
    ended = short.varied(weld_depths=[0, 2e-4, 2.001e-4], weld_stresses=[-300, -300, 0])
    assert short.results == pytest.approx(ended.results, rel=1e-3)
    assert np.isfinite(short.results["life of the weld [cycles]"])
    assert warned(short, "given to 200 µm only")


def test_an_estimated_element_size_is_warned_of_once(mild):
    cautions = [caution for caution in karzov.Study(mild).cautions if "too slow" in caution.text]
    assert [(caution.code, caution.decisive) for caution in cautions] == [("unfitted rate", True)]
