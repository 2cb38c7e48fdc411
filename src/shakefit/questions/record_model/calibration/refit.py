"""The random-vibration model refitted to a catalog."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.arrays import BoolArray, FloatArray
from shakefit.core.errors import NotEstimableError
from shakefit.core.measures import A_RMS, PGA, Measure
from shakefit.models.rvt import REFERENCE_DISTANCE_KM, STRESS_DROP_HINGE_MAGNITUDE, RvtModel, spreading_and_site_per_km
from shakefit.predictors import BRUNE_RVT
from shakefit.predictors.random_vibration import BruneRvt, Calibrated
from shakefit.predictors.records import Records
from shakefit.questions.record_model.settings import FEWEST_RECORDS, PARAMETERS, CalibrationSettings, Settings
from shakefit.questions.record_model.terms.samples import recordings_of
from shakefit.stats.crossed import CrossedStructure
from shakefit.stats.nonlinear import NonlinearFit, Prior, fit_nonlinear

FEWEST_MAGNITUDES = 5
"""For a slope on magnitude to be told from event terms."""
LEAST_ON_LOG_SCALE = 0.01
LEVEL_ONLY = ("spreading_near", "spreading_far", "vs30_slope", "saturation_km", "saturation_slope")
"""The parameters that scale the whole spectrum, and so need no new integral."""


@dataclass(frozen=True)
class Refit:
    """`fit` is of the `free` parameters on the scale of their priors; `held` says why each other one is not fitted."""

    model: RvtModel
    free: list[str]
    held: dict[str, str]
    fit: NonlinearFit


@dataclass(frozen=True)
class Sample:
    """Records within the model's reach, and the measure that is fitted."""

    measure: Measure
    records: Records
    labels: pd.DataFrame

    def take(self, rows: BoolArray) -> "Sample":
        return Sample(self.measure, self.records.take(rows), self.labels[rows])

    def recorded(self) -> "Sample":
        """A row for each recording that has the measure. Its components share a path, so they are averaged."""
        known = self.take(self.records.observed(self.measure) > 0)
        recording = pd.Series(recordings_of(known.labels, known.records.magnitude))
        ln_means = pd.Series(np.log(known.records.observed(self.measure))).groupby(recording).transform("mean")
        records = replace(known.records, observations={self.measure: np.exp(ln_means.to_numpy())})
        return replace(known, records=records).take(~recording.duplicated().to_numpy())


def within_reach(records: Records, settings: CalibrationSettings) -> BoolArray:
    return (records.closest_km <= settings.max_distance_km) & np.isfinite(records.corner_frequency_hz)


def measure_to_fit(records: Records, settings: CalibrationSettings) -> Measure:
    if settings.measure:
        return Measure.parse(settings.measure)
    reach = within_reach(records, settings)
    return max((PGA, A_RMS), key=lambda measure: (records.observed(measure)[reach] > 0).sum())


def calibrate(sample: Sample, settings: Settings, start: Refit | None = None) -> Refit:
    sample = sample.recorded()
    records = sample.records
    if len(records) < FEWEST_RECORDS:
        raise NotEstimableError(
            f"It needs {FEWEST_RECORDS} records with a recorded value, a source size and a distance within "
            f"{settings.calibration.max_distance_km:g} km, and has {len(records)}."
        )
    values, held = _held_parameters(records, settings)
    base = with_values(BruneRvt(BRUNE_RVT, settings).constants, values)
    free = [name for name in PARAMETERS if name not in held]
    ln_model = _LnModel(sample, base, free, settings)
    observed = np.log(records.observed(sample.measure))
    stations = sample.labels["station_id"] if settings.calibration.weigh_by_station else np.full(len(records), np.nan)
    structure = CrossedStructure(sample.labels["event_id"], stations)
    prior = prior_of(free)
    first = start.fit.parameters if start and start.free == free else prior.centre
    if not np.isfinite(ln_model(first)).all():
        raise NotEstimableError("The model has no value for some records: check their magnitudes and distances.")
    fit = fit_nonlinear(ln_model, observed, structure, prior, first)
    return Refit(with_values(base, natural_values(free, fit.parameters)), free, held, fit)


def with_values(model: RvtModel, values: dict[str, Any]) -> RvtModel:
    return replace(model, **values)


def prior_of(names: list[str]) -> Prior:
    chosen = [PARAMETERS[name] for name in names]
    points = np.array([(each.low, each.high, each.typical) for each in chosen], dtype=float).reshape(-1, 3)
    on_log_scale = np.array([each.log for each in chosen], dtype=bool)
    points[on_log_scale] = np.log(np.maximum(points[on_log_scale], LEAST_ON_LOG_SCALE))
    return Prior(points[:, 0], points[:, 1], points[:, 2], np.array([each.spread for each in chosen], dtype=float))


def natural_values(names: list[str], scaled: FloatArray) -> dict[str, float]:
    pairs = zip(names, scaled, strict=True)
    return {name: float(np.exp(value) if PARAMETERS[name].log else value) for name, value in pairs}


def _held_parameters(records: Records, settings: Settings) -> tuple[dict[str, float], dict[str, str]]:
    """The values of the parameters that are not fitted, and the reason for each."""
    magnitudes = np.unique(records.magnitude[~np.isnan(records.magnitude)].round(2))
    held: dict[str, tuple[float, str]] = {}
    if len(magnitudes) < FEWEST_MAGNITUDES:
        reason = f"fewer than {FEWEST_MAGNITUDES} different magnitudes"
        held["stress_drop_slope"] = 0.0, reason
        held["saturation_slope"] = PARAMETERS["saturation_slope"].typical, reason
    elif magnitudes[0] >= STRESS_DROP_HINGE_MAGNITUDE:
        held["stress_drop_slope"] = 0.0, f"no event below M {STRESS_DROP_HINGE_MAGNITUDE:g}"
    if len(np.unique(records.vs30_m_s[~np.isnan(records.vs30_m_s)])) < 2:
        held["vs30_slope"] = 0.0, "no two different values of Vs30"
    held |= {name: (value, "fixed in the config") for name, value in settings.calibration.fixed.items()}
    return {name: value for name, (value, _) in held.items()}, {name: why for name, (_, why) in held.items()}


class _LnModel:
    """ln of the predicted measure as a function of the free parameters."""

    def __init__(self, sample: Sample, base: RvtModel, free: list[str], settings: Settings) -> None:
        self.base, self.free = base, free
        self.records, self.distance_km = sample.records, Calibrated.distance_km(sample.records)
        self.ln_shape = lru_cache(maxsize=len(PARAMETERS))(partial(_ln_shape, sample, settings))

    def __call__(self, scaled: FloatArray) -> FloatArray:
        model = with_values(self.base, natural_values(self.free, scaled))
        level = spreading_and_site_per_km(self.records.moment_nm, self.distance_km, model, self.records.vs30_m_s)
        return self.ln_shape(with_values(model, dict.fromkeys(LEVEL_ONLY, 0.0))) + np.log(level)


def _ln_shape(sample: Sample, settings: Settings, unspread: RvtModel) -> FloatArray:
    """ln(prediction / G) from a model whose G is the same everywhere."""
    motion = Calibrated(unspread, settings).predict(sample.records, [sample.measure])
    with np.errstate(divide="ignore"):
        return np.log(motion.medians[sample.measure] * REFERENCE_DISTANCE_KM)
