"""Scores that rank the models, for each measure and over all, always on rows that those being ranked share."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.core.measures import Measure
from shakefit.predictors import CALIBRATED
from shakefit.questions.record_model.models import Model
from shakefit.questions.record_model.terms.result import ALL, ASKED, WIDE, deciding
from shakefit.questions.record_model.terms.samples import LN_2, Rows, Sample, by_measure, shared_rows, with_periods
from shakefit.stats.crossed.factors import Factor
from shakefit.stats.model_scores import distance_ranking, log_losses_bits, two_way_error
from shakefit.stats.regression import ROUNDING, UPPER_QUANTILE, t_estimate

FEWEST_ROWS = 3
_MEAN_SQUARES = ("rmse", "rmse_without_mean")


@dataclass(frozen=True)
class Score:
    """One model's scores, summed over `measures`. Each array has a value for every row of the catalog.

    `weights` is a row's share in the scores, and `influence` what it adds to the error of LLH and of the squared error.
    """

    measures: int
    n: int
    own_sigma: bool
    sums: dict[str, float]
    weights: FloatArray
    influence: FloatArray

    @classmethod
    def of(cls, sample: Sample, shared: IntArray, catalog_rows: int) -> Self:
        at = sample.places(shared)
        residuals, sigma = sample.all_residuals[at], sample.all_sigma_ln[at]
        squares, own_sigma = residuals**2, bool((sigma > 0).all())
        spread = sigma if own_sigma else max(float(np.sqrt(squares.mean())), ROUNDING)
        losses = log_losses_bits(residuals, spread)
        edr = distance_ranking(np.log(sample.all_observed[at]), residuals, spread)
        sums = {
            "llh": losses.mean(),
            "rmse": squares.mean(),
            "mean": residuals.mean(),
            "rmse_without_mean": residuals.var(),
            "mae": np.abs(residuals).mean(),
            "within_factor_2": np.mean(np.abs(residuals) <= LN_2),
            **edr._asdict(),
        }
        weights, influence = np.zeros(catalog_rows), np.zeros((2, catalog_rows))
        weights[shared] = 1 / len(shared)
        for row, values in zip(influence, (losses, squares), strict=True):
            row[shared] = (values - values.mean()) / len(shared)
        return cls(1, len(shared), own_sigma, {name: float(value) for name, value in sums.items()}, weights, influence)

    def __add__(self, other: Self) -> Self:
        sums = {name: value + other.sums[name] for name, value in self.sums.items()}
        counts = self.measures + other.measures, self.n + other.n, self.own_sigma and other.own_sigma
        return type(self)(*counts, sums, self.weights + other.weights, self.influence + other.influence)

    def mean(self, name: str) -> float:
        return self.sums[name] / self.measures


def tables(
    samples: list[Sample], models: Mapping[str, Model], rows: Rows
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The ranking for each measure, and over all those that the models with the most measures have in common."""
    rivals = by_measure(sample for sample in samples if len(sample.rows) >= FEWEST_ROWS)
    asked = {name for name, model in models.items() if model.asked}
    entrants = {ALL: _entrants(rivals, {name for name, model in models.items() if model.ranked})}
    entrants[ASKED] = _entrants(rivals, asked)
    judge, lines = _Judge(models, rows), []
    totals: dict[str, dict[str, Score]] = {scope: {} for scope in entrants}
    for measure, field in rivals.items():
        scores = _Scores(models, len(rows.table))
        for scope, found in _fields(field, asked, scores):
            lines += [{"measure": measure.name, "rows": scope, **line} for line in judge.ranked(found)]
        for scope, names in entrants.items():
            if len(entered := [sample for sample in field if sample.model in names]) == len(names):
                for name, score in scores.of(entered).items():
                    totals[scope][name] = totals[scope][name] + score if name in totals[scope] else score
    overall = [
        {"rows": scope, "measures": count, **line}
        for scope, found in totals.items()
        if found and (count := next(iter(found.values())).measures) > 1
        for line in judge.ranked(found)
    ]
    types = {"rank": "Int64", "edr_rank": "Int64", "clearly_behind": "boolean"}
    return (
        with_periods(pd.DataFrame(lines).astype(types)) if lines else None,
        pd.DataFrame(overall).astype(types) if overall else None,
    )


def asked_in_order(models: Mapping[str, Model], ranked: pd.DataFrame | None, overall: pd.DataFrame | None) -> list[str]:
    """The models that were asked for, the best first."""
    asked = [name for name, model in models.items() if model.asked]
    return list(dict.fromkeys([*deciding(ASKED, ranked, overall)["model"], *asked]))


