"""Fitting the config's formulas by any of three methods, and the tables that come of it."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.core.errors import InputError, NotEstimableError
from shakefit.ingest.catalog import Catalog
from shakefit.questions.regressions.design import Design, ParsedFormula
from shakefit.questions.regressions.result import Regression, RegressionsResult, Scatter
from shakefit.questions.regressions.settings import Formula
from shakefit.questions.result import Fit, Log, finite
from shakefit.stats.crossed import fit_crossed
from shakefit.stats.crossed.intervals import satterthwaite_interval
from shakefit.stats.normality import normal_quantiles
from shakefit.stats.regression import ROUNDING, varies
from shakefit.stats.resistant_lines import HUBER_THRESHOLD

ROW_COLUMNS = ("source_row", "event_id", "station_id", "component", "magnitude", "hypocentral_km")


@dataclass(frozen=True)
class Fitted:
    """`by_row` holds more columns for the residuals."""

    coefficients: pd.DataFrame
    scatter: Scatter
    notes: list[str]
    by_row: dict[str, FloatArray] = field(default_factory=dict)
    terms: list[pd.DataFrame] = field(default_factory=list)


def fit_formulas(catalog: Catalog, formulas: Sequence[Formula], log: Log) -> RegressionsResult:
    regressions, unused, coefficients, residuals, terms = [], [], [], [], []
    for formula in formulas:
        try:
            with log.attempt(f"The regression '{formula.name}'"):
                parsed = ParsedFormula(formula.formula, catalog)
                # First, so that they are listed even if the fit then fails.
                unused.append((formula, parsed.unused))
                design = parsed.design()
                fit = METHODS[formula.method](design)
                rows = _residuals(design, fit)
                regressions.append(_account(formula, parsed, fit, rows))
                log.fits += _fits(formula, fit, len(rows))
                coefficients.append((formula, fit.coefficients))
                residuals.append((formula, rows))
                terms += [(formula, part) for part in fit.terms]
        except (InputError, OverflowError) as fault:
            raise InputError(f"regression.formulas, '{formula.name}': in '{formula.formula}', {fault}") from None
    return RegressionsResult(
        regressions, _stacked(unused), _stacked(coefficients), _stacked(residuals), _stacked(terms)
    )


def _stacked(parts: Sequence[tuple[Formula, pd.DataFrame]]) -> pd.DataFrame | None:
    named = [frame.assign(name=formula.name)[["name", *frame]] for formula, frame in parts if len(frame)]
    return pd.concat(named, ignore_index=True) if named else None


def _account(formula: Formula, parsed: ParsedFormula, fit: Fitted, rows: pd.DataFrame) -> Regression:
    observed, residual = rows["observed"].to_numpy(), rows["residual"].to_numpy()
    explained = finite(1 - np.mean(residual**2) / observed.var()) if varies(observed) else None
    left, quantiles = fit.by_row.get("remainder", residual), None
    if varies(left):
        expected, found = normal_quantiles(left / left.std())
        quantiles = pd.DataFrame({"expected": expected, "found": found})
    unused = parsed.unused["reason"].value_counts().to_dict()
    return Regression(formula, parsed.response, unused, explained, fit.scatter, fit.notes, quantiles)


def _residuals(design: Design, fit: Fitted) -> pd.DataFrame:
    predicted = design.matrix @ fit.coefficients["estimate"].to_numpy()
    labels = design.table[[name for name in ROW_COLUMNS if name in design.table]]
    return labels.assign(observed=design.y, predicted=predicted, residual=design.y - predicted, **fit.by_row)


def _fits(formula: Formula, fit: Fitted, n: int) -> Iterator[Fit]:
    source = "regression", formula.name, formula.method
    for row in fit.coefficients.itertuples():
        yield Fit(*source, row.term, row.estimate, row.se, row.low, row.high, n)
    for name, (value, low, high) in fit.scatter.items():
        yield Fit(*source, name, value, None, low, high, n)


def mixed(design: Design) -> Fitted:
    labels = (design.table.get(name, [None] * len(design.y)) for name in ("event_id", "station_id"))
    fit = fit_crossed(design.y, next(labels), next(labels), design.matrix)
    parts = {"event": fit.event_terms, "station": fit.station_terms}
    return Fitted(
        coefficients=_table(design, fit.coefficients, fit.standard_errors, fit.coefficient_intervals, fit.p_values),
        scatter={name: (getattr(fit, name), *limits) for name, limits in fit.intervals.items()},
        notes=list(fit.notes),
        by_row={f"{part}_term": terms.by_row for part, terms in parts.items()} | {"remainder": fit.remainder},
        terms=[
            pd.DataFrame({"part": part, "id": terms.levels, "n": terms.counts, "term": terms.values, "se": terms.se})
            for part, terms in parts.items()
            if len(terms)
        ],
    )


def ols(design: Design) -> Fitted:
    from statsmodels.regression.linear_model import OLS

    fit, coefficients = _by_statsmodels(design, lambda matrix: OLS(design.y, matrix).fit())
    low, high = satterthwaite_interval(fit.scale, 2 * fit.scale**2 / fit.df_resid) if fit.scale > 0 else (None, None)
    return Fitted(coefficients, {"sigma": (float(np.sqrt(fit.scale)), low, high)}, _independence(design))


def robust(design: Design) -> Fitted:
    from statsmodels.robust.norms import HuberT
    from statsmodels.robust.robust_linear_model import RLM

    norm = HuberT(HUBER_THRESHOLD)
    fit, coefficients = _by_statsmodels(design, lambda matrix: RLM(design.y, matrix, norm).fit(maxiter=200))
    if not fit.scale > ROUNDING * np.abs(design.y).max():
        raise NotEstimableError("Most rows fit exactly, so there is no scatter to judge outliers by.")
    notes = ["σ is a robust estimate, from the median absolute residual.", *_independence(design)]
    return Fitted(coefficients, {"sigma": (float(fit.scale), None, None)}, notes, {"weight": fit.weights})


METHODS: dict[str, Callable[[Design], Fitted]] = {"mixed": mixed, "ols": ols, "robust": robust}


def _by_statsmodels(design: Design, fitter: Callable[[FloatArray], Any]) -> tuple[Any, pd.DataFrame]:
    # Unscaled, a column of moments near 1e18 makes the pseudo-inverse drop the others without a word.
    lengths = np.linalg.norm(design.matrix, axis=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # An exact fit divides by its zero scatter.
        fit = fitter(design.matrix / lengths)
        limits = fit.conf_int() / lengths[:, None]
        return fit, _table(design, fit.params / lengths, fit.bse / lengths, limits, fit.pvalues)


def _table(design: Design, values: FloatArray, se: FloatArray, limits: FloatArray, p: FloatArray) -> pd.DataFrame:
    low, high = limits.T
    return pd.DataFrame({"term": design.terms, "estimate": values, "se": se, "low": low, "high": high, "p_value": p})


def _independence(design: Design) -> list[str]:
    ids = [design.table[name].dropna() for name in ("event_id", "station_id") if name in design.table]
    if not any(column.duplicated().any() for column in ids):
        return []
    return [
        "The errors take the rows as independent. Rows share events or stations, so the intervals are likely too "
        "narrow; method mixed allows for that."
    ]
