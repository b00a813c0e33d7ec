"""What must hold for any steel and any part. The cases are random, but seeded."""

from dataclasses import replace

import numpy as np
import pytest

from fatigue_lib import Load, Part, assess
from fatigue_lib.assessment.steel import STEEL_KEYS
from fatigue_lib.inputs.estimates import BASQUIN, COFFIN_MANSON, CURVE

SEEDS = range(8)


def case(seed, notched=None, flawed=None):
    """Return a card, a part and a load near the part's fatigue limit."""
    draw = np.random.default_rng(seed)
    strength = draw.uniform(400, 1500)
    card = {"tensile_strength": strength, "yield_strength": strength * draw.uniform(0.55, 0.95)}
    if draw.random() < 0.5:
        card["fracture_toughness"] = draw.uniform(50, 150)
    shape = [None, "plate", "plate_hole", "round"][seed % 4]
    about = {"shape": shape, "loading": str(draw.choice(["axial", "bending"]))}
    if shape == "round":
        about |= {
            "diameter": draw.uniform(0.01, 0.1),
            "loading": str(draw.choice(["axial", "bending", "torsion"])),
        }
    elif shape:
        about["width"] = draw.uniform(0.06, 0.2)
    if shape == "plate_hole" or (draw.random() < 0.7 if notched is None else notched):
        about |= {"kt": draw.uniform(1.5, 4), "root_radius": 10 ** draw.uniform(-4, -2.7)}
    if draw.random() < 0.3 if flawed is None else flawed:
        about["sqrt_area"] = 10 ** draw.uniform(-5, -3)
    if draw.random() < 0.3:
        about["roughness"] = draw.uniform(2e-6, 50e-6)
    if draw.random() < 0.25:
        about |= {"residual_stress": strength * draw.uniform(-0.5, 0.3), "residual_depth": 2e-4}
    if draw.random() < 0.3:
        load = Load.from_history(draw.normal(draw.uniform(-30, 30), 40, 40))
    else:
        load = Load.constant(100, draw.choice([-3, -1, -1, 0, 0.5]))
    part = Part(**about)
    limit = assess(card, part, load).strength(np.inf)
    return card, part, load.scaled(limit * draw.uniform(1.05, 1.5))


def never_rises(lives, by=1e-3):
    return np.all(lives[1:] <= lives[:-1] * (1 + by))


@pytest.mark.parametrize("seed", SEEDS)
def test_life_and_its_bound_never_rise_with_the_load(seed):
    card, part, load = case(seed)
    found = assess(card, part, load.scaled(np.geomspace(0.4, 6, 120)))
    assert all(map(never_rises, (*found.life[:2], *found.first_crack[:2])))
    assert np.all(found.life.lower <= found.life.value)
    assert np.all(found.first_crack.value <= found.life.value * (1 + 1e-9))
    assert np.all((found.life.lower > 0) == (found.life.value > 0))
    assert np.isinf(found.life.value[0])


@pytest.mark.parametrize("seed", SEEDS)
def test_life_never_rises_with_the_mean_the_notch_the_roughness_or_the_defect(seed):
    card, part, load = case(seed, notched=True, flawed=False)
    means = Load.constant(load.stress_amplitude, mean_stress=np.linspace(0, card["tensile_strength"], 60))
    assert never_rises(assess(card, part, means).life.value)
    for change in (
        {"kt": (1 + np.sqrt(2e-3 / part.root_radius)) * np.geomspace(1, 2.5, 60), "notch_depth": 2e-3},
        {"kt": np.geomspace(1.5 if part.shape == "plate_hole" else 1, 5, 60)},
        {"roughness": np.geomspace(1e-7, 3e-4, 60)},
        {"sqrt_area": np.geomspace(1e-7, 4e-3, 60)},
        {"a0": np.geomspace(1e-7, 4e-3, 60)},
    ):
        assert never_rises(assess(card, replace(part, **change), load).life.value), list(change)


