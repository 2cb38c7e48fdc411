"""The b-value of a seismicity catalog, and what it implies after Hanks (1979)."""

from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.errors import NotEstimableError
from shakefit.ingest.catalog import Catalog
from shakefit.models import heterogeneity
from shakefit.questions.b_value import variation
from shakefit.questions.b_value.activity import activity, area_km2
from shakefit.questions.b_value.cautions import completeness_cautions, magnitude_cautions
from shakefit.questions.b_value.estimates import chosen_mc, estimate, mc_finders, with_interval
from shakefit.questions.b_value.events import Events, events_of
from shakefit.questions.b_value.settings import BValueSettings, Settings
from shakefit.questions.bag import Results
from shakefit.questions.result import Fit
from shakefit.stats.b_value import BValue, Tally
from shakefit.stats.completeness import completeness_error, histogram
from shakefit.stats.regression import Z_95

_ANALYSIS = "b_value"
_ESTIMATORS = {"maximum_likelihood": "b by maximum likelihood", "b_positive": "b-positive"}
_IMPLIED = {
    "size_exponent": heterogeneity.size_exponent,
    "nu": heterogeneity.caputo_nu,
    "stress_spectrum_slope": heterogeneity.stress_spectrum_slope,
    "gamma": heterogeneity.spectral_falloff,
}


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    if catalog.kind != "seismicity":
        return
    results.summary["b_value"] = {"b": None, "se": None, "mc": None, "n": 0}
    with results.attempt("b-value"):
        events = events_of(catalog.table, settings)
        tally = Tally.of(events.magnitudes, events.grid)
        _describe(events, tally, settings.b_value, results)
        if "group" in catalog.table:
            _add_groups(variation.by_group(events, catalog.table["group"], settings.b_value), settings.b_value, results)
        _fit(catalog.table, events, tally, settings.b_value, results)


def _describe(events: Events, tally: Tally, settings: BValueSettings, results: Results) -> None:
    """What can be shown even if no b can be fitted."""
    results.summary["b_value"]["bin_width"] = events.grid.width
    results.details["b_value"] = {
        "start": events.start and events.start.isoformat(),
        "detected_width": events.detected_width,
        "timed": len(events.timed()),
        "settings": settings.model_dump(),
    }
    cumulative = {"magnitude": tally.thresholds, "count": tally.counts, "count_above": tally.counts_above}
    results.add_table("frequency_magnitude", pd.DataFrame(cumulative)[tally.counts > 0])
    centres, counts = histogram(tally)
    results.add_table("magnitude_histogram", pd.DataFrame({"magnitude": centres, "count": counts}), export=None)
    results.add_table("magnitudes_in_time", variation.magnitudes_in_time(events), export=None)
    results.add_table("b_against_mc", variation.against_mc(tally, settings))
    results.add_table("b_positive_against_mc", variation.positive_against_mc(events, tally, settings))


def _fit(table: pd.DataFrame, events: Events, tally: Tally, settings: BValueSettings, results: Results) -> None:
    found = results.summary["b_value"]
    if len(events) < settings.min_events:
        raise NotEstimableError(f"It needs {settings.min_events} earthquakes, and the catalog has {len(events)}.")
    method, mc = chosen_mc(tally, settings)
    complete = events.above(mc)
    fit = estimate(complete, mc, settings.estimator, settings)
    found |= {"b": fit.b, "se": fit.se, "mc": mc, "n": fit.n, "estimator": settings.estimator, "mc_method": method}
    for estimator, name in _ESTIMATORS.items():
        with results.attempt(name):
            each = estimate(complete, mc, estimator, settings)
            found[estimator] = {"b": each.b, "se": each.se, "n": each.n}
            results.fits.append(_fit_row("all", estimator, each, f"Mc {mc:g}"))
    _add_completeness(events, tally, settings, results)
    found |= activity(events, complete, mc, fit.b, settings) | {"area_km2": area_km2(table)}
    _add_implications(fit, results)
    _add_fitted_line(tally, len(complete), results)
    with results.attempt("b against time"):
        windows = variation.against_time(complete, mc, settings)
        results.add_table("b_against_time", windows)
        b, n = ("b", "n") if settings.estimator == "maximum_likelihood" else ("b_positive", "b_positive_n")
        found["constant_in_time_p"] = variation.constancy_p_value(windows[b], windows[n], events.grid.width)
    results.cautions += completeness_cautions(found, results.tables["b_against_mc"], settings)
    results.cautions += magnitude_cautions(events, complete, table)


