import damocles
import numpy as np
import pandas as pd
import pytest
from damocles import spectrum as peer
from numpy.testing import assert_allclose
from scipy.integrate import quad

from fatigue_lib import InputError
from fatigue_lib.mechanics import (
    BS7910,
    CentreCrack,
    ConstantY,
    EdgeCrack,
    Forman,
    Limited,
    Paris,
    Walker,
    condense,
    count_cycles,
    crack_life,
    growth_shares,
    spectrum_life,
)
from fatigue_lib.papers import karzov, mcevily

PARIS = Paris(1e-11, 3)
BLOCKS = pd.DataFrame(
    {
        "stress_range": [200, 120, 60, 30, 150],
        "mean_stress": [50, 90, 100, 15, -80],
        "count": [1, 6, 40, 300, 9],
    }
)
LAWS = {
    "Forman": Forman(1e-9, 2.7, 80),
    "Walker": Walker(1e-11, 4, 0.5),
    "BS 7910": BS7910(),
    "threshold": Limited(PARIS, 4),
    "McEvily": mcevily.Model.from_material("S35C").law,
    "Karzov": karzov.Model.from_material("Fe510").law,
}


def growth(law, k_per_stress, spectrum):
    """Return each class's growth in one repeat."""
    ranges, means, counts = spectrum.to_numpy(float).T[:3]
    peaks = means + ranges / 2
    rates = np.zeros(len(peaks))
    rates[peaks > 0] = law(k_per_stress * ranges[peaks > 0], ((means - ranges / 2) / peaks)[peaks > 0])
    return counts * rates


@pytest.fixture(scope="module")
def noise():
    return count_cycles(np.random.default_rng(1).normal(40, 35, 30_000), repeated=True)


def test_the_example_of_astm_e1049():
    counted = count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    assert counted.groupby("stress_range")["count"].sum().to_dict() == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    closed = count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2], repeated=True)
    assert closed.to_numpy().tolist() == [[9, 0.5, 1], [7, 0.5, 1], [4, 1, 1], [3, -0.5, 1]]


@pytest.mark.parametrize("seed", range(5))
def test_untidy_records_count_as_in_damocles(seed):
    history = (
        np.random.default_rng(seed).integers(-3, 4, 300).repeat(2).cumsum().clip(-20, 25)
    )  # with plateaus

    def counts(table):
        return table.groupby(["stress_range", "mean_stress"])["count"].sum()

    def theirs(record):
        return counts(pd.DataFrame(peer.rainflow(record), columns=BLOCKS.columns))

    assert counts(count_cycles(pd.Series(history, index=history))).to_dict() == theirs(history).to_dict()
    one_more = theirs(np.tile(history, 3)).sub(theirs(np.tile(history, 2)), fill_value=0)
    assert counts(count_cycles(history, repeated=True)).to_dict() == one_more[one_more != 0].to_dict()


def test_a_ramp_is_half_a_cycle_or_a_whole_one_if_repeated():
    assert count_cycles([0, 10]).to_numpy().tolist() == [[10, 5, 0.5]]
    assert count_cycles([0, 5, 10], repeated=True).to_numpy().tolist() == [[10, 5, 1]]


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ([0, np.nan, 5], "history = nan"),
        ([3, 3, 3], "never changes"),
        ([], "no cycles"),
        ([[1, 2], [3, 4]], "shape"),
    ],
)
def test_a_bad_history_is_refused(history, message):
    with pytest.raises(InputError, match=message):
        count_cycles(history)


@pytest.mark.parametrize(
    ("spectrum", "message"),
    [
        ([0, 100, 0], "needs the columns"),
        (BLOCKS.drop(columns="count"), "needs the columns"),
        (BLOCKS[:0], "no cycles"),
        (BLOCKS.assign(count=-1), "count = -1"),
        (BLOCKS.assign(mean_stress=np.nan), "mean_stress = nan"),
    ],
)
def test_a_bad_spectrum_is_refused(spectrum, message):
    with pytest.raises(InputError, match=message):
        spectrum_life(PARIS, ConstantY(), spectrum, 1e-3, 0.01)


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
class TestEveryLaw:
    @pytest.mark.parametrize("ratio", [-1, 0.1, 0.5])
    def test_a_constant_history_gives_the_constant_amplitude_life(self, law, ratio):
        spectrum = count_cycles([170.3, 170.3 * ratio] * 7, repeated=True)
        expected = crack_life(law, EdgeCrack(0.05), 170.3 * (1 - ratio), 1e-3, 0.03, ratio)
        assert 7 * spectrum_life(law, EdgeCrack(0.05), spectrum, 1e-3, 0.03) == pytest.approx(
            expected, rel=1e-4
        )

    def test_life_agrees_with_a_dense_sum(self, law):
        sizes, geometry = np.geomspace(1e-3, 0.012, 20_001), CentreCrack(0.05)
        k = geometry((sizes[1:] + sizes[:-1]) / 2, 1)
        rates = sum(
            n * law(k * span, (m - span / 2) / (m + span / 2)) for span, m, n in BLOCKS[:4].to_numpy()
        )
        expected = (np.diff(sizes) / rates).sum()
        assert spectrum_life(law, geometry, BLOCKS, 1e-3, 0.012) == pytest.approx(expected, rel=1e-4)

    def test_a_long_count_is_merged_without_moving_the_life(self, law, noise):
        x, weights = np.polynomial.legendre.leggauss(30)
        sizes = 2e-3 * 5 ** ((x + 1) / 2)
        expected = np.log(5) / 2 * weights @ [a / growth(law, np.sqrt(np.pi * a), noise).sum() for a in sizes]
        assert spectrum_life(law, ConstantY(), noise, 2e-3, 0.01) == pytest.approx(expected, rel=1e-3)

    def test_a_share_is_the_lifes_response_to_that_class(self, law):
        def life(counts):
            return spectrum_life(law, ConstantY(), BLOCKS.assign(count=counts), 1e-3, 0.01)

        response = [
            100 * np.log(life(BLOCKS["count"]) / life(BLOCKS["count"] * np.exp(0.01 * one)))
            for one in np.eye(5)
        ]
        assert growth_shares(law, ConstantY(), BLOCKS, 1e-3, 0.01)["share"].tolist() == pytest.approx(
            response, abs=5e-3
        )


