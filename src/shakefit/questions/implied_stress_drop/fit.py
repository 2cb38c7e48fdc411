"""The stress drop at which a model meets each record, and each event."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.ingest.catalog import Catalog
from shakefit.predictors import predictor_named
from shakefit.predictors.predictor import SourceModel
from shakefit.predictors.random_vibration import Calibrated
from shakefit.predictors.records import labels_of, records_of
from shakefit.questions.implied_stress_drop.result import Implied, ImpliedStressDrops
from shakefit.questions.implied_stress_drop.stress_response import Response, group_means, responses_of
from shakefit.questions.record_model.result import RecordModel
from shakefit.questions.record_model.settings import Settings
from shakefit.questions.record_model.terms.result import Statistics
from shakefit.questions.result import Fit, Log, finite
from shakefit.stats.crossed.factors import Factor
from shakefit.stats.regression import UPPER_QUANTILE, Z_95, t_estimate


def fit(catalog: Catalog, modelled: RecordModel, settings: Settings, log: Log) -> ImpliedStressDrops | None:
    all_terms, reference_mpa = modelled.terms.event_terms, settings.physics.reference_stress_drop_mpa
    if modelled.compared is None or all_terms is None:
        return None
    records, labels = records_of(catalog.table, settings.physics), labels_of(catalog.table)
    residuals, stations = modelled.compared.residuals, Factor.of(labels["station_id"]).codes
    record, holds, all_residuals = (residuals[name].to_numpy() for name in ("record", "model_valid", "residual_ln"))
    compared, with_terms = (table.groupby(["measure", "model"]).indices for table in (residuals, all_terms))
    all_terms = all_terms.set_index("event_id")[["term", "se"]]
    summary: dict[str, dict[str, Implied]] = {}
    by_record, by_event = [], []
    for model in _source_models(modelled, settings):
        valid = {
            each: at[holds[at]]
            for each in records.measures
            if (at := compared.get((each.name, model.name))) is not None
        }
        rows_by_measure = {measure: record[at] for measure, at in valid.items() if len(at)}
        for measure, response in responses_of(records, model, rows_by_measure).items():
            rows, residual_ln = rows_by_measure[measure], all_residuals[valid[measure]]
            statistics = modelled.terms.residuals[measure.name][model.name]
            key = {"measure": measure.name, "model": model.name}
            each: dict[str, Any] = {name: labels[name].array.take(rows) for name in labels} | key
            each |= {"magnitude": records.magnitude[rows], **_of_records(response, residual_ln, statistics)}
            terms = all_terms.take(with_terms.get((measure.name, model.name), []))
            events = _of_events(each, stations[rows], residual_ln, response, terms, statistics)
            by_record.append(pd.DataFrame(each))
            by_event.append(pd.DataFrame(events))
            found, n = _summary(each["stress_drop_mpa"], stations[rows], events["stress_drop_mpa"], reference_mpa)
            summary.setdefault(measure.name, {})[model.name] = found
            if found.geometric_mean_mpa is not None:
                group, mean = (
                    f"{measure.name} {model.name}",
                    (found.geometric_mean_mpa, None, found.low_mpa, found.high_mpa),
                )
                log.fits.append(Fit("implied_stress_drop", group, "geometric mean", "stress_drop_mpa", *mean, n))
    return (
        ImpliedStressDrops(
            summary, pd.concat(by_record, ignore_index=True), pd.concat(by_event, ignore_index=True), reference_mpa
        )
        if summary
        else None
    )


def _source_models(modelled: RecordModel, settings: Settings) -> list[SourceModel]:
    names = dict.fromkeys([*settings.residuals.models, *settings.residuals.compare])
    models = [predictor_named(name, settings) for name in names]
    if modelled.calibration:
        models.append(Calibrated(modelled.calibration.calibration.parameters, settings))
    return [model for model in models if isinstance(model, SourceModel)]


def _solved(
    response: Response, shift: FloatArray, reach: FloatArray | float, prefix: str = ""
) -> dict[str, FloatArray]:
    targets = {"stress_drop_mpa": shift, "low_mpa": shift - reach, "high_mpa": shift + reach}
    return {prefix + name: response.stress_drop_mpa(target) for name, target in targets.items()}


def _of_records(response: Response, residual_ln: FloatArray, statistics: Statistics) -> dict[str, FloatArray]:
    """A record's interval is what the scatter within events leaves open."""
    if statistics.phi_ss is None:
        return _solved(response, residual_ln, np.nan)
    return _solved(response, residual_ln, Z_95 * np.hypot(statistics.phi_ss, statistics.phi_s2s or 0))


def _of_events(
    each: dict[str, Any],
    stations: IntArray,
    residual_ln: FloatArray,
    response: Response,
    terms: pd.DataFrame,
    statistics: Statistics,
) -> dict[str, Any]:
    """The Δσ that takes an event's mean residual to zero, and the one that does so for its bias plus event term.

    Solving once for the event keeps the records that no Δσ fits alone. Where the model is a power of Δσ, the first is
    the geometric mean of the records' own values. For its interval, a station's components count as one value.
    """
    events, names = pd.factorize(each["event_id"], sort=True)
    named, span = events >= 0, stations.max() + 1
    pairs, pair_of_row = np.unique(events[named] * span + stations[named], return_inverse=True)
    by_station, event_of_pair = group_means(pair_of_row, residual_ln[named]), pairs // span
    freedom, apart = np.bincount(event_of_pair) - 1, by_station - group_means(event_of_pair, by_station)[event_of_pair]
    reach = stdtrit(freedom, UPPER_QUANTILE) * np.sqrt(group_means(event_of_pair, apart**2) / np.maximum(freedom, 1))
    term, se = terms.reindex(names).to_numpy().T
    response = response.averaged(events)
    return {
        "event_id": names,
        "measure": each["measure"],
        "model": each["model"],
        "magnitude": pd.Series(each["magnitude"][named]).groupby(events[named]).median().to_numpy(),
        "n": np.bincount(events[named]),
        **_solved(response, group_means(events, residual_ln), reach),
        **_solved(response, statistics.bias + term, Z_95 * se, prefix="term_"),
    }


def _summary(
    record_mpa: FloatArray, stations: IntArray, event_mpa: FloatArray, reference_mpa: float
) -> tuple[Implied, int]:
    """And the number of values in its mean. Events count equally; with one or none, the stations stand in for them."""
    solved, ln_values = ~np.isnan(record_mpa), pd.Series(np.log(event_mpa)).dropna()
    found = Implied(int(solved.sum()), int((~solved).sum()), len(ln_values), len(event_mpa) - len(ln_values))
    if len(ln_values) < 2:
        ln_values = pd.Series(np.log(record_mpa[solved])).groupby(stations[solved]).mean()
    if ln_values.empty:
        return found, 0
    mean, _, low, high = t_estimate(ln_values.mean(), ln_values.sem(), len(ln_values) - 1)
    found = replace(
        found,
        geometric_mean_mpa=np.exp(mean),
        low_mpa=finite(np.exp(low)),
        high_mpa=finite(np.exp(high)),
        log10_sd=finite(ln_values.std() / np.log(10)),
        within_factor_2=np.mean(np.abs(ln_values.to_numpy() - np.log(reference_mpa)) <= np.log(2) + 1e-9),
    )
    return found, len(ln_values)
