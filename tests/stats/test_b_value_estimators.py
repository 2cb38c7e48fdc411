from decimal import ROUND_FLOOR, Decimal
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

from shakefit.core.errors import NotEstimableError
from shakefit.stats.b_value import Tally, b_positive, b_value, same_b_p_value
from shakefit.stats.binning import Grid, detect_grid
from shakefit.stats.completeness import b_stability, completeness_error, maximum_curvature


def synthetic(n, b=1.0, mc=2.0, width=0.0, seed=0):
    return Grid(width).rounded(mc - width / 2 + np.random.default_rng(seed).exponential(1 / (b * np.log(10)), n))


def incomplete_below_1_5(n, width):
    magnitudes = synthetic(n, mc=0.0, width=width)
    return magnitudes[np.random.default_rng(1).random(n) < 10 ** (3 * np.minimum(magnitudes - 1.5, 0))]


@pytest.mark.parametrize("width", [0.0, 0.01, 0.1, 0.5])
def test_planted_b_is_recovered_and_its_error_is_its_scatter(width):
    fits = [b_value(sample, 2.0, width) for sample in synthetic((1000, 500), b=1.2, width=width)]
    estimates = [fit.b for fit in fits]
    assert np.mean(estimates) == pytest.approx(1.2, abs=0.008)
    assert np.mean([fit.se for fit in fits]) == pytest.approx(np.std(estimates), rel=0.07)


@pytest.mark.parametrize("width", [0.0, 0.1])
def test_tally_gives_at_every_threshold_what_the_values_give(width):
    magnitudes = synthetic(2000, mc=-1.0, width=width)
    tally = Tally.of(magnitudes, Grid(width))
    for threshold, b, se, n in zip(tally.thresholds, *tally.b_values(), tally.counts_above, strict=True):
        if n > 10:
            direct = b_value(magnitudes, threshold, width)
            assert (b, se, n) == pytest.approx((direct.b, direct.se, direct.n))


@pytest.mark.parametrize("precision", [np.float64, np.float32])
@pytest.mark.parametrize("width", ["0.1", "0.2", "0.01"])
def test_values_on_an_edge_go_up_as_in_exact_decimals(width, precision):
    values = [Decimal(thousandths) / 1000 for thousandths in range(-2000, 9600, 5)]
    expected = [int((value / Decimal(width) + Decimal("0.5")).to_integral_value(ROUND_FLOOR)) for value in values]
    assert Grid(float(width)).cells(np.array(values, dtype=float).astype(precision)).tolist() == expected


@pytest.mark.parametrize("precision", [np.float64, np.float32])
@pytest.mark.parametrize("width", [0.0, 0.001, 0.01, 0.05, 0.1, 0.25])
def test_bin_width_is_detected(width, precision):
    assert detect_grid(synthetic(500, width=width).astype(precision).astype(float)) == Grid(width)


@given(shift=st.sampled_from([-3.0, 0.0, 0.05, 0.33]), stretch=st.sampled_from([1.0, 0.67, 2 / 3, 1.5]))
def test_converted_magnitudes_keep_their_grid_and_scale_b(shift, stretch):
    magnitudes = synthetic(3000, width=0.1)
    converted = stretch * magnitudes + shift
    grid = detect_grid(converted)
    assert grid.width == pytest.approx(0.1 * stretch, rel=1e-4)
    assert Tally.of(converted, grid).b_values()[0][0] == pytest.approx(
        b_value(magnitudes, 2.0, 0.1).b / stretch, rel=1e-4
    )


@pytest.mark.parametrize("width", [0.0, 0.1])
def test_b_positive_survives_a_moving_detection_limit(width):
    magnitudes = synthetic(300_000, mc=1.0, width=width)
    limit = np.linspace(2.5, 1.0, magnitudes.size)
    seen = magnitudes[np.random.default_rng(3).random(magnitudes.size) < ndtr((magnitudes - limit) / 0.05)]
    assert b_value(seen, 1.0, width).b < 0.7
    assert b_positive(seen, 0.2, width).b == pytest.approx(1.0, abs=0.025)


@pytest.mark.parametrize("width", [0.0, 0.01, 0.1])
def test_planted_completeness_is_found(width):
    tally = Tally.of(incomplete_below_1_5(300_000, width), Grid(width))
    find = partial(b_stability, span=0.5, min_count=30)
    assert maximum_curvature(tally, 0.2) == pytest.approx(1.7)
    assert find(tally) == pytest.approx(1.5, abs=0.11)
    error = completeness_error(tally, find, 100, np.random.default_rng(0))
    assert 1.35 < error.mc_low <= find(tally) <= error.mc_high
    assert error.b_se > 0.008


@pytest.mark.parametrize("width", [0.0, 0.5])
def test_equal_b_is_rejected_one_time_in_twenty_and_unequal_b_always(width):
    def p_value(samples):
        return same_b_p_value(np.array([b_value(each, 2.0, width).b for each in samples]), [200] * len(samples), width)

    assert np.mean([p_value(four) < 0.05 for four in synthetic((600, 4, 200), width=width)]) == pytest.approx(
        0.05, abs=0.025
    )
    assert p_value([synthetic(200, b, width=width) for b in (0.7, 1.3)]) < 1e-4


def test_the_test_of_equal_b_is_the_ratio_of_scipys_likelihoods():
    def likelihood(magnitudes):
        return stats.expon.logpdf(magnitudes, *stats.expon.fit(magnitudes, floc=2.0)).sum()

    parts = [synthetic(n, b) for n, b in ((50, 0.8), (120, 1.0), (80, 1.1))]
    gain = sum(map(likelihood, parts)) - likelihood(np.concatenate(parts))
    found = same_b_p_value(np.array([b_value(part, 2.0, 0.0).b for part in parts]), [50, 120, 80], 0.0)
    assert found == pytest.approx(stats.chi2.sf(2 * gain, 2))


def test_too_little_is_refused_with_a_reason():
    with pytest.raises(NotEstimableError, match="needs 30 values of 2 or more, and has 5"):
        b_value(synthetic(5), 2.0, 0.0, 30)
    with pytest.raises(NotEstimableError, match="all the same"):
        b_value(np.full(50, 2.3), 2.0, 0.1)
    with pytest.raises(NotEstimableError, match="No threshold with 30 events"):
        b_stability(Tally.of(np.linspace(1, 3, 5000), Grid(0.0)), 0.5, 30)
