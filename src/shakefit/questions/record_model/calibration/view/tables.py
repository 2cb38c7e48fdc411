"""The calibration in tables."""

import pandas as pd

from shakefit.predictors import CALIBRATED
from shakefit.questions.record_model.calibration.result import TERMS, Calibration, Fields, HeldOutScore
from shakefit.questions.record_model.calibration.view.sentences import TERM_WORDS, parameters_of, ratio_words
from shakefit.questions.record_model.view.names import measure_name, model_name
from shakefit.report.blocks import Table
from shakefit.report.wording import number, with_interval


def tables(result: Calibration) -> list[Table]:
    labels = {name: parameter.label for name, parameter in parameters_of(result.calibration).items()}
    scores, pairs = result.calibration.held_out, result.calibration_trade_offs
    return [
        *([_ratios(scores)] if scores and sum(map(len, scores.ratios.values())) > 1 else []),
        _parameters(result, labels),
        *([_trade_offs(pairs, labels)] if len(pairs) else []),
        *([_sigma(result.fields)] if result.fields else []),
    ]


def _ratios(scores: HeldOutScore) -> Table:
    shown = [terms for terms in TERMS if any(terms in found for found in scores.ratios.values())]
    rows = [
        {
            "Model": model_name(model),
            "Measures": max(each.measures for each in found.values()),
            **{f"With {TERM_WORDS[terms]}": ratio_words(found.get(terms)) for terms in shown},
        }
        for model, found in scores.ratios.items()
    ]
    spared = "" if scores.reference == CALIBRATED else " A model that was not calibrated is spared its mean bias."
    return Table(
        "Error on events held out",
        pd.DataFrame(rows),
        f"Each is the rms error over that of {model_name(scores.reference)} with no terms, as the mean over the fitted "
        f"measures, with a 95% interval. Lower is better. All models are scored on the same records, and given their "
        f"terms in the same way.{spared}",
        source="held_out_scores",
    )


def _parameters(result: Calibration, labels: dict[str, str]) -> Table:
    parameters, crossed = result.calibration_parameters, result.calibration_station_parameters
    frame = parameters[["parameter", "estimate", "low", "high", "status"]]
    frame = frame.assign(parameter=frame["parameter"].map(labels))
    frame = frame.set_axis(["Parameter", "Estimate", "95% low", "95% high", "Status"], axis=1)
    caption = (
        "A parameter is not fixed by the data where its standard error is over half that of its broad prior, or its "
        "interval spans over a factor 10 (Δσ, Q and the saturation depth). Hold one at a known value with "
        "calibration.fixed."
    )
    if crossed is not None and not result.calibration.weigh_by_station:
        frame["With station terms"] = list(map(with_interval, crossed["estimate"], crossed["low"], crossed["high"]))
        caption += " The fit with station terms keeps the sites out of the path's parameters, and is used with them."
    frame["Name in the config"] = parameters["parameter"]
    return Table("Calibrated parameters", frame, caption, source="calibration_parameters")


def _trade_offs(pairs: pd.DataFrame, labels: dict[str, str]) -> Table:
    named = pairs.assign(first=pairs["first"].map(labels), second=pairs["second"].map(labels))
    return Table(
        "Calibrated parameters that trade off",
        named.set_axis(["Parameter", "Trades off with", "Correlation"], axis=1),
        f"The errors of each pair correlate by {number(pairs['correlation'].abs().min(), 2)} or more: a change in one "
        "can be made up by the other.",
        source="calibration_trade_offs",
    )


def _sigma(fields: Fields) -> Table:
    headers = {
        "measure": "Measure",
        "sigma_ergodic": "Ergodic σ",
        "sigma_single_station": "Single-station σ",
        "sigma_single_path": "Single-path σ",
        "source_field_sd": "Size of the source field",
        "source_length_km": "Its length (km)",
        "path_field_sd": "Size of the path field",
        "path_length_km": "Length of that (km)",
    }
    frame = fields.spatial_sigma.assign(measure=fields.spatial_sigma["measure"].map(measure_name))
    return Table(
        "Scatter left at each step",
        frame[list(headers)].rename(columns=headers),
        "Standard deviations σ in natural log, about the fit with station terms. The ergodic σ is all of the scatter. "
        "The single-station σ is left once a station's term is known, and the single-path σ once both fields are known "
        "too. A field's size is how much it varies among these events. Its correlation falls to 37% over its length, "
        "which is known only roughly: one longer than the region says only that the field is smooth across it. A dash "
        "means that the records show no such field.",
        source="spatial_sigma",
    )
