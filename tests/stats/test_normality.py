import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import normal_ad

from shakefit.core.errors import NotEstimableError
from shakefit.stats.normality import normal_quantiles, normality


def test_agrees_with_statsmodels_and_scipy_on_every_branch():
    generator, p_values = np.random.default_rng(0), []
    for freedom in [3, 100] * 40:
        values = generator.standard_t(freedom, 40)
        found = normality(values)
        assert found.p_value == pytest.approx(normal_ad(values)[1])
        assert (found.skewness, found.excess_kurtosis) == pytest.approx((stats.skew(values), stats.kurtosis(values)))
        p_values.append(found.p_value)
    assert np.histogram(p_values, [0, 0.11, 0.5, 0.88, 1])[0].all()


def test_a_gross_departure_is_not_called_normal():
    assert normality(np.random.default_rng(0).lognormal(0, 2, 20_000)).p_value < 1e-20


@pytest.mark.parametrize("values", [np.arange(7.0), np.ones(20)])
def test_too_little_to_test(values):
    with pytest.raises(NotEstimableError):
        normality(values)


def test_a_thinned_quantile_plot_keeps_the_tails():
    values = np.random.default_rng(0).normal(size=50_000)
    expected, found = normal_quantiles(values)
    assert len(found) <= 150
    assert found[-30:].tolist() == np.sort(values)[-30:].tolist()
    assert np.abs(found - expected)[30:-30].max() < 0.1
