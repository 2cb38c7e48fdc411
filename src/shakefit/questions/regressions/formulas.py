"""Fitting the config's formulas, and the tables that come of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from shakefit.core.errors import InputError, NotEstimableError
from shakefit.ingest.catalog import Catalog
from shakefit.questions.bag import Results
from shakefit.questions.regressions.design import Design, ParsedFormula
from shakefit.questions.regressions.methods import METHODS, Fitted
from shakefit.questions.regressions.settings import Formula
from shakefit.questions.result import Fit
from shakefit.stats.normality import normal_quantiles
from shakefit.stats.regression import varies

ROW_COLUMNS = ("source_row", "event_id", "station_id", "component", "magnitude", "hypocentral_km")
EXPORTS: dict[str, Literal["csv", "parquet"] | None] = {
    "regression_coefficients": "csv",
    "regression_residuals": "parquet",
    "regression_terms": "csv",
    "regression_unused_rows": "csv",
    "regression_quantiles": None,
}


def add_formulas(catalog: Catalog, formulas: Sequence[Formula], results: Results) -> None:
    accounts = results.details["formulas"] = []
    frames: defaultdict[str, list[pd.DataFrame]] = defaultdict(list)
    for formula in formulas:
        account: dict[str, Any] = formula.model_dump()
        try:
            for table, frame in _tables(catalog, formula, account, results):
                frames[table].append(frame.assign(name=formula.name)[["name", *frame]])
        except NotEstimableError as reason:
            results.skipped[f"The regression '{formula.name}'"] = str(reason)
        except (InputError, OverflowError) as fault:
            raise InputError(f"regression.formulas, '{formula.name}': in '{formula.formula}', {fault}") from None
        else:
            accounts.append(account)
    for table, parts in frames.items():
        results.add_table(table, pd.concat(parts), EXPORTS[table])


def _tables(
    catalog: Catalog, formula: Formula, account: dict[str, Any], results: Results
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The unused rows come first, so that they are listed even if the fit then fails."""
    parsed = ParsedFormula(formula.formula, catalog)
    if len(parsed.unused):
        yield "regression_unused_rows", parsed.unused
    design = parsed.design()
    fit = METHODS[formula.method](design)
    residuals = _residuals(design, fit)
    explained = 1 - np.mean(residuals["residual"] ** 2) / design.y.var() if varies(design.y) else None
    account |= {
        "response": parsed.response,
        "n": len(design.y),
        "unused": parsed.unused["reason"].value_counts().to_dict(),
        "r_squared": explained,
        "scatter": fit.scatter,
        "notes": fit.notes,
    }
    results.fits.extend(_fits(formula, fit, len(design.y)))
    yield "regression_coefficients", fit.coefficients
    yield "regression_residuals", residuals
    yield from (("regression_terms", terms) for terms in fit.terms)
    left = fit.by_row.get("remainder", residuals["residual"].to_numpy())
    if varies(left):
        expected, found = normal_quantiles(left / left.std())
        yield "regression_quantiles", pd.DataFrame({"expected": expected, "found": found})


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
