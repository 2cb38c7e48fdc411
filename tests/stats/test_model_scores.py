import numpy as np
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.sandwich_covariance import cov_cluster_2groups

from shakefit.stats.model_scores import ModelScore, beats, distance_ranking, log_losses_bits, two_way_error

RANDOM = np.random.default_rng(0)
OBSERVED, SIGMA = RANDOM.normal(3, 1, 50), RANDOM.uniform(0.4, 0.8, 50)
PREDICTED = 0.5 + 0.7 * OBSERVED + RANDOM.normal(0, 0.4, 50)


def test_llh_is_the_normal_density_in_bits():
    assert log_losses_bits(OBSERVED, SIGMA) == pytest.approx(-np.log2(stats.norm.pdf(OBSERVED, 0, SIGMA)))


def test_edr_is_the_limit_of_the_papers_sum():
    edges, errors = np.linspace(0, 10, 2001)[:, None], OBSERVED - PREDICTED
    chances = np.diff(stats.foldnorm.cdf(edges, np.abs(errors) / SIGMA, scale=SIGMA), axis=0)
    distances = ((edges[1:] + edges[:-1]) / 2 * chances).sum(axis=0)
    line = stats.linregress(OBSERVED, PREDICTED)
    kappa = np.mean(errors**2) / (PREDICTED.var() * (1 - line.rvalue**2))
    assert distance_ranking(OBSERVED, errors, SIGMA).edr == pytest.approx(np.sqrt(kappa * np.mean(distances**2)), 1e-5)


def test_there_is_no_edr_without_a_line():
    assert np.isnan(distance_ranking(np.full(5, 2.0), OBSERVED[:5], 0.5).edr)


@pytest.mark.parametrize(
    ("aic_lead", "t", "wins"), [(4.1, 1.9, True), (3.9, 1.9, False), (4.1, 1.8, False), (-9, 5, False)]
)
def test_to_beat_a_model_takes_a_lead_both_in_aic_and_on_rows_held_out(aic_lead, t, wins):
    # With 9 degrees of freedom, the one-sided limit of t is 1.83.
    gains = 0.1 * (stats.zscore(np.arange(10), ddof=1) + t / np.sqrt(10))
    first, second = ModelScore([], 0, 0, np.ones(10)), ModelScore([], 0, aic_lead, np.sqrt(1 + gains))
    assert beats(first, second) == wins


def test_the_two_way_error_of_a_balanced_mean_equals_statsmodels():
    rng, (first, second) = np.random.default_rng(1), np.divmod(np.arange(48), 6)
    y = rng.normal(size=8)[first] + rng.normal(size=6)[second] + rng.normal(size=48)
    se, _ = two_way_error((y - y.mean()) / 48, np.full(48, 1 / 48), first, second, np.arange(48))
    assert se**2 == pytest.approx(cov_cluster_2groups(OLS(y, np.ones(48)).fit(), first, second)[0].item())
