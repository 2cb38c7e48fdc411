import numpy as np
import pytest

from shakefit.core.errors import NotEstimableError
from shakefit.stats.crossed import fit_crossed
from shakefit.stats.spatial import MOST_EVENTS, Field, Network, Places, Variances, require_affordable

TRUE = Variances(0.04, Field(0.12, 16.0), 0.1, Field(0.12, 8.0), 0.08)


def separations(events, rng):
    places = rng.uniform(0, 100, (events, 2))
    return np.linalg.norm(places[:, None] - places, axis=2)


def test_woodbury_gives_the_dense_solution_with_repeated_rows_and_an_unlocated_event():
    rng = np.random.default_rng(1)
    separation, event, station = separations(15, rng), rng.integers(0, 15, 200), rng.integers(0, 12, 200)
    separation[3, :] = separation[:, 3] = np.inf
    separation[3, 3] = 0
    apart, same_station = separation[np.ix_(event, event)], station[:, None] == station
    covariance = 0.04 * (event[:, None] == event) + 0.12 * np.exp(-apart / 16) + 0.08 * np.eye(200)
    covariance += same_station * (0.1 + 0.12 * np.exp(-apart / 8))
    seen, y = (event < 11) & (station < 11), rng.normal(size=200)
    new = event >= 11
    expected = covariance[np.ix_(new, seen)] @ np.linalg.solve(covariance[np.ix_(seen, seen)], y[seen])
    kriged = Network(event[seen], station[seen], Places(separation), 12).krige(y[seen], TRUE)
    assert kriged.predict(event[new], station[new]) == pytest.approx(expected)


@pytest.mark.parametrize("planted", [True, False])
def test_planted_fields_come_back_and_absent_ones_are_not_found(planted):
    rng = np.random.default_rng(2)
    separation, (event, station) = separations(200, rng), np.divmod(np.arange(200 * 40), 40)
    y = 0.2 * rng.normal(size=200)[event] + 0.1**0.5 * rng.normal(size=40)[station] + 0.08**0.5 * rng.normal(size=8000)
    if planted:
        source, path = (np.linalg.cholesky(each.covariance(separation)) for each in (TRUE.source, TRUE.path))
        y += (source @ rng.normal(size=200))[event] + (path @ rng.normal(size=(200, 40)))[event, station]
    found = Network(event, station, Places(separation), 40).variances(fit_crossed(y, event, station))
    assert found.remainder == pytest.approx(TRUE.remainder, rel=0.25)
    if planted:
        assert found.path.variance == pytest.approx(0.12, rel=0.25)
        assert 5 < found.path.length < 12
        assert 8 <= found.source.length <= 32
        assert found.source.variance == pytest.approx(0.12, rel=0.6)
    else:
        assert found.source == found.path == Field()


@pytest.mark.parametrize(("events", "station"), [(MOST_EVENTS + 1, [0, 1]), (1000, np.arange(11_000) % 11)])
def test_too_large_a_problem_is_refused_with_its_size(events, station):
    with pytest.raises(NotEstimableError, match=f"limited to 1,500 events and .* there are {events:,} events"):
        require_affordable(events, np.asarray(station))