def _add_completeness(events: Events, tally: Tally, settings: BValueSettings, results: Results) -> None:
    """Mc by each method, with its bootstrap interval and the b that it leads to."""
    found, rows = results.summary["b_value"], []
    for method, find_mc in mc_finders(settings).items():
        name = method.replace("b_", "b-").replace("_", " ")
        with results.attempt(f"Mc by {name}"):
            mc = find_mc(tally)
            row: dict[str, Any] = {
                "method": method,
                "mc": mc,
                "mc_low": np.nan,
                "mc_high": np.nan,
                "se_with_mc": np.nan,
            }
            with results.attempt(f"Error of Mc by {name}"):
                if settings.resamples:
                    error = completeness_error(tally, find_mc, settings.resamples, np.random.default_rng(settings.seed))
                    row |= {"mc_low": error.mc_low, "mc_high": error.mc_high, "se_with_mc": error.b_se}
            found[f"mc_{method}"] = mc
            results.fits.append(Fit(_ANALYSIS, "all", method, "mc", mc, low=row["mc_low"], high=row["mc_high"]))
            rows.append(row | _likelihood_fit(events, mc, settings))
            if method == found["mc_method"] and settings.estimator == "maximum_likelihood":
                found["se_with_mc"] = row["se_with_mc"]
    results.add_table("completeness", pd.DataFrame(rows))


def _likelihood_fit(events: Events, mc: float, settings: BValueSettings) -> dict[str, float]:
    try:
        fit = estimate(events, mc, "maximum_likelihood", settings)
    except NotEstimableError:
        return {"n": len(events.above(mc)), **with_interval(None)}
    return {"n": fit.n, **with_interval(fit)}


def _add_implications(fit: BValue, results: Results) -> None:
    b_se = np.fmax(fit.se, results.summary["b_value"].get("se_with_mc", np.nan))
    for name, implied in _IMPLIED.items():
        value, shifted = implied([fit.b, fit.b + b_se])
        se = abs(shifted - value)
        results.summary["b_value"][name] = value
        results.fits.append(
            Fit(_ANALYSIS, "all", "implied_by_b", name, value, se, value - Z_95 * se, value + Z_95 * se)
        )
    ratio = np.geomspace(0.1, 100, 61)
    gammas = {"gamma_2": 2.0, "gamma_3": 3.0, "expected": results.summary["b_value"]["gamma"]}
    shapes = {
        name: ratio**2 * heterogeneity.displacement_spectrum_shape(ratio, 1, gamma) for name, gamma in gammas.items()
    }
    results.add_table("implied_spectrum", pd.DataFrame({"frequency_ratio": ratio, **shapes}), export=None)


def _add_fitted_line(tally: Tally, count: int, results: Results) -> None:
    found = results.summary["b_value"]
    ends = np.array([found["mc"], tally.thresholds[-1]])
    line = pd.DataFrame({"magnitude": ends, "count_above": count * 10 ** (-found["b"] * (ends - found["mc"]))})
    results.add_table("frequency_magnitude_fit", line, export=None)


def _add_groups(groups: pd.DataFrame, settings: BValueSettings, results: Results) -> None:
    results.add_table("b_by_group", groups)
    found, fitted = results.summary["b_value"], groups[groups["b"].notna()]
    found["groups"] = {row.group: {"b": row.b, "se": row.b_se, "mc": row.mc, "n": row.n} for row in fitted.itertuples()}
    found["same_in_groups_p"] = variation.constancy_p_value(groups["b"], groups["n"], found["bin_width"])
    results.fits += [
        _fit_row(row.group, settings.estimator, BValue(row.b, row.b_se, row.n), f"Mc {row.mc:g}")
        for row in fitted.itertuples()
    ]


def _fit_row(group: str, estimator: str, fit: BValue, note: str) -> Fit:
    return Fit(
        _ANALYSIS, group, estimator, "b", fit.b, fit.se, fit.b - Z_95 * fit.se, fit.b + Z_95 * fit.se, fit.n, note
    )
