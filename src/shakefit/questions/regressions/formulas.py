"""Fitting the config's formulas, and the tables that come of it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from shakefit.core.errors import InputError
from shakefit.ingest.catalog import Catalog
from shakefit.questions.regressions.design import Design, ParsedFormula
from shakefit.questions.regressions.methods import METHODS, Fitted
from shakefit.questions.regressions.result import Regression, RegressionsResult
from shakefit.questions.regressions.settings import Formula
from shakefit.questions.result import Fit, Log, finite
from shakefit.stats.normality import normal_quantiles
from shakefit.stats.regression import varies

ROW_COLUMNS = ("source_row", "event_id", "station_id", "component", "magnitude", "hypocentral_km")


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
