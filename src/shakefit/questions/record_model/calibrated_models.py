"""The models `calibrated` and `calibrated_held_out`, and the account of their parameters."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.predictors.records import Records
from shakefit.questions.bag import Results
from shakefit.questions.record_model import calibration
from shakefit.questions.record_model.calibration import Calibration, Sample, natural_values, prior_of
from shakefit.questions.record_model.calibration_curves import curves_table
from shakefit.questions.record_model.held_out import held_out_scores, predict_held_out
from shakefit.questions.record_model.predictions import Prediction
from shakefit.questions.record_model.settings import PARAMETERS, Settings
from shakefit.questions.result import Fit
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


def add_calibrated(
    records: Records, labels: pd.DataFrame, settings: Settings, predictions: dict[str, Prediction], results: Results
) -> None:
    """Add the two models to `predictions`, and what was fitted to `results`."""
    options = settings.calibration
    reach = calibration.within_reach(records, options)
    sample = Sample(calibration.measure_to_fit(records, options), records, labels).take(reach)
    with results.attempt("Calibration of the random-vibration model"):
        whole = calibration.calibrate(sample, settings)
        _describe(whole, sample.recorded(), settings, results)
        predictions["calibrated"] = calibration.predict_calibrated(records, whole.model, options)
    if "calibrated" not in predictions:
        return
    with results.attempt("Score of the calibrated model on events held out"):
        held_out = predict_held_out(sample, settings, whole)
        others = {
            name: predictions[name].values_cm_s2[sample.measure][reach]
            for name in ("brune_rvt", *settings.residuals.compare)
            if name in predictions and sample.measure in predictions[name].values_cm_s2
        }
        scores = held_out_scores(sample.records.observed_cm_s2(sample.measure), held_out[sample.measure], others)
        results.summary["calibration"]["held_out"] = {"folds": options.folds, **scores}
        everywhere = {measure: np.full(len(records), np.nan) for measure in held_out}
        for measure, values in held_out.items():
            everywhere[measure][reach] = values
        predictions["calibrated_held_out"] = replace(predictions["calibrated"], values_cm_s2=everywhere)


def _describe(whole: Calibration, sample: Sample, settings: Settings, results: Results) -> None:
    records, rows = sample.records, len(sample.records)
    structure = CrossedStructure(sample.labels["event_id"], sample.labels["station_id"])
    covariance, scatter = uncertainty(whole.fit, structure, prior_of(whole.free))
    # With few events, their scatter is itself uncertain.
    table = _parameter_table(whole, covariance, (rows if scatter.tau is None else structure.event.size) - 1)
    trade_offs = _trade_offs(whole.free, covariance)
    results.add_table("calibration_parameters", table)
    results.add_table("calibration_trade_offs", trade_offs)
    if (curves := curves_table(sample, whole.model, settings.calibration)) is not None:
        results.add_table("calibration_curves", curves, export=None)
    results.fits += [
        Fit("calibration", sample.measure, "nonlinear mixed effects", name, estimate, se, low, high, rows, status)
        for name, estimate, se, low, high, status in table.itertuples(index=False)
    ]
    results.summary["calibration"] = {
        "measure": sample.measure,
        "n": rows,
        "parameters": asdict(whole.model),
        "intervals": {row.parameter: [row.low, row.high] for row in table.itertuples() if row.parameter in whole.free},
        "status": dict(zip(table["parameter"], table["status"], strict=True)),
        "converged": whole.fit.converged,
        "moment_constant": settings.physics.moment_constant,
        "magnitude_range": [np.fmin.reduce(records.magnitude), np.fmax.reduce(records.magnitude)],
        "distance_range_km": [records.closest_km.min(), records.closest_km.max()],
        "max_distance_km": settings.calibration.max_distance_km,
        "rows_with_rupture_distance": int((~np.isnan(records.rupture_km)).sum()),
        "rows_with_vs30": int((~np.isnan(records.vs30_m_s)).sum()),
        "weigh_by_station": settings.calibration.weigh_by_station,
    }
    results.cautions += _cautions(table, trade_offs, whole.fit.converged)


def _parameter_table(whole: Calibration, covariance: FloatArray, degrees_of_freedom: int) -> pd.DataFrame:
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
