"""Expected values are those of a separate calculation, or closed forms."""

import numpy as np
import pytest

from fatigue_lib.evidence import measurements
from fatigue_lib.studies.comparison import Study


def test_csn_steel():
    """Eq. 3's bracket, written out for n = 6, u₀th = 0.5 and ν = 0.3, is the same at every limit."""
    alpha, table = measurements.csn_limits()
    model = table.set_index(["loading", "stress_ratio"])["model"]
    assert model["axial"].tolist() == pytest.approx(table["measured"][:2].tolist(), rel=1e-3)

    def work(case, opening, elastic=1.0, plastic=1.0, flow=1.0):
        ratio = model[case] / model["axial", -1]
        return ratio**2 * (elastic * opening**2 / 2 + plastic * alpha * 6 / 7 * (flow * ratio) ** 5)

    others = [
        work(("axial", 0), 0.5),
        work(("bending", -1), 0.25, flow=1 / 1.7),
        work(("torsion_tube", -1), 0.25, 1.3, 1.5, 3**0.5),
    ]
    assert others == pytest.approx([work(("axial", -1), 0.25)] * 3)


def test_endos_holes():
    table = measurements.hole_limits()
    assert (100 * (table["McEvily"] / table["measured"] - 1)).tolist() == pytest.approx(
        [-7, -7, -15], abs=0.5
    )
    assert table["Murakami"][2] == pytest.approx(1.43 * 444 / 83 ** (1 / 6) / 1.18)


def test_torsion_limits_follow_table_1_and_the_classical_ratios():
    table = measurements.torsion_limits().set_index("steel")
    ratios = table[list(measurements.CRITERIA)].div(table["its limit"], axis=0)
    assert ratios.loc[["CSN 41 1523", "34Cr4", "316L"], "Khazhinsky"].tolist() == pytest.approx(
        [0.65, 0.57, 0.79], abs=0.005
    )
    assert ratios.iloc[0, 1:].tolist() == pytest.approx([136 / 230, 0.5774, 0.5], abs=0.003)
    assert measurements.error_table(table).set_index("model").loc["Tresca", "lowest [%]"] == round(
        100 * (206 / 328 - 1), 1
    )


def test_bs7910_converts_its_units_and_picks_its_stage():
    rates = measurements.bs7910_rate(np.array([200, 1000]) / np.sqrt(1000), 0.1)
    assert rates * 1e3 / [1.21e-26 * 200**8.16, 3.98e-13 * 1000**2.88] == pytest.approx([1, 1])
    assert measurements.bs7910_rate(np.sqrt(1000), 0.5) * 1e3 / (5.86e-13 * 1000**2.88) == pytest.approx(1)


def test_each_sae_1137_life_is_predicted_without_its_own_test():
    stress, strain, cycles = np.array(
        [[553, 522, 464, 405, 350], [9, 7, 5, 3, 2], [2117, 3699, 7384, 38552, 218749]]
    )
    work = stress * (strain / 1000 - stress / 208_000)  # Eq. 6's constant factor cancels
    line = np.polyfit(np.log(work), np.log(cycles), 1)
    last = np.exp(np.polyval(line, np.log(319 * (0.00175 - 319 / 208_000))))
    assert measurements.leave_one_out()["predicted"].iloc[-1] == pytest.approx(last)


def test_the_comparison_runs_on_any_card(samples):
    assert Study("A533B-strain").results == {}
    tests = Study("S35C", data=samples / "limits.csv").tests()
    assert tests.loc[0, ["measured", "Khazhinsky", "McEvily", "Tresca"]].tolist() == pytest.approx(
        [178, 0.79 * 230, 136, 115], rel=0.005
    )


def test_the_comparison_bounds_the_papers_limits_and_not_the_baselines():
    results = Study("S35C").results
    for model in ("Khazhinsky", "McEvily"):
        label = f"tube torsion limit by {model}"
        assert 0.5 < results[f"{label}, lower bound [MPa]"] / results[f"{label} [MPa]"] < 1
    assert len(results) == 6
    other = Study({"material_class": "aluminium", "axial_fatigue_limit": 140})
    assert [row.lower_bound for row in other.answer().rows[:1]] == ["untested"]
