import numpy as np
import pytest
from scipy import stats

from shakefit.stats.model_scores import distance_ranking, log_losses_bits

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
