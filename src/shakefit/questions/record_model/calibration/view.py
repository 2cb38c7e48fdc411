"""The random-vibration model as refitted to the catalog."""

import pandas as pd

from shakefit.core.phrases import counted
from shakefit.predictors import HELD_OUT
from shakefit.questions.record_model.calibration.result import Calibration, CalibrationSummary, HeldOutScore
from shakefit.questions.record_model.settings import PARAMETERS
from shakefit.questions.record_model.terms.result import ByMeasureAndModel
from shakefit.questions.record_model.view.names import is_published, measure_name, model_name
from shakefit.report.blocks import Band, Figure, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import number, percent, with_interval


def view(result: Calibration, statistics: ByMeasureAndModel) -> Section:
    found, scores = result.calibration, result.calibration.held_out
    findings = [_held_out(found.measure, scores, statistics)] if scores else []
    text = [_estimates(result), _method(found), *([_scoring(scores)] if scores else [])]
    figures = [] if result.curves is None else [_figure(result.curves, found.measure)]
    return Section("Calibrated model", findings, text, figures, _tables(result))


def _held_out(measure: str, scores: HeldOutScore, statistics: ByMeasureAndModel) -> str:
    within = statistics[measure][HELD_OUT].within_factor_2
    published = {model: rmse for model, rmse in scores.rmse_without_bias.items() if is_published(model)}
    sentence = (
        f"Refitted to this catalog, the same physics predicts {measure_name(measure)} of unseen events "
        f"within a factor 2 in {percent(within)} of {counted(scores.n, 'record')}. Its rms error is "
        f"{scores.rmse:.2f} in natural log"
    )
    if not published:
        return f"{sentence}."
    best = min(published, key=lambda model: published[model])
    return f"{sentence}, against {published[best]:.2f} for {best} with its mean bias removed."


def _estimates(result: Calibration) -> str:
    shown = {
        row["parameter"]: with_interval(row["estimate"], row["low"], row["high"], 2)
        for row in result.calibration_parameters.to_dict("records")
    }
    return (
        "The refit has Δσ {stress_drop_mpa} MPa, Q {quality_factor} at 1 Hz with exponent {quality_exponent}, and "
        "κ {kappa_s} s. The model has no crustal amplification, so its Δσ takes that up as well. The table of "
        "calibrated parameters has the rest, and says which of them the data fix."
    ).format(**shown)


def _method(found: CalibrationSummary) -> str:
    def either(count: int, known: str, otherwise: str) -> str:
        mixed = f"{known} for {count:,} of them and {otherwise} for the rest"
        return {0: otherwise, found.n: known}.get(count, mixed)

    distance = either(found.rows_with_rupture_distance, "to the rupture", "to the hypocentre")
    site = either(found.rows_with_vs30, "the catalog's", "taken as 760 m/s")
    weights = "event and station effects" if found.weigh_by_station else "event effects"
    return (
        f"The Brune random-vibration (RVT) model was fitted to the {measure_name(found.measure)} of "
        f"{counted(found.n, 'recording')} within {found.max_distance_km:g} km, weighted for {weights}. Its "
        f"intervals allow for both event and station effects. Distance is {distance}. Vs30 is {site}."
    )


def _scoring(scores: HeldOutScore) -> str:
    text = (
        f"To score it, events were dealt into up to {scores.folds} groups, and each group was predicted from a fit "
        f"to the others, with no event or station term. The rms error of those predictions is {scores.rmse:.2f} in "
        "natural log."
    )
    others = [f"{model_name(model)} has {rmse:.2f}" for model, rmse in scores.rmse_without_bias.items()]
    return text + (f" On the same records and with its own mean bias removed, {', '.join(others)}." if others else "")


def _figure(curves: pd.DataFrame, measure: str) -> Figure:
    panels = []
    for (least, most), table in curves.groupby(["magnitude_from", "magnitude_to"]):
        series = {name: (rows["distance_km"], rows["value_cm_s2"]) for name, rows in table.groupby("series")}
        distance_km, model = series["calibrated"]
        layers: list[Layer] = [
            Band(distance_km, model / 2, model * 2, "Factor 2"),
            Points(*series["recorded"], "Records"),
            Line(distance_km, model, "Calibrated"),
        ]
        axes = "Distance (km)", f"{measure_name(measure)} (cm/s²)"
        panels.append(Panel(*axes, layers, title=f"M {least:g} to {most:g}", x_log=True, y_log=True))
    return Figure(
        "calibrated_attenuation",
        "The calibrated model against distance",
        "The line is for each panel's median magnitude and Vs30, and should run through the middle of the "
        "records at every distance. A panel that holds few earthquakes can sit above or below it as a whole.",
        panels,
        columns=len(panels),
        panel_height_in=3.0,
    )


def _tables(result: Calibration) -> list[Table]:
    labels = {name: parameter.label for name, parameter in PARAMETERS.items()}
    parameters, pairs = result.calibration_parameters, result.calibration_trade_offs
    frame = parameters[["parameter", "estimate", "low", "high", "status"]].assign(key=parameters["parameter"])
    tables = [
        Table(
            "Calibrated parameters",
            frame.assign(parameter=frame["parameter"].map(labels)).set_axis(
                ["Parameter", "Estimate", "95% low", "95% high", "Status", "Name in the config"], axis=1
            ),
            "A parameter is not fixed by the data where its standard error is over half that of its broad prior, or "
            "its interval spans over a factor 10 (Δσ, Q and the saturation depth). Hold one at a known value "
            "with calibration.fixed.",
            source="calibration_parameters",
        )
    ]
    if len(pairs):
        named = pairs.assign(first=pairs["first"].map(labels), second=pairs["second"].map(labels))
        tables.append(
            Table(
                "Calibrated parameters that trade off",
                named.set_axis(["Parameter", "Trades off with", "Correlation"], axis=1),
                f"The errors of each pair correlate by {number(pairs['correlation'].abs().min(), 2)} or more: a "
                "change in one can be made up by the other.",
                source="calibration_trade_offs",
            )
        )
    return tables
