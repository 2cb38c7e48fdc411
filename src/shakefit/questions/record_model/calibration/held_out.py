"""Predictions for events that were not seen: with no term, with station terms, and with spatial terms too."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shakefit.core.arrays import BoolArray, FloatArray, IntArray
from shakefit.core.cores import shared_out
from shakefit.core.errors import NotEstimableError
from shakefit.core.measures import Measure
from shakefit.core.shelf import shelved
from shakefit.models.rvt import RvtModel
from shakefit.predictors import CALIBRATED
from shakefit.predictors.predictor import ByMeasure
from shakefit.questions.record_model.calibration.job import Job, Seen
from shakefit.questions.record_model.calibration.recordings import events_of, source_size
from shakefit.questions.record_model.calibration.refit import Sample
from shakefit.questions.record_model.calibration.result import NO_TERMS, SPATIAL_TERMS, STATION_TERMS
from shakefit.questions.record_model.calibration.terms import Hypocentres, Learner, stations_repeat

LnMedians = dict[tuple[str, str], ByMeasure]
"""By model and kind of terms, then by measure: a value for each row of the job's sample."""


@dataclass(frozen=True)
class Fold:
    """The recordings that it may learn from, and the models fitted to them: as configured, and with station terms."""

    chosen: BoolArray
    model: RvtModel
    crossed: RvtModel | None


def fitted_fold(job: Job, number: int) -> Fold | None:
    """No search starts from a fit to all events, so not even its last digits carry an event to itself."""
    options, chosen = job.settings.calibration, np.empty(len(job.recordings), dtype=bool)
    chosen[job.of_row] = fold_of_each_row(job.sample, options.folds) != number
    if chosen.all():
        return None
    seen = Seen(chosen, job.recordings.take(chosen))
    with _explained():
        refit = job.refit(options.weigh_by_station, seen)
        if not stations_repeat(job.recordings):
            return Fold(chosen, refit.model, None)
        return Fold(chosen, refit.model, (refit if options.weigh_by_station else job.refit(True, seen, refit)).model)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except NotEstimableError as reason:
        raise NotEstimableError(f"Holding events out leaves too little to fit. {reason}") from reason


@dataclass(frozen=True)
class Folds:
    """`rivals` has the ln medians of other models, for each row of the sample. They are given the same terms."""

    job: Job
    measures: list[Measure]
    rivals: Mapping[str, ByMeasure]
    hypocentres: Hypocentres | None

    def predict(self, fitted: Sequence[Fold | None] | None = None) -> LnMedians:
        """`fitted` holds each `fitted_fold`, if they are at hand."""
        job = self.job
        if fitted is None:
            fitted = [fitted_fold(job, number) for number in range(job.settings.calibration.folds)]
        folds = [fold for fold in fitted if fold]
        with _explained():
            predictions = shared_out(self._of_unseen, folds)
        unseen = [~fold.chosen[job.of_row] for fold in folds]

        def of_all_folds(key: tuple[str, str], measure: Measure) -> FloatArray:
            values = np.full(len(job.of_row), np.nan)
            for rows, predicted in zip(unseen, predictions, strict=True):
                values[rows] = predicted[key][measure]
            return values

        return {key: shelved((each, of_all_folds(key, each)) for each in own) for key, own in predictions[0].items()}

    def _of_unseen(self, fold: Fold) -> LnMedians:
        job, unseen = self.job, ~fold.chosen[self.job.of_row]
        plain = {(CALIBRATED, NO_TERMS): job.ln_medians(fold.model, job.sample.records.take(unseen), self.measures)}
        if fold.crossed is None:
            return plain
        found: dict[tuple[str, str], MutableMapping[Measure, FloatArray]] = defaultdict(shelved)
        models = {CALIBRATED: job.ln_medians(fold.crossed, job.sample.records, self.measures), **self.rivals}
        seen = job.recordings.take(fold.chosen)
        learner = Learner(seen, job.stations, self.hypocentres)
        first_rows = np.unique(job.of_row, return_index=True)[1][fold.chosen]
        event, station = (codes[job.of_row[unseen]] for codes in (job.recordings.event, job.recordings.station))
        for measure in self.measures:
            ln_observed = seen.ln_observed(measure)
            for name, by_measure in models.items():
                if (medians := by_measure.get(measure)) is not None:
                    learnt = learner.learn(ln_observed - medians[first_rows], name)
                    found[name, STATION_TERMS][measure] = medians[unseen] + learnt.at_stations(station)
                    if self.hypocentres:
                        found[name, SPATIAL_TERMS][measure] = medians[unseen] + learnt.along_paths(event, station)
        return {**plain, **found}


def fold_of_each_row(sample: Sample, folds: int) -> IntArray:
    """Events in order of size are dealt out in turn, so that every fold spans the magnitudes and no seed is needed."""
    events = events_of(sample.records, sample.labels)
    ranks = pd.Series(source_size(sample.records)).groupby(events).median().rank(method="first").astype(int) - 1
    if len(ranks) < 2:
        raise NotEstimableError("It needs at least 2 events, and has 1.")
    return np.asarray(ranks.loc[events] % folds, dtype=np.intp)
