"""The calibration in tables."""

import pandas as pd

from shakefit.predictors import CALIBRATED
from shakefit.questions.record_model.calibration.result import TERMS, Calibration, Fields, HeldOutScore
from shakefit.questions.record_model.calibration.view.sentences import TERM_WORDS, Models, parameters_of, ratio_words
from shakefit.questions.record_model.view.names import measure_name
from shakefit.report.blocks import Table
from shakefit.report.wording import number, with_interval


def tables(result: Calibration, models: Models) -> list[Table]:
    labels = {name: parameter.label for name, parameter in parameters_of(result.calibration).items()}
    scores, pairs = result.calibration.held_out, result.calibration_trade_offs
    return [
        *([_ratios(scores, models)] if scores and sum(map(len, scores.ratios.values())) > 1 else []),
        _parameters(result, labels),
        *([_trade_offs(pairs, labels)] if len(pairs) else []),
        *([_sigma(result.fields)] if result.fields else []),
    ]


def _ratios(scores: HeldOutScore, models: Models) -> Table:
    shown = [terms for terms in TERMS if any(terms in found for found in scores.ratios.values())]
    rows = [
        {
            "Model": models[model].title,
            "Measures": max(each.measures for each in found.values()),
            **{f"With {TERM_WORDS[terms]}": ratio_words(found.get(terms)) for terms in shown},
        }
        for model, found in scores.ratios.items()
    ]
    spared = "" if scores.reference == CALIBRATED else " A model that was not calibrated has its mean bias removed."
    return Table(
        "Error on earthquakes held out",
        pd.DataFrame(rows),
        f"Each number is the model's rms error divided by that of {models[scores.reference].phrase} with no terms, "
        "and averaged over the fitted measures, so lower is better. All models are scored on the same records, and "
        f"given their terms in the same way.{spared}",
        source="held_out_scores",
    )


def _parameters(result: Calibration, labels: dict[str, str]) -> Table:
    parameters, crossed = result.calibration_parameters, result.calibration_station_parameters
    frame = pd.DataFrame(
        {
            "Parameter": parameters["parameter"].map(labels),
            "Estimate": _estimates(parameters),
            "Status": parameters["status"],
        }
    )
    caption = (
        "M is magnitude. Amplitude falls as distance to minus a spreading exponent, which is the near one up to the "
        "first hinge (by default 50 km) and the far one beyond. The saturation depth is added to the distance in "
        "quadrature, so that motion levels off near the fault. A Vs30 slope is the power of Vs30 in the site's "
        "amplification. A parameter is not fixed by the data if they fail to halve the spread that was assumed for it, "
        "or leave Δσ, Q or the saturation depth uncertain by over a factor of 10. The setting calibration.fixed holds "
        "one at a known value."
    )
    if crossed is not None and not result.calibration.weigh_by_station:
        frame["Estimate with station terms"] = _estimates(crossed)
        caption += " A second fit, with station terms, keeps the sites out of the path's parameters."
    frame["Name in the config"] = parameters["parameter"]
    return Table("The parameters of the calibrated model", frame, caption, source="calibration_parameters")


def _estimates(parameters: pd.DataFrame) -> list[str]:
    return list(map(with_interval, parameters["estimate"], parameters["low"], parameters["high"]))


def _trade_offs(pairs: pd.DataFrame, labels: dict[str, str]) -> Table:
    named = pairs.assign(first=pairs["first"].map(labels), second=pairs["second"].map(labels))
    return Table(
        "Pairs of parameters that trade off",
        named.set_axis(["Parameter", "Trades off with", "Correlation"], axis=1),
        f"The errors of each pair correlate by {number(pairs['correlation'].abs().min(), 2)} or more: a change in one "
        "can be made up by the other.",
        source="calibration_trade_offs",
        folded=True,
    )


def _sigma(fields: Fields) -> Table:
    headers = {
        "sigma_ergodic": "Ergodic σ",
        "sigma_single_station": "Single-station σ",
        "sigma_single_path": "Single-path σ",
        "source_field_sd": "Size of the source field",
        "source_length_km": "Length of the source field (km)",
        "path_field_sd": "Size of the path field",
        "path_length_km": "Length of the path field (km)",
    }
    sigma = fields.spatial_sigma
    cells = {
        header: [
            with_interval(value, low, high, 2)
            for value, low, high in sigma[[name, f"{name}_low", f"{name}_high"]].to_numpy()
        ]
        for name, header in headers.items()
    }
    return Table(
        "Scatter left at each step",
        pd.DataFrame({"Measure": sigma["measure"].map(measure_name), **cells}),
        "Each σ and size is in natural log, about the fit with station terms. The ergodic σ is all of the scatter. "
        "The single-station σ is left once a station's term is known, and the single-path σ once both fields are known "
        "too. A field's size is how much it varies among these events. Its correlation falls to 37% over its length, "
        "which is known only roughly: one longer than the region says only that the field is smooth across it. No "
        "length is estimated above 256 km, and the intervals err on the wide side. A dash means that the records "
        "show no such field.",
        source="spatial_sigma",
        folded=True,
    )
