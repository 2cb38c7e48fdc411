"""Record against model, and the residuals against magnitude and distance."""

import numpy as np
import pandas as pd

from shakefit.core.measures import A_RMS, Measure
from shakefit.predictors import BRUNE_RVT, CALIBRATED, HELD_OUT, PAPER_MODEL
from shakefit.questions.record_model.terms.result import Terms
from shakefit.questions.record_model.view.looks import colours, shown_models
from shakefit.questions.record_model.view.names import measure_name, record_names
from shakefit.report.blocks import Band, Figure, Guide, Layer, Line, Panel, Points
from shakefit.report.wording import percent

FACTOR_2 = [Guide("y", 0.5, "Factor 2", until=2.0), Guide("y", 1.0)]
MOST_EVENTS_NAMED = 30
AXES = {"magnitude": "Magnitude", "hypocentral_km": "Hypocentral distance (km)"}
AXIS_NOUNS = {False: "magnitude", True: "distance"}
"""By whether the axis is logarithmic."""


def record_against_model(residuals: pd.DataFrame, result: Terms, leads: dict[str, str]) -> Figure | None:
    panels = []
    for place, (measure, lead) in enumerate(leads.items()):
        refit, names = HELD_OUT if HELD_OUT in result.models else CALIBRATED, [lead]
        if result.models[lead].asked:
            # The figure against period speaks for the other measures.
            names += [*(name for name, model in result.models.items() if model.asked), refit, PAPER_MODEL] * (
                place == 0
            )
        elif not any(model.asked for model in result.models.values()):
            names += [BRUNE_RVT, refit, *(name for name, model in result.models.items() if model.look.colour is None)]
        for model in dict.fromkeys(names):
            if len(rows := _valid(residuals, measure, model).dropna(subset="observed")):
                panels.append(_one_to_one(rows, result, measure, model))
    if not panels:
        return None
    return Figure(
        "record_against_model",
        "Record against model",
        "Each point is a record on which the model holds; each title gives the share inside the band, a factor 2 "
        "either way. Points above the line were recorded stronger than modelled. A cloud that leans away from the "
        "line means that the model scales wrongly with size or distance. For the closed form this is Fig 4 of Hanks "
        "& McGuire (1981).",
        panels,
        columns=2 if len(panels) in (2, 4) else min(len(panels), 3),
        panel_height_in=3.0,
    )


def _one_to_one(rows: pd.DataFrame, result: Terms, measure: str, model: str) -> Panel:
    values = rows[["observed", "predicted"]].to_numpy()
    ends = np.array([values.min() / 2, values.max() * 2])
    layers: list[Layer] = [
        Band(ends, ends / 2, ends * 2, "Factor 2"),
        Line(ends, ends, width=1),
        Points(rows["predicted"], rows["observed"], colour=colours(result.models)[model], names=record_names(rows)),
    ]
    name, limits = measure_name(measure), (ends[0], ends[1])
    unit = Measure.parse(measure).unit.replace("2", "²")
    axes = f"Model {name} ({unit})", f"Recorded {name} ({unit})"
    title = f"{result.models[model].title}: {percent(result.residuals[measure][model].within_factor_2)}"
    return Panel(*axes, layers, title=title, x_log=True, y_log=True, x_limits=limits, y_limits=limits)


def ratios_by_event(residuals: pd.DataFrame, result: Terms, leads: dict[str, str]) -> Figure | None:
    """Takes the place of record against model where only their ratio is known."""
    if A_RMS.name not in leads:
        return None
    rows = _valid(residuals, A_RMS.name, leads[A_RMS.name])
    rows = rows[rows["observed"].isna()]
    if rows.empty:
        return None
    positions, events = pd.factorize(rows["event_id"].astype("str").fillna("(none)"))
    # Within an event, records are spread sideways in the file's order so that they do not hide each other.
    sideways = rows.groupby(positions)["record"].rank(pct=True).to_numpy() - 0.5
    points = Points(positions + 0.6 * sideways, np.exp(rows["residual_ln"]), "Records", names=record_names(rows))
    named = list(events) if len(events) <= MOST_EVENTS_NAMED else None
    x_label = "Event" if named else "Event, numbered in the catalog's order"
    return Figure(
        "record_over_model",
        "Record over model",
        f"These records give only the ratio of a_rms to {result.models[leads[A_RMS.name]].phrase}. Look for events "
        "that sit above or below the band as a whole, and for records that stray from their event.",
        [Panel(x_label, "Recorded a_rms / model", [*FACTOR_2, points], y_log=True, x_categories=named)],
        columns=1,
    )


def residual_trends(
    residuals: pd.DataFrame, bins: pd.DataFrame, inputs: pd.DataFrame, result: Terms, leads: dict[str, str]
) -> Figure | None:
    panels = []
    for measure, lead in leads.items():
        rows = _valid(residuals, measure, lead)
        for against, x_label in AXES.items():
            x = inputs[against].to_numpy()[rows["record"]]
            if len(np.unique(x[~np.isnan(x)])) < 2:
                continue
            label, ratio = f"Records, {result.models[lead].title}", np.exp(rows["residual_ln"].to_numpy())
            points = Points(x, ratio, label, colour="muted", names=record_names(rows))
            curves = _curves(bins[(bins["measure"] == measure) & (bins["against"] == against)], result, lead)
            y_label = f"Recorded {measure_name(measure)} / model"
            panels.append(
                Panel(x_label, y_label, [*FACTOR_2, points, *curves], x_log=against != "magnitude", y_log=True)
            )
    if not panels:
        return None
    return Figure(
        "residual_trends",
        "Residuals against " + " and ".join(dict.fromkeys(AXIS_NOUNS[panel.x_log] for panel in panels)),
        "Points are the records on which the leading model holds. Lines are each model's median in bins of five "
        "records or more, over all the records that it predicts. A model that scales rightly gives a level line, and "
        "one that also has the right level stays in the band.",
        panels,
        columns=min(len(panels), 2),
    )


def _curves(bins: pd.DataFrame, result: Terms, lead: str) -> list[Line]:
    return [
        Line(
            curve["x"],
            np.exp(curve["residual_ln"]),
            result.models[model].title,
            colour=colours(result.models)[model],
            style="dashed" if result.models[model].look.dashed else "solid",
            width=2.4 if model == lead else 1.5,
        )
        for model in dict.fromkeys([lead, *shown_models(result.models, set(bins["model"]))])
        if len(curve := bins[bins["model"] == model]) > 1
    ]


def _valid(table: pd.DataFrame, measure: str, model: str) -> pd.DataFrame:
    return table[(table["measure"] == measure) & (table["model"] == model) & table["model_valid"]]
