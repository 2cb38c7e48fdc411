"""The models `calibrated` and `calibrated_held_out`, and the account of their parameters."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.predictors import BRUNE_RVT
from shakefit.predictors.predictor import Prediction, Predictor
from shakefit.predictors.random_vibration import Calibrated
from shakefit.predictors.records import Records
from shakefit.questions.record_model.calibration import refit
from shakefit.questions.record_model.calibration.curves import curves_table
from shakefit.questions.record_model.calibration.held_out import held_out_model, score
from shakefit.questions.record_model.calibration.refit import Refit, Sample, natural_values, prior_of
from shakefit.questions.record_model.calibration.result import Calibration, CalibrationSummary
from shakefit.questions.record_model.settings import PARAMETERS, Settings
from shakefit.questions.result import Fit, Log
from shakefit.stats.crossed import CrossedStructure
from shakefit.stats.nonlinear import uncertainty
from shakefit.stats.regression import t_estimate

TRADE_OFF_CORRELATION = 0.8
MOST_NAMED, MOST_PAIRS_NAMED = 3, 2
UNFIXED_SHARE_OF_PRIOR = 0.5
"""The data have not fixed a parameter whose standard error is above this share of its prior's."""
UNFIXED_FACTOR = 10
"""Nor one on a log scale whose interval spans more than this factor."""
ESTIMATED, UNFIXED, AT_BOUND = "estimated", "not fixed by the data", "at a physical bound"


def fit(
    records: Records, labels: pd.DataFrame, rivals: Mapping[Predictor, Prediction], settings: Settings, log: Log
) -> tuple[Calibration | None, list[Predictor]]:
    """What was fitted, and as many of the two models as the data allow."""
    options, result = settings.calibration, None
    if not options.enabled:
        return None, []
    measure = refit.measure_to_fit(records, options)
    sample = Sample(measure, records, labels).take(refit.within_reach(records, options))
    with log.attempt("Calibration of the random-vibration model"):
        whole = refit.calibrate(sample, settings)
        model = Calibrated(whole.model, settings, options.max_distance_km)
        result = _described(whole, model, sample.recorded(), settings, log)
    if result is None:
        return None, []
    with log.attempt("Score of the calibrated model on events held out"):
        held_out = held_out_model(sample, settings, whole, model)
        medians = {each.name: found.medians[measure] for each, found in rivals.items() if measure in found.medians}
        others = {name: medians[name] for name in (BRUNE_RVT, *settings.residuals.compare) if name in medians}
        scored = score(records.observed(measure), held_out.medians[measure], others, options.folds)
        return replace(result, calibration=replace(result.calibration, held_out=scored)), [model, held_out]
    return result, [model]


def _described(whole: Refit, model: Calibrated, sample: Sample, settings: Settings, log: Log) -> Calibration:
    records, rows = sample.records, len(sample.records)
    structure = CrossedStructure(sample.labels["event_id"], sample.labels["station_id"])
    covariance, scatter = uncertainty(whole.fit, structure, prior_of(whole.free))
    # With few events, their scatter is itself uncertain.
    table = _parameter_table(whole, covariance, (rows if scatter.tau is None else structure.event.size) - 1)
    trade_offs = _trade_offs(whole.free, covariance)
    log.cautions += _cautions(table, trade_offs, whole.fit.converged)
    log.fits += [
        Fit("calibration", sample.measure.name, "nonlinear mixed effects", name, estimate, se, low, high, rows, status)
        for name, estimate, se, low, high, status in table.itertuples(index=False)
    ]
    summary = CalibrationSummary(
        measure=sample.measure.name,
        n=rows,
        parameters=whole.model,
        intervals={row.parameter: (row.low, row.high) for row in table.itertuples() if row.parameter in whole.free},
        status=dict(zip(table["parameter"], table["status"], strict=True)),
        converged=whole.fit.converged,
        moment_constant=settings.physics.moment_constant,
        magnitude_range=(np.fmin.reduce(records.magnitude), np.fmax.reduce(records.magnitude)),
        distance_range_km=(records.closest_km.min(), records.closest_km.max()),
        max_distance_km=settings.calibration.max_distance_km,
        rows_with_rupture_distance=int((~np.isnan(records.rupture_km)).sum()),
        rows_with_vs30=int((~np.isnan(records.vs30_m_s)).sum()),
        weigh_by_station=settings.calibration.weigh_by_station,
    )
    return Calibration(summary, table, trade_offs, curves_table(sample, model))


def _parameter_table(whole: Refit, covariance: FloatArray, degrees_of_freedom: int) -> pd.DataFrame:
    prior, rows = prior_of(whole.free), {}
    for index, name in enumerate(whole.free):
        value, se, low, high = t_estimate(
            whole.fit.parameters[index], np.sqrt(covariance[index, index]), degrees_of_freedom
        )
        bounds = prior.low[index], prior.high[index]
        wide = PARAMETERS[name].log and high - low > np.log(UNFIXED_FACTOR)
        status = UNFIXED if wide or se > UNFIXED_SHARE_OF_PRIOR * prior.spread[index] else ESTIMATED
        status = AT_BOUND if np.isclose(value, bounds, atol=1e-6).any() else status
        value, low, high = (natural_values([name], each)[name] for each in np.clip([[value], [low], [high]], *bounds))
        rows[name] = value, se * value if PARAMETERS[name].log else se, low, high, status
    for name, why in whole.held.items():
        rows[name] = getattr(whole.model, name), np.nan, np.nan, np.nan, f"held: {why}"
    columns = ["parameter", "estimate", "se", "low", "high", "status"]
    return pd.DataFrame([(name, *rows[name]) for name in PARAMETERS], columns=columns)


def _trade_offs(names: list[str], covariance: FloatArray) -> pd.DataFrame:
    errors = np.sqrt(covariance.diagonal())
    correlation = np.triu(covariance / np.outer(errors, errors), 1)
    pairs = [(names[i], names[j], correlation[i, j]) for i, j in np.argwhere(abs(correlation) > TRADE_OFF_CORRELATION)]
    return pd.DataFrame(pairs, columns=["first", "second", "correlation"]).astype({"correlation": float})


def _cautions(table: pd.DataFrame, trade_offs: pd.DataFrame, converged: bool) -> list[str]:
    def listed(status: str) -> str:
        symbols = [PARAMETERS[name].symbol for name in table.loc[table["status"] == status, "parameter"]]
        return ", ".join(symbols) if len(symbols) <= MOST_NAMED else f"{len(symbols)} of the {table['se'].count()}"

    strongest = trade_offs.sort_values("correlation", key=abs, ascending=False).head(MOST_PAIRS_NAMED)
    pairs = [f"{PARAMETERS[row.first].symbol} with {PARAMETERS[row.second].symbol}" for row in strongest.itertuples()]
    if len(trade_offs) > len(pairs):
        pairs.append(f"and {len(trade_offs) - len(pairs)} more")
    faults = {"Not fixed by the data": listed(UNFIXED), "At a bound": listed(AT_BOUND), "Trading off": ", ".join(pairs)}
    details = " ".join(f"{fault}: {names}." for fault, names in faults.items() if names)
    cautions = [f"Use the calibrated parameters as a set, not one by one. {details}"] if details else []
    if not converged:
        cautions.append("The calibration stopped short of its optimum. Hold some parameters with calibration.fixed.")
    return cautions
