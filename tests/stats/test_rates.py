import numpy as np
import pytest
from scipy import stats

from shakefit.stats.rates import clustered_count, poisson_count


@pytest.mark.parametrize("count", [1, 7, 400])
def test_a_count_of_independent_events_has_jeffreys_interval(count):
    assert poisson_count(count)[2:] == pytest.approx(stats.gamma.interval(0.95, count + 0.5))


def test_a_count_of_bursts_has_the_error_that_its_spans_show_and_never_less_than_poissons():
    in_spans = np.array([60, 3, 1, 25, 2, 90, 4, 1, 12, 2])
    found = clustered_count(200, np.repeat(np.arange(10.0), in_spans))
    assert found.se == pytest.approx(10 * stats.sem(in_spans))
    assert np.log(found[2:]) == pytest.approx(stats.t.interval(0.95, 9, np.log(200), found.se / 200))
    assert clustered_count(400, np.arange(400.0)).se == pytest.approx(20)
