import numpy as np
import pytest

from fatigue_lib.mechanics import CentreCrack, CompactTension, EdgeCrack
from fatigue_lib.mechanics.sections import Large, Plate, PlateWithHole, Round, failure_line


def test_a_notched_plate_has_the_k_of_the_gross_section_under_the_same_force_or_moment():
    plate = Plate(0.01, 0.05)
    assert plate.k(0.005, 0) == pytest.approx(EdgeCrack(0.05)(0.015, 0.8))
    assert plate.k(0.005, 1) == pytest.approx(EdgeCrack(0.05, "bending")(0.015, 0.8**2))
    assert PlateWithHole(0.005, 0.05).k(0.005, 0) == pytest.approx(CentreCrack(0.05)(0.01, 0.8))


def test_a_force_at_the_edge_gives_about_the_k_of_a_compact_specimen():
    # On a ligament of 0.06 m, 1 N at the load line gives F/Bb and 6·F·0.07/Bb².
    membrane, bending = 1e-6 / (0.01 * 0.06), 6e-6 * 0.07 / (0.01 * 0.06**2)
    k = (membrane + bending) * Plate(0.04, 0.1).k(0.01, bending / (membrane + bending))
    assert k == pytest.approx(CompactTension(0.1, 0.01)(0.05, 1), rel=0.06)


def test_a_grooved_bar_meets_the_limits_of_a_shallow_and_a_deep_ring_crack():
    assert Round(1e-6, 0.1).k(0, 0) == pytest.approx(Large(1e-6).k(0, 0), rel=0.003)
    # A deep ring crack has K = σ·√(πb)/2 in tension and 3/8 of σ·√(πb) in bending (Benthem and Koiter).
    assert Round(0.5, 0.001).k(0, np.array([0, 1])) == pytest.approx(
        np.sqrt(np.pi * 5e-4) * np.array([1 / 2, 3 / 8]), rel=0.002
    )


def test_a_surface_crack_in_a_bar_meets_shin_and_cais_value():
    # Int J Fracture 129 (2004) 239, second-hand: Y = 0.79 at the deepest point, for a/d = 0.2 and a/c = 0.4.
    assert Round(0, 0.05).k(0.01, 0) / np.sqrt(np.pi * 0.01) == pytest.approx(0.79, rel=0.03)


def test_collapse_of_a_plate_is_that_of_the_rectangular_stress_block():
    assert Plate(0, 0.05).reference(0.01, 0, 150) == pytest.approx(100 / 0.8**2)
    # Pin-loaded, the ligament holds √(1 − 2x + 2x²) − x of the uncracked load.
    assert 1 / Plate(0, 0.05).reference(0.01, 1, 0) == pytest.approx(np.sqrt(1 - 0.4 + 0.08) - 0.2)


def test_the_failure_line_starts_at_one_and_falls_without_a_step():
    line = failure_line(np.linspace(0, 1.5, 3001), 2e5, 400, 600)
    assert line[0] == 1
    assert np.all((np.diff(line) <= 0) & (np.diff(line) > -0.002))
