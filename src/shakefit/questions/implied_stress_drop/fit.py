"""The stress drop at which a model meets each record, and each event."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shakefit.core.arrays import FloatArray
from shakefit.ingest.catalog import Catalog
from shakefit.predictors.records import labels_of, records_of
from shakefit.questions.bag import Results
from shakefit.questions.record_model.settings import Settings
from shakefit.questions.record_model.stress_response import Response, invertible_models, responses_of
from shakefit.questions.result import Fit
from shakefit.stats.crossed.factors import Factor
from shakefit.stats.regression import UPPER_QUANTILE, Z_95, t_estimate


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    if "residuals" not in results.tables:
        return
    records, labels = records_of(catalog.table, settings.physics), labels_of(catalog.table)
    residuals, all_terms = results.tables["residuals"], results.tables["event_terms"]
    by_record, by_event = [], []
    for model, source in invertible_models(settings, results.summary.get("calibration")).items():
        valid = residuals[(residuals["model"] == model) & residuals["model_valid"]]
        rows_by_measure = {measure: part["record"].to_numpy() for measure, part in valid.groupby("measure")}
        for measure, response in responses_of(records, source, rows_by_measure).items():
            rows, statistics = rows_by_measure[measure], results.summary["residuals"][measure][model]
            residual_ln = valid.loc[valid["measure"] == measure, "residual_ln"].to_numpy()
            each = labels.iloc[rows].assign(measure=measure, model=model, magnitude=records.magnitude[rows])
            each = each.assign(**_of_records(response, residual_ln, statistics))
            terms = all_terms[(all_terms["measure"] == measure) & (all_terms["model"] == model)]
            events = _of_events(each.assign(residual_ln=residual_ln), response, terms, statistics["bias"])
            by_record.append(each)
            by_event.append(events)
            _summarise(each, events, settings.physics.reference_stress_drop_mpa, results)
    if by_record:
        results.add_table("record_stress_drops", pd.concat(by_record), export="parquet")
        results.add_table("event_stress_drops", pd.concat(by_event))


def _solved(
    response: Response, shift: FloatArray, reach: FloatArray | float, prefix: str = ""
) -> dict[str, FloatArray]:
    targets = {"stress_drop_mpa": shift, "low_mpa": shift - reach, "high_mpa": shift + reach}
    return {prefix + name: response.stress_drop_mpa(target) for name, target in targets.items()}


def _of_records(response: Response, residual_ln: FloatArray, statistics: dict[str, Any]) -> dict[str, FloatArray]:
    """A record's interval is what the scatter within events leaves open."""
    if statistics["phi_ss"] is None:
        return _solved(response, residual_ln, np.nan)
    return _solved(response, residual_ln, Z_95 * np.hypot(statistics["phi_ss"], statistics["phi_s2s"] or 0))


def _of_events(each: pd.DataFrame, response: Response, terms: pd.DataFrame, bias: float) -> pd.DataFrame:
    """The Δσ that takes an event's mean residual to zero, and the one that does so for its bias plus event term.

    Solving once for the event keeps the records that no Δσ fits alone. Where the model is a power of Δσ, the first is
    the geometric mean of the records' own values. For its interval, a station's components count as one value.
    """
    events = each.groupby("event_id")
    table = events[["measure", "model"]].first().assign(magnitude=events["magnitude"].median(), n=events.size())
    stations = each.groupby(["event_id", Factor.of(each["station_id"]).codes])["residual_ln"].mean()
    by_event = stations.groupby(level="event_id")
    reach = stdtrit(by_event.count().to_numpy() - 1, UPPER_QUANTILE) * by_event.sem().to_numpy()
    terms = terms.set_index("event_id").reindex(table.index)
    response = response.averaged(events.ngroup().fillna(-1).to_numpy(dtype=np.intp))
    return table.assign(
        **_solved(response, events["residual_ln"].mean().to_numpy(), reach),
        **_solved(response, bias + terms["term"].to_numpy(), Z_95 * terms["se"].to_numpy(), prefix="term_"),
    ).reset_index()


def _summarise(each: pd.DataFrame, events: pd.DataFrame, reference_mpa: float, results: Results) -> None:
    """Events count equally. Where there is one, or none is named, the records stand in for them."""
    measure, model = each["measure"].iloc[0], each["model"].iloc[0]
    solved, per_event = each.dropna(subset="stress_drop_mpa"), events["stress_drop_mpa"].dropna()
    found: dict[str, Any] = {"n": len(solved), "n_unsolved": len(each) - len(solved), "n_events": len(per_event)}
    found["n_events_unsolved"] = len(events) - len(per_event)
    found |= dict.fromkeys(["geometric_mean_mpa", "low_mpa", "high_mpa", "log10_sd", "within_factor_2"])
    results.summary.setdefault("implied_stress_drop", {}).setdefault(measure, {})[model] = found
    sites = Factor.of(solved["station_id"]).codes
    ln_values = np.log(per_event) if len(per_event) > 1 else np.log(solved["stress_drop_mpa"]).groupby(sites).mean()
    if ln_values.empty:
        return
    mean = t_estimate(ln_values.mean(), ln_values.sem(), len(ln_values) - 1)
    found["geometric_mean_mpa"], found["low_mpa"], found["high_mpa"] = np.exp(
        [mean.value, mean.low, mean.high]
    ).tolist()
    found["log10_sd"] = ln_values.std() / np.log(10)
    found["within_factor_2"] = float((abs(ln_values - np.log(reference_mpa)) <= np.log(2) + 1e-9).mean())
    estimate = found["geometric_mean_mpa"], None, found["low_mpa"], found["high_mpa"]
    group = f"{measure} {model}"
    results.fits.append(
        Fit("implied_stress_drop", group, "geometric mean", "stress_drop_mpa", *estimate, len(ln_values))
    )