@pytest.mark.parametrize("seed", SEEDS)
def test_life_has_no_jump(seed):
    """Halving the largest step of a sweep, again and again, makes it vanish unless it is a jump."""
    card, part, load = case(seed, notched=True, flawed=False)
    sweeps = {
        (1, 1.5): lambda x: assess(card, part, load.scaled(x)),
        (1e-8, 2e-3): lambda x: assess(card, replace(part, a0=x), load),
        (float(part.kt), 5): lambda x: assess(card, replace(part, kt=x), load),
    }
    for (low, high), found_at in sweeps.items():
        floor = 0.02 * found_at(low).life.value + 1
        for _ in range(3):
            points = np.geomspace(low, high, 40)
            lives = found_at(points).life.value
            steps = abs(np.diff(np.log(lives + floor)))
            low, high = points[steps.argmax() :][:2]
        assert steps.max() < 0.05


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed % 4 != 2])
def test_a_vanishing_notch_or_defect_gives_the_smooth_part(seed):
    card, smooth, load = case(seed, notched=False, flawed=False)
    expected = assess(card, smooth, load)
    for change in ({"kt": 1.00001, "root_radius": 1e-3}, {"kt": 3, "root_radius": 1e-11}, {"a0": 1e-11}):
        found = assess(card, replace(smooth, **change), load)
        assert found.life[:2] == pytest.approx(expected.life[:2], rel=0.02)
    assert found.fatigue_limit.value == pytest.approx(expected.fatigue_limit.value, rel=1e-3)


@pytest.mark.parametrize("ratio", [-1, 0.1])
def test_a_very_sharp_notch_gives_the_crack_of_its_depth(ratio):
    notch = Part("plate", 0.05, kt=50, root_radius=3e-6, notch_depth=2e-3)
    notched = assess("SCM435", notch, Load.constant(120 / 0.96, ratio))  # the same force, on the net section
    cracked = assess("SCM435", Part("plate", 0.05, a0=2e-3), Load.constant(120, ratio))
    assert notched.life.value == pytest.approx(cracked.life.value, rel=0.05)
    assert 0.96 * notched.fatigue_limit.value == pytest.approx(cracked.fatigue_limit.value, rel=0.05)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_cycle_as_a_history_and_a_typed_estimate_change_nothing(seed):
    card, part, load = case(seed)
    peak, trough = load.peak, load.trough
    expected = assess(card, part, Load.constant((peak - trough) / 2, mean_stress=(peak + trough) / 2)).life[
        :2
    ]
    assert assess(card, part, Load.from_history([trough, peak])).life[:2] == pytest.approx(expected)
    twice = Load.from_history([trough, peak, trough * (1 - 1e-9), peak])
    assert 2 * assess(card, part, twice).life.value == pytest.approx(expected[0], rel=1e-4)
    steady = Load.from_history([trough, peak])
    used = assess(card, part, steady).card
    for keys in (STEEL_KEYS, BASQUIN, BASQUIN + COFFIN_MANSON, CURVE, ["axial_fatigue_limit"]):
        typed = card | {key: used.value(key) for key in keys}
        assert assess(typed, part, steady).life[:2] == pytest.approx(expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_safety_factor_is_the_factor_that_leaves_the_required_life(seed):
    card, part, load = case(seed)
    life = assess(card, part, load).life.value
    required = np.array([0.5, 0.999, 1.001, 3, np.inf]) * max(life, 1)
    found = assess(card, part, load, required_life=required)
    factor = found.safety_factor.value
    assert ((factor < 1) == (life < required)).all()
    assert np.all(assess(card, part, load.scaled(0.9999 * factor)).life.value >= required)
    assert np.all(assess(card, part, load.scaled(1.0001 * factor)).life.value < required)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_is_no_lower_in_bending_than_under_axial_load(seed):
    card, part, load = case(seed)
    loads = load.scaled(np.geomspace(0.6, 3, 30))
    bent = assess(card, replace(part, loading="bending"), loads).life.lower
    pulled = assess(card, replace(part, loading="axial"), loads.scaled([[1], [-1]])).life.lower
    assert np.all(bent >= 0.999 * pulled.min(axis=0))  # a bent part bears the load in both signs


@pytest.mark.parametrize("seed", SEEDS)
def test_more_compression_never_lengthens_a_life_under_a_residual_tension(seed):
    card, part, _ = case(seed, flawed=True)
    part = replace(part, residual_stress=0.8 * card["yield_strength"], residual_depth=2e-3)
    found = assess(card, part, Load.constant(100, mean_stress=-150).scaled(np.geomspace(0.1, 8, 80)))
    assert all(map(never_rises, found.life[:2]))


def test_a_small_pore_at_a_pressed_hole_has_one_limit():
    card, part = {"yield_strength": 974, "tensile_strength": 1100}, Part("plate_hole", 0.08, root_radius=0.02)
    load = Load.constant(164, mean_stress=-220).scaled(np.linspace(1, 2.8, 60))
    assert all(map(never_rises, assess(card, replace(part, sqrt_area=3e-5), load).life[:2]))
