"""Crossed effects against lme4, statsmodels, the dense formulas and planted values. The data here is synthetic."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from shakefit.core.errors import NotEstimableError
from shakefit.stats.crossed import CrossedStructure, fit_crossed, reduction, solvers

PLANTED = {"tau": 0.35, "phi_s2s": 0.4, "phi_ss": 0.5}


def planted(rows, events, stations, seed=0, tau=0.35, phi_s2s=0.4):
    generator = np.random.default_rng(seed)
    event, station = (
        generator.choice(size, rows, p=generator.dirichlet(np.full(size, 1.5))) for size in (events, stations)
    )
    event_terms, station_terms = generator.normal(0, tau, events), generator.normal(0, phi_s2s, stations)
    design = np.column_stack([np.ones(rows), generator.normal(size=events)[event]])
    y = design @ [0.3, -0.2] + event_terms[event] + station_terms[station] + generator.normal(0, 0.5, rows)
    return y, event, station, design, event_terms, station_terms


def dense_covariance(event, station, tau, phi_s2s, phi_ss):
    same_event, same_station = np.equal.outer(event, event), np.equal.outer(station, station)
    return tau**2 * same_event + phi_s2s**2 * same_station + phi_ss**2 * np.eye(len(event))


def dense_deviance(deviations, y, event, station, design):
    covariance = dense_covariance(event, station, *deviations)
    weighted = np.linalg.solve(covariance, design)
    left = y - design @ np.linalg.solve(design.T @ weighted, weighted.T @ y)
    determinants = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(design.T @ weighted)[1]
    return determinants + left @ np.linalg.solve(covariance, left)


def deviations(fit):
    return [fit.tau, fit.phi_s2s, fit.phi_ss]


@pytest.mark.parametrize("exact", [True, False])
def test_ita18_gives_the_twelve_figures_of_lme4(data, exact):
    table = pd.read_csv(data / "records" / "ita18.csv")
    magnitude, distance = table["mag"], np.hypot(table["JB_complete"], 6.924)
    design = np.column_stack([
        np.ones(len(table)), np.minimum(magnitude - 5.5, 0), np.maximum(magnitude - 5.5, 0),
        (magnitude - 5.324) * np.log10(distance), np.log10(distance), distance, table["fm_type_code"] == "SS",
        table["fm_type_code"] == "TF", np.log10(np.minimum(table["vs30"], 1500) / 800),
    ])  # fmt: skip
    fit = CrossedStructure(table["EQID"], table["STATID"], exact=exact).fit(np.log10(table["rotD50_pga"]), design)
    lme4 = [
        0.14327,
        0.23365,
        0.20413,
        3.40922,
        0.20343,
        0.00256,
        0.28764,
        -1.39899,
        -0.00309,
        0.11583,
        -0.00107,
        -0.42193,
    ]
    assert [*deviations(fit), *fit.coefficients] == pytest.approx(lme4, abs=1e-5 if exact else 1e-3)


def test_agrees_with_statsmodels():
    from statsmodels.regression.mixed_linear_model import MixedLM

    y, event, station, design, *_ = planted(150, 8, 12)
    frame = pd.DataFrame({"y": y, "x": design[:, 1], "event": event, "station": station, "all": 0})
    components = {"event": "0 + C(event)", "station": "0 + C(station)"}
    peer = MixedLM.from_formula("y ~ x", frame, groups="all", vc_formula=components).fit()
    fit = fit_crossed(y, event, station, design)
    assert deviations(fit) == pytest.approx(np.sqrt([*peer.vcomp, peer.scale]), abs=1e-3)
    assert fit.coefficients == pytest.approx(peer.fe_params.to_numpy(), abs=1e-3)


@pytest.mark.parametrize(
    ("flops_per_pair", "most_reduced"), [(0, 0), (10**9, 0), (0, 400)], ids=["listed pairs", "full table", "rotated"]
)
@pytest.mark.parametrize("shape", [(9, 25), (25, 9)])
def test_everything_reported_follows_the_dense_formulas(monkeypatch, shape, flops_per_pair, most_reduced):
    monkeypatch.setattr(reduction, "MOST_LEVELS", most_reduced)
    monkeypatch.setattr(solvers, "FLOPS_PER_PAIR", flops_per_pair)
    y, event, station, design, *_ = planted(140, *shape)
    structure = CrossedStructure(event, station)
    fit = structure.fit(y, design)
    inverse = np.linalg.inv(dense_covariance(event, station, *deviations(fit)))
    covariance = np.linalg.inv(design.T @ inverse @ design)
    projector = inverse - inverse @ design @ covariance @ design.T @ inverse
    assert structure.solve(design, *deviations(fit)) == pytest.approx(inverse @ design)
    assert fit.covariance == pytest.approx(covariance)
    for terms, labels, sd in ((fit.event_terms, event, fit.tau), (fit.station_terms, station, fit.phi_s2s)):
        indicator = np.equal.outer(terms.levels, labels)
        assert np.asarray(terms) == pytest.approx(sd**2 * indicator @ projector @ y)
        assert terms.se**2 == pytest.approx(sd**2 - sd**4 * np.diag(indicator @ projector @ indicator.T))
    assert (
        design @ fit.coefficients + fit.event_terms.by_row + fit.station_terms.by_row + fit.remainder
        == pytest.approx(y)
    )


@pytest.mark.parametrize("seed", range(25))
def test_small_fits_reach_the_maximum_even_at_zero_variance(seed):
    y, event, station, design, *_ = planted(30, 5, 8, seed, tau=0.3 * (seed % 2), phi_s2s=0.2 * (seed % 3))
    search = minimize(dense_deviance, [0.3, 0.3, 0.5], (y, event, station, design))
    for reused in (False, True):
        found = deviations(CrossedStructure(event, station, reused=reused).fit(y, design))
        assert dense_deviance(found, y, event, station, design) < search.fun + 1e-6


@pytest.mark.parametrize("shape", [(80, 7, 14), (500, 30, 120)])
def test_intervals_cover_at_their_stated_rate(shape):
    hits = []
    for seed in range(400):
        y, event, station, design, event_terms, station_terms = planted(*shape, seed)
        fit = fit_crossed(y, event, station, design)
        truth = [*PLANTED.values(), np.linalg.norm(list(PLANTED.values())), 0.3, -0.2]
        limits = [*(fit.intervals[name] for name in [*PLANTED, "sigma"]), *fit.coefficient_intervals]
        hits.append([low <= value <= high for value, (low, high) in zip(truth, limits, strict=True)])
        if shape[0] > 100:
            for terms, true in ((fit.event_terms, event_terms), (fit.station_terms, station_terms)):
                hits[-1].append(np.mean(np.abs(terms.values - true[terms.levels]) < 1.96 * terms.se))
    assert np.mean(hits, axis=0) == pytest.approx(0.95, abs=0.033)  # Three binomial standard errors.


def test_the_iterative_solver_matches_the_exact_one_and_repeats_itself():
    y, event, station, design, *_ = planted(12_000, 400, 1500)
    exact, sampled, again = (
        CrossedStructure(event, station, exact=flag).fit(y, design) for flag in (True, False, False)
    )
    assert deviations(exact) == pytest.approx(list(PLANTED.values()), abs=0.04)
    assert deviations(sampled) == pytest.approx(deviations(exact), abs=1e-3)
    assert sampled.event_terms.values == pytest.approx(exact.event_terms.values, abs=1e-3)
    assert sampled.event_terms.se == pytest.approx(exact.event_terms.se, rel=0.1)
    assert sampled.station_terms.se == pytest.approx(exact.station_terms.se, rel=0.15)
    assert deviations(again) == deviations(sampled)


def test_one_event_leaves_the_one_way_analysis_of_variance():
    values = np.random.default_rng(1).normal(size=(20, 3)) + np.random.default_rng(2).normal(size=(20, 1))
    fit = fit_crossed(values.ravel(), ["only"] * 60, np.repeat(np.arange(20), 3))
    within = values.var(axis=1, ddof=1).mean()
    assert fit.tau is None and len(fit.event_terms) == 0
    assert [fit.phi_s2s**2, fit.phi_ss**2] == pytest.approx(
        [values.mean(axis=1).var(ddof=1) - within / 3, within], rel=1e-4
    )
    assert "only one event" in fit.notes[0] and "paths" in fit.notes[1]


@pytest.mark.parametrize(
    ("stations", "why"),
    [
        (lambda event: np.arange(len(event)), "more than one record"),
        (lambda event: [None] * len(event), "No record names its station"),
        (lambda event: event + 100, "one to one"),
    ],
)
def test_stations_that_say_nothing_are_dropped_with_a_note(stations, why):
    y, event, *_ = planted(100, 8, 10)
    fit = fit_crossed(y, event, stations(event))
    assert fit.phi_s2s is None and "phi_s2s" not in fit.intervals
    assert fit.tau == pytest.approx(fit_crossed(y, event, np.zeros(100)).tau)
    assert why in fit.notes[0]


def test_missing_stations_are_not_one_station():
    y, event, station, *_ = planted(200, 10, 20)
    missing = np.arange(200) < 30
    fit = fit_crossed(y, event, pd.Series(station).astype("str").mask(missing))
    apart = fit_crossed(y, event, np.where(missing, 1000 + np.arange(200), station))
    assert deviations(fit) == pytest.approx(deviations(apart))
    assert fit.station_terms.counts.sum() == 170
    assert "(30)" in fit.notes[0]


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA])
def test_labels_may_be_a_list_of_text_and_numbers_with_gaps(missing):
    y, event, station, *_ = planted(100, 8, 10)
    labels = [missing if code == 0 else int(code) if code < 5 else f"S{code}" for code in station]
    fit, expected = fit_crossed(y, event, labels), fit_crossed(y, event, np.where(station == 0, np.nan, station))
    assert fit.station_terms.levels.tolist() == [1, 2, 3, 4, "S5", "S6", "S7", "S8", "S9"]
    assert fit.station_terms.values == pytest.approx(expected.station_terms.values)


def test_a_variance_at_zero_is_said_and_has_an_upper_limit():
    values = np.random.default_rng(3).normal(size=(6, 10)) + np.arange(10)
    values -= values.mean(axis=1, keepdims=True)
    fit = fit_crossed(values.ravel(), np.repeat(np.arange(6), 10), np.tile(np.arange(10), 6))
    assert fit.tau == 0 == fit.intervals["tau"][0] < fit.intervals["tau"][1] < 2
    assert "τ is estimated at zero" in fit.notes[0]


def test_a_design_that_holds_the_events_drops_their_terms():
    y, event, station, *_ = planted(100, 4, 10)
    fit = fit_crossed(y, event, station, np.equal.outer(event, np.unique(event)))
    assert fit.tau is None and fit.phi_s2s > 0


def test_constant_and_purely_additive_values():
    _, event, station, _, event_terms, station_terms = planted(100, 6, 10)
    constant = fit_crossed(np.full(100, 0.7), event, station)
    assert (constant.coefficients[0], constant.sigma) == (pytest.approx(0.7), 0)
    additive = fit_crossed(event_terms[event] + station_terms[station], event, station)
    assert (
        additive.phi_ss < 1e-3 and np.ptp(additive.event_terms.values - event_terms[additive.event_terms.levels]) < 1e-3
    )


def test_tiny_tables_give_finite_numbers_or_a_reason():
    generator, fitted = np.random.default_rng(0), 0
    for _ in range(300):
        rows = generator.integers(1, 9)
        try:
            fit = fit_crossed(generator.normal(size=rows).round(1), *generator.integers(0, 4, (2, rows)))
        except NotEstimableError:
            continue
        fitted += 1
        limits = np.ravel(list(fit.intervals.values()))
        assert np.isfinite([*limits, *fit.coefficient_intervals[0], *fit.event_terms.se, *fit.station_terms.se]).all()
    assert fitted > 240


def test_sparse_tables_converge_and_a_remainder_at_zero_keeps_an_upper_limit():
    at_zero = []
    for seed in range(60):
        y, event, station, *_ = planted(25, 45, 45, seed)
        fit = fit_crossed(y, event, station)
        assert fit.intervals["phi_ss"][1] <= fit.intervals["sigma"][1]
        if any("φ_SS is estimated at zero" in note for note in fit.notes):
            at_zero.append(fit.intervals["phi_ss"][1])
    assert len(at_zero) >= 3 and np.median(at_zero) > 0.2


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="row 1 is not"):
        fit_crossed([1, np.nan, 2], [1, 1, 2], [1, 2, 1])
    with pytest.raises(ValueError, match="3 event labels but 2"):
        fit_crossed([1, 2, 3], [1, 1, 2], [1, 2])
    with pytest.raises(NotEstimableError, match="Column 2"):
        fit_crossed([1, 2, 4], [1, 1, 2], [1, 2, 1], np.ones((3, 2)))


def test_the_bias_interval_covers_without_excess_where_one_event_holds_most_records():
    generator = np.random.default_rng(0)
    event = np.repeat(np.arange(7), [44, 4, 2, 2, 1, 1, 1])
    ys = generator.normal(0, 0.3, (400, 7))[:, event] + generator.normal(0, 0.5, (400, event.size))
    low, high = np.array([fit_crossed(y, event, np.arange(event.size)).coefficient_intervals[0] for y in ys]).T
    assert 0.92 < np.mean((low < 0) & (high > 0)) < 0.98


def test_the_rotation_changes_nothing_with_many_counts_and_two_separate_networks(monkeypatch):
    y, event, station, design, *_ = planted(9000, 60, 150)
    station = station + 150 * (event < 20)
    rotated = CrossedStructure(event, station)
    assert len(rotated.crossing.reduced.distinct) > 2 * len(rotated.crossing.reduced.grams)
    first = rotated.fit(y**2)
    fit = rotated.fit(y, design, start=first)
    monkeypatch.setattr(reduction, "MOST_LEVELS", 0)
    by_rows = CrossedStructure(event, station).fit(y, design, start=first)
    assert deviations(fit) == pytest.approx(deviations(by_rows), rel=1e-9)
    assert fit.degrees_of_freedom == pytest.approx(by_rows.degrees_of_freedom, rel=1e-7)
    assert fit.station_terms.se == pytest.approx(by_rows.station_terms.se, rel=1e-9)
    quick = rotated.fit(y, design, start=first, terms=False, within_se=0.03)
    assert quick.coefficient_intervals == pytest.approx(fit.coefficient_intervals, abs=1e-3)
