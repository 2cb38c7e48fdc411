"""The random-vibration model as refitted to the catalog."""

from typing import Any

from shakefit.config.calibration import PARAMETERS
from shakefit.report.blocks import Section, Table
from shakefit.report.sections.record_model.names import MEASURE_NAMES, model_name
from shakefit.report.wording import counted, number, percent
from shakefit.results import Results


def sections(results: Results) -> list[Section]:
    if "calibration" not in results.summary:
        return []
    found = results.summary["calibration"]
    findings = [_held_out(found, results)] if "held_out" in found else []
    return [Section("Calibrated model", findings, [_method(found)], tables=_tables(results))]


def _held_out(found: dict[str, Any], results: Results) -> str:
    scores = found["held_out"]
    within = results.summary["residuals"][found["measure"]]["calibrated_held_out"]["within_factor_2"]
    sentence = (
        f"Refitted to this catalog, the same physics predicts {MEASURE_NAMES[found['measure']]} of unseen events with "
        f"an error (RMSE of ln) of {scores['rmse']:.2f}, and {percent(within)} of {counted(scores['n'], 'record')} "
        "within a factor 2."
    )
    others = [f"{rmse:.2f} for {model_name(model)}" for model, rmse in scores["rmse_without_bias"].items()]
    return sentence + (f" With its own mean bias removed, that error is {' and '.join(others)}." if others else "")


def _method(found: dict[str, Any]) -> str:
    effects = "event and station effects" if found["weigh_by_station"] else "event effects"
    text = (
        f"The Brune random-vibration (RVT) model was fitted to the {MEASURE_NAMES[found['measure']]} of "
        f"{counted(found['n'], 'record')} within {found['max_distance_km']:g} km, weighted for {effects}. Its "
        f"intervals allow for both event and station effects. Distance is to the rupture for "
        f"{found['rows_with_rupture_distance']:,} of them and to the hypocentre for any others. Vs30 is known for "
        f"{found['rows_with_vs30']:,}, and any others count as 760 m/s. The model has no crustal amplification, so "
        "its Δσ takes that up as well."
    )
    if "held_out" in found:
        text += (
            f" For the held-out score, events were dealt into up to {found['held_out']['folds']} groups, and each "
            "group was predicted from a fit to the others, with no event or station term."
        )
    return text


def _tables(results: Results) -> list[Table]:
    labels = {name: parameter.label for name, parameter in PARAMETERS.items()}
    parameters, pairs = results.tables["calibration_parameters"], results.tables["calibration_trade_offs"]
    frame = parameters[["parameter", "estimate", "low", "high", "status"]].assign(key=parameters["parameter"])
    tables = [
        Table(
            "Calibrated parameters",
            frame.assign(parameter=frame["parameter"].map(labels)).set_axis(
                ["Parameter", "Estimate", "95% low", "95% high", "Status", "Name in the config"], axis=1
            ),
            "A parameter is not fixed by the data where its standard error is over half that of its broad prior. "
            "Hold one at a known value with calibration.fixed.",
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