def test_life_agrees_with_a_cycle_by_cycle_sum():
    a, repeats = 1e-3, 0
    while a < 0.01:
        repeats += 1
        for span, count in ((200, 1), (120, 6), (60, 40), (30, 300)):
            for _ in range(count if span * (np.pi * a) ** 0.5 > 4 else 0):
                a += 2e-10 * (span * (np.pi * a) ** 0.5) ** 3
    life = spectrum_life(Limited(Paris(2e-10, 3), 4), ConstantY(), BLOCKS, 1e-3, 0.01)
    assert life == pytest.approx(repeats, rel=1e-3)


def test_life_and_fracture_agree_with_damocles():
    classes = [peer.CycleClass(100, 0.5, 2), peer.CycleClass(160, 0, 1), peer.CycleClass(40, 0.2, 50)]
    law, a0 = damocles.WalkerLaw(1e-11, 3.3, 0.6), np.array([1e-3, 4e-3])
    expected = damocles.grow_spectrum(a0, peer.Spectrum(classes), damocles.ThroughCrack(), law, 40)
    spectrum = {"stress_range": [100, 160, 40], "mean_stress": [150, 80, 30], "count": [2, 1, 50]}
    life = spectrum_life(Walker(1e-11, 3.3, 0.6, 40), ConstantY(), spectrum, a0, 0.1)
    assert_allclose(life, expected.cycles_to_failure, rtol=1e-4)


def test_a_rare_peak_ends_the_life_but_one_that_never_occurs_does_not():
    def life(peak, count, law=PARIS, **limits):
        spectrum = {"stress_range": [100, 0], "mean_stress": [50, peak], "count": [1, count]}
        return spectrum_life(law, ConstantY(), spectrum, 1e-3, 0.04, **limits)

    tough = Paris(1e-11, 3, 400 * np.sqrt(np.pi * 4e-3))
    assert life(400, 1e-9, tough) == pytest.approx(567_904, rel=1e-6)
    assert life(400, 0, tough) == pytest.approx(life(0, 0))
    assert life(900, 1, tough) == life(400, 1, yield_strength=350) == life(-400, 1, yield_strength=350) == 0


@pytest.mark.parametrize("law", [Paris(1e-11, 3, 30), Limited(PARIS, 3), Forman(1e-9, 3, 5)])
def test_compression_alone_grows_nothing(law):
    assert spectrum_life(law, ConstantY(), BLOCKS[4:], 1e-3, 0.01) == np.inf
    assert growth_shares(law, ConstantY(), BLOCKS[4:], 1e-3, 0.01)["share"].tolist() == [0]


def test_a_slow_start_just_below_a_common_classs_threshold_is_counted():
    threshold = 30 * np.sqrt(np.pi * 1.002e-3)
    spectrum = {"stress_range": [200, 30], "mean_stress": 100, "count": [1, 1e7]}

    def per_metre(a):
        return 1 / (1e-11 * (np.pi * a) ** 1.5 * (200**3 + 1e7 * 30**3 * (a > 1.002e-3)))

    expected = quad(per_metre, 1e-3, 0.01, points=[1.002e-3])[0]
    life = spectrum_life(Limited(PARIS, [threshold, 12]), ConstantY(), spectrum, 1e-3, 0.01)
    assert life == pytest.approx([expected, np.inf], rel=1e-6)


@pytest.mark.parametrize("threshold", [None, 4])
def test_constants_broadcast_against_sizes(threshold):
    def life(coefficient, width, a0):
        return spectrum_life(
            Limited(Paris(coefficient, 3, 50), threshold), EdgeCrack(width), BLOCKS, a0, 0.03, 400
        )

    arguments = np.array([[[1e-11]], [[3e-11]]]), np.array([[0.04], [0.2]]), np.array([1e-4, 1e-3, 0.02])
    assert_allclose(life(*arguments), np.vectorize(life)(*arguments), rtol=1e-6)
    assert life(1e-11, 0.04, []).shape == (0,)
    with pytest.raises(InputError, match="one crack"):
        growth_shares(Paris([1e-11, 2e-11], 3), ConstantY(), BLOCKS, 1e-3, 0.01)


@pytest.mark.parametrize("steps", [2, 8, 32])
def test_condensing_keeps_the_extremes_and_its_error_bound(noise, steps):
    merged = condense(noise, steps)
    assert len(merged) < 0.6 * len(noise)
    for sign in (1, -1):
        assert max(merged.eval(f"stress_range / 2 + {sign} * mean_stress")) == max(
            noise.eval(f"stress_range / 2 + {sign} * mean_stress")
        )
    for m in (0, 2, 3, 4, 8):
        ours, exact = (table["count"] @ table["stress_range"] ** m for table in (merged, noise))
        assert ours == pytest.approx(exact, rel=m * abs(m - 3) * (np.log(2) / steps) ** 2 / 7 + 1e-12)


def test_condensing_mixes_no_cycles_across_a_step_of_a_law(noise):
    def counts(table):
        top = table["mean_stress"] / table["stress_range"] + 0.5
        return [table["count"][top > edge].sum() for edge in (0, 1, 2)]

    assert counts(condense(noise, 3)) == counts(noise)
    assert len(condense(BLOCKS[:1])) == 1