def _entrants(rivals: Mapping[Measure, list[Sample]], names: set[str]) -> set[str]:
    """A model of PGA alone would leave the others no spectrum to be ranked on."""
    counts = Counter(sample.model for field in rivals.values() for sample in field if sample.model in names)
    return {name for name, count in counts.items() if 2 * count > max(counts.values())}


class _Scores:
    """Of one measure. Its rankings often come to the same rows, and then share their scores."""

    def __init__(self, models: Mapping[str, Model], catalog_rows: int) -> None:
        self.models, self.catalog_rows = models, catalog_rows
        self._found: dict[tuple[str, bytes], Score] = {}

    def of(self, field: list[Sample]) -> dict[str, Score]:
        """Of the models without a rank, only `calibrated` may cost the others rows. Empty with no contest."""
        ranked = [sample for sample in field if self.models[sample.model].ranked]
        listed = [*ranked, *(sample for sample in field if sample.model == CALIBRATED)]
        if not ranked or len(shared := shared_rows(listed)) < FEWEST_ROWS:
            return {}
        field = [each for each in field if each in listed or np.isin(shared, each.rows, kind="table").all()]
        key = shared.tobytes()
        for sample in field if len(field) > 1 else ():
            if (sample.model, key) not in self._found:
                self._found[sample.model, key] = Score.of(sample, shared, self.catalog_rows)
        return {sample.model: self._found[sample.model, key] for sample in field if len(field) > 1}


def _fields(rivals: list[Sample], asked: set[str], scores: _Scores) -> Iterator[tuple[str, dict[str, Score]]]:
    """All the models; those that hold on every row, if that wins back rows; and those asked for, among themselves."""
    most = 0
    for scope, field in ((ALL, rivals), (WIDE, [each for each in rivals if (each.valid == each.in_band).all()])):
        if (found := scores.of(field)) and (n := next(iter(found.values())).n) > most:
            most = n
            yield scope, found
    if found := scores.of([each for each in rivals if each.model in asked]):
        yield ASKED, found


class _Judge:
    """Orders scores, and says which lie clearly behind the first, allowing for shared events and stations."""

    def __init__(self, models: Mapping[str, Model], rows: Rows) -> None:
        self.models, self.rows = models, rows
        # The components of a recording stay together even where it names no event.
        events = np.where(np.isnan(rows.event.codes), -1.0 - rows.recording, rows.event.codes)
        self.groupings = Factor.of(events).codes, Factor.of(rows.station.codes).codes, rows.recording

    def ranked(self, scores: Mapping[str, Score]) -> Iterator[dict[str, Any]]:
        order = sorted(scores, key=lambda name: scores[name].sums["llh"])
        entered = [name for name in order if self.models[name].ranked]
        by_edr = sorted((scores[name].sums["edr"], name) for name in entered if np.isfinite(scores[name].sums["edr"]))
        edr_ranks = {name: place for place, (_, name) in enumerate(by_edr, 1)}
        best = scores[entered[0]]
        honest = not self.rows.too_few(np.flatnonzero(best.weights))
        # A model that is truly the best has this many rivals, any of which may beat it by chance.
        level = 1 - (1 - UPPER_QUANTILE) / max(len(entered) - 1, 1)
        for name in order:
            score = scores[name]
            means = {key: score.mean(key) ** (0.5 if key in _MEAN_SQUARES else 1) for key in score.sums}
            line = {"model": name, "rank": entered.index(name) + 1 if name in entered else None, "n": score.n, **means}
            line |= {"edr_rank": edr_ranks.get(name), "own_sigma": score.own_sigma, "clearly_behind": None}
            influences = (score.influence - best.influence) / score.measures
            for key, column, influence in zip(("llh", "rmse"), ("excess_llh", "excess_mse"), influences, strict=True):
                excess, low, high = score.mean(key) - best.mean(key), np.nan, np.nan
                if honest:
                    se, freedom = two_way_error(influence, best.weights / best.measures, *self.groupings)
                    low, high = t_estimate(excess, se, freedom)[2:]
                    if key == "llh" and name in entered:
                        line["clearly_behind"] = bool(excess > stdtrit(freedom, level) * se + ROUNDING)
                line |= {column: excess, f"{column}_low": low, f"{column}_high": high}
            yield line
