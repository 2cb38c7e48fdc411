import numpy as np
import pytest

from shakefit.stats.shared_errors import least_squares_with_shared_errors


def test_errors_equal_those_of_the_full_covariance_matrix():
    rng = np.random.default_rng(0)
    event, station = np.divmod(rng.choice(8 * 12, 60, replace=False), 12)
    design = np.column_stack([np.ones(60), rng.normal(size=8)[event], rng.normal(size=12)[station]])
    y = rng.normal(size=8)[event] + rng.normal(size=12)[station] + rng.normal(0, 0.5, 60)
    fit = least_squares_with_shared_errors(y, design, event, station)
    parts = (fit.crossed.tau, event), (fit.crossed.phi_s2s, station), (fit.crossed.phi_ss, np.arange(60))
    assert all(sd > 0.2 for sd, _ in parts)
    covariance, solver = sum(sd**2 * np.equal.outer(codes, codes) for sd, codes in parts), np.linalg.pinv(design)
    assert [each.value for each in fit.coefficients] == pytest.approx(solver @ y)
    assert [each.se**2 for each in fit.coefficients] == pytest.approx(np.diag(solver @ covariance @ solver.T))
