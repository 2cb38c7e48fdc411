"""Scores that rank the models, always on rows that all of those being ranked share."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.predictors import CALIBRATED
from shakefit.questions.record_model.terms.samples import LN_2, Rows, Sample
from shakefit.stats.crossed.factors import Factor
from shakefit.stats.regression import t_estimate, varies

FEWEST_ROWS = 3


def ranking_table(samples: list[Sample], rows: Rows) -> pd.DataFrame | None:
    lines = []
    for measure in dict.fromkeys(sample.measure for sample in samples):
        rivals = [sample for sample in samples if sample.measure == measure and len(sample.rows) >= FEWEST_ROWS]
        for scope, field, shared in _fields(rivals):
            lines += [{"measure": measure.name, "rows": scope, **line} for line in _ranked(field, shared, rows)]
    return pd.DataFrame(lines).astype({"rank": "Int64"}) if lines else None


def log_likelihood_score(residuals: FloatArray) -> float:
    """LLH in bits a record (Scherbaum et al. 2009), with the residuals' own σ about zero, so that bias counts."""
    if not varies(residuals):
        return np.nan
    variance = residuals.var(ddof=1)
    return float((np.log(2 * np.pi * variance) + np.mean(residuals**2) / variance) / (2 * np.log(2)))


def _fields(rivals: list[Sample]) -> Iterator[tuple[str, list[Sample], IntArray]]:
    """All the models; then, where the closed forms cost rows, the others alone on the rows that this wins back."""
    most = FEWEST_ROWS - 1
    for scope, field in (("all_models", rivals), ("wide_models", [each for each in rivals if each.valid.all()])):
        if len(field) > 1:
            shared = reduce(lambda a, b: np.intersect1d(a, b, assume_unique=True), (each.rows for each in field))
            if len(shared) > most:
                most = len(shared)
                yield scope, field, shared


def _ranked(field: list[Sample], shared: IntArray, rows: Rows) -> Iterator[dict[str, Any]]:
    errors = {}
    for sample in field:
        by_row = np.empty(len(rows.table))
        by_row[sample.rows] = sample.residuals
        errors[sample.model] = by_row[shared]
    scores = {model: _scores(values) for model, values in errors.items()}
    order = sorted(scores, key=lambda model: (np.nan_to_num(scores[model]["llh"], nan=np.inf), scores[model]["rmse"]))
    entered = [model for model in order if model != CALIBRATED]
    best, clusters = errors[entered[0]], _independent_units(rows, shared)
    for model in order:
        mean, low, high = _mean_with_interval(errors[model] ** 2 - best**2, clusters)
        excess = {"excess_mse": mean, "excess_mse_low": low, "excess_mse_high": high}
        yield {
            "model": model,
            "rank": entered.index(model) + 1 if model in entered else None,
            **scores[model],
            **excess,
        }


def _scores(residuals: FloatArray) -> dict[str, Any]:
    return {
        "n": len(residuals),
        "llh": log_likelihood_score(residuals),
        "rmse": float(np.sqrt(np.mean(residuals**2))),
        "mean": float(residuals.mean()),
        "rmse_without_mean": float(residuals.std()),
        "mae": float(np.abs(residuals).mean()),
        "within_factor_2": float(np.mean(np.abs(residuals) <= LN_2)),
    }


def _independent_units(rows: Rows, shared: IntArray) -> IntArray:
    """Events; or, for a single earthquake or unnamed ones, recordings."""
    return Factor.of(rows.event.codes[shared] if rows.event.count(shared) > 1 else rows.recording[shared]).codes


def _mean_with_interval(values: FloatArray, clusters: IntArray) -> tuple[float, float, float]:
    mean, totals = float(values.mean()), np.bincount(clusters, values - values.mean())
    if len(totals) < 2:
        return mean, np.nan, np.nan
    se = float(np.sqrt(totals @ totals * len(totals) / (len(totals) - 1))) / len(values)
    return mean, *t_estimate(mean, se, len(totals) - 1)[2:]
