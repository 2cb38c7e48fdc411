import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS

from shakefit.core.errors import NotEstimableError
from shakefit.stats import regression, resistant_lines
from shakefit.stats.model_scores import beats, score_model


def scattered(n=40, seed=1):
    rng = np.random.default_rng(seed)
    x = rng.uniform(1, 3, n)
    return x, 0.5 + 0.8 * x + rng.normal(0, 0.2, n)


def design(*columns):
    return np.column_stack([np.ones_like(columns[0]), *columns])


def test_line_equals_scipys_even_for_huge_x():
    x, y = scattered()
    line, peer = regression.fit_line(x * 1e20, y), stats.linregress(x, y)
    assert line.slope.times(1e20)[:2] == pytest.approx((peer.slope, peer.stderr))
    assert line.intercept[:2] == pytest.approx((peer.intercept, peer.intercept_stderr))
    assert line.r_squared == pytest.approx(peer.rvalue**2)
    assert regression.fit_line(x, y).slope_p_value() == pytest.approx(peer.pvalue, rel=1e-6, abs=0)


def test_bands_equal_statsmodels():
    (x, y), at = scattered(), np.array([0.0, 2.0, 5.0])
    for line, fitted, new in (
        (regression.fit_line(x, y), OLS(y, design(x)).fit(), design(at)),
        (regression.fit_through_origin(x, y), OLS(y, x).fit(), at),
    ):
        peer = fitted.get_prediction(new)
        np.testing.assert_allclose(np.transpose(line.confidence_band(at)), peer.conf_int())
        np.testing.assert_allclose(np.transpose(line.prediction_band(at)), peer.conf_int(obs=True))


@pytest.mark.parametrize(
    "fit",
    [
        regression.fit_line,
        resistant_lines.fit_robust,
        lambda x, y, clusters=None: resistant_lines.fit_errors_in_both(x, y, 1.0, clusters),
    ],
)
def test_copies_of_a_row_add_no_precision_once_clustered(fit):
    x, y = scattered(200)
    copies = np.repeat(x, 9), np.repeat(y, 9)
    single = fit(x, y).slope.se
    assert fit(*copies).slope.se == pytest.approx(single / 3, rel=0.1)
    assert fit(*copies, np.repeat(np.arange(200), 9)).slope.se == pytest.approx(single, rel=0.1)


def test_rows_without_a_label_are_not_one_cluster():
    for labels in (["a", None, "a", None], pd.array(["a", None, "a", None], dtype="string"), [7, np.nan, 7, np.nan]):
        assert regression.cluster_codes(labels, 4).tolist() == [0, 1, 0, 2]


@pytest.mark.parametrize(
    ("x", "clusters", "reason"),
    [([1, 2], None, "at least 3"), ([2, 2, 2, 2], None, "one value"), ([1, 2, 3, 4], list("aabb"), "has 2")],
)
def test_unsupported_lines_are_refused(x, clusters, reason):
    with pytest.raises(NotEstimableError, match=reason):
        regression.fit_line(x, np.arange(len(x)), clusters)


def test_an_exact_line_passes_the_test_of_its_own_slope_only():
    x = np.log10([10, 30, 70, 200])
    line = regression.fit_line(x, x - 1.7)
    assert (line.slope_p_value(1.0), line.slope_p_value(0.9)) == pytest.approx((1, 0))


def test_robust_line_ignores_outliers():
    x, y = scattered(100)
    y[np.argsort(x)[-6:]] += 8
    assert regression.fit_line(x, y).slope.value > 1.8
    assert resistant_lines.fit_robust(x, y).slope.value == pytest.approx(0.8, abs=0.15)


@pytest.mark.parametrize("ratio", [1.0, 2.0])
def test_errors_in_both_undoes_the_flattening(ratio):
    rng = np.random.default_rng(2)
    true = rng.normal(0, 0.5, 5000)
    x, y = true + rng.normal(0, 0.3, 5000), 1 + 1.4 * true + rng.normal(0, 0.3 * ratio, 5000)
    fit = resistant_lines.fit_errors_in_both(x, y, ratio)
    assert regression.fit_line(x, y).slope.high < 1.1
    assert fit.slope.value == pytest.approx(1.4, abs=3 * fit.slope.se)
    major_axis = np.linalg.eigh(np.cov(x, y / ratio))[1][:, -1]
    assert fit.slope.value == pytest.approx(ratio * major_axis[1] / major_axis[0])


def test_influence_equals_refitting():
    x, y = scattered()
    codes = np.arange(40) // 3
    refits = [np.polyfit(x[codes != code], y[codes != code], 1)[0] for code in range(14)]
    np.testing.assert_allclose(resistant_lines.line_influence(x, y, codes).slope_without, refits)
    cooks = OLS(y, design(x)).fit().get_influence().cooks_distance[0]
    np.testing.assert_allclose(resistant_lines.line_influence(x, y, np.arange(40)).cooks_distance, cooks)


def test_scores_equal_refitting():
    x, y = scattered()
    score = score_model(y, [x])
    refits = [y[i] - np.polyval(np.polyfit(np.delete(x, i), np.delete(y, i), 1), x[i]) for i in range(40)]
    np.testing.assert_allclose(score.held_out_errors, refits)
    # statsmodels does not count the variance as a parameter.
    assert score.aic == pytest.approx(OLS(y, design(x)).fit().aic + 2)
    assert beats(score, score_model(y, []))
    assert not beats(score_model(y, []), score)
    assert not beats(score, score)
