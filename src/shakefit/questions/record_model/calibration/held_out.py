"""Predictions for events that were not seen: with no term, with station terms, and with spatial terms too."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.core.errors import NotEstimableError
from shakefit.core.measures import Measure
from shakefit.predictors import CALIBRATED
from shakefit.predictors.predictor import ByMeasure
from shakefit.questions.record_model.calibration.job import Job, Seen
from shakefit.questions.record_model.calibration.recordings import events_of, source_size
from shakefit.questions.record_model.calibration.refit import Sample
from shakefit.questions.record_model.calibration.result import NO_TERMS, SPATIAL_TERMS, STATION_TERMS
from shakefit.questions.record_model.calibration.terms import Hypocentres, Learner, stations_repeat

LnMedians = dict[tuple[str, str], dict[Measure, FloatArray]]
"""By model and kind of terms, then by measure: a value for each row of the job's sample."""


@dataclass(frozen=True)
class Folds:
    """`rivals` has the ln medians of other models, for each row of the sample. They are given the same terms."""

    job: Job
    measures: list[Measure]
    rivals: Mapping[str, ByMeasure]
    hypocentres: Hypocentres | None

    def predict(self) -> LnMedians:
        """No search starts from a fit to all events, so not even its last digits carry an event to itself."""
        job = self.job
        found: LnMedians = defaultdict(lambda: defaultdict(lambda: np.full(len(job.of_row), np.nan)))
        folds = np.empty(len(job.recordings), dtype=np.intp)
        folds[job.of_row] = fold_of_each_row(job.sample, job.settings.calibration.folds)
        for fold in np.unique(folds):
            seen = Seen(folds != fold, job.recordings.take(folds != fold))
            try:
                self._one_fold(seen, found)
            except NotEstimableError as reason:
                raise NotEstimableError(f"Holding events out leaves too little to fit. {reason}") from reason
        return {key: dict(values) for key, values in found.items()}

    def _one_fold(self, seen: Seen, found: LnMedians) -> None:
        job, by_station = self.job, self.job.settings.calibration.weigh_by_station
        unseen, refit = ~seen.chosen[job.of_row], job.refit(by_station, seen)
        for measure, values in job.ln_medians(refit.model, job.sample.records.take(unseen), self.measures).items():
            found[CALIBRATED, NO_TERMS][measure][unseen] = values
        if not stations_repeat(job.recordings):
            return
        crossed = refit if by_station else job.refit(True, seen, refit)
        models = {CALIBRATED: job.ln_medians(crossed.model, job.sample.records, self.measures), **self.rivals}
        learner = Learner(seen.recordings, job.stations, self.hypocentres)
        first_rows = np.unique(job.of_row, return_index=True)[1][seen.chosen]
        event, station = (codes[job.of_row[unseen]] for codes in (job.recordings.event, job.recordings.station))
        for measure in self.measures:
            for name, medians in models.items():
                if measure in medians:
                    learnt = learner.learn(seen.recordings.ln_observed[measure] - medians[measure][first_rows], name)
                    found[name, STATION_TERMS][measure][unseen] = medians[measure][unseen] + learnt.at_stations(station)
                    if self.hypocentres:
                        terms = learnt.along_paths(event, station)
                        found[name, SPATIAL_TERMS][measure][unseen] = medians[measure][unseen] + terms


def fold_of_each_row(sample: Sample, folds: int) -> IntArray:
    """Events in order of size are dealt out in turn, so that every fold spans the magnitudes and no seed is needed."""
    events = events_of(sample.records, sample.labels)
    ranks = pd.Series(source_size(sample.records)).groupby(events).median().rank(method="first").astype(int) - 1
    if len(ranks) < 2:
        raise NotEstimableError("It needs at least 2 events, and has 1.")
    return np.asarray(ranks.loc[events] % folds, dtype=np.intp)
