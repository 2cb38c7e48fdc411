"""Record against model, and the residuals against magnitude and distance."""

from itertools import cycle
from typing import Literal

import numpy as np
import pandas as pd

from shakefit.core.measures import A_RMS
from shakefit.predictors import BRUNE_RVT, CALIBRATED, HELD_OUT
from shakefit.questions.record_model.result import Compared
from shakefit.questions.record_model.terms.result import ByMeasureAndModel
from shakefit.questions.record_model.view.names import class_of, is_published, measure_name, model_colour, model_name
from shakefit.report.blocks import Band, Figure, Guide, Layer, Line, Panel, Points
from shakefit.report.wording import percent

FACTOR_2 = [Guide("y", 0.5, "Factor 2", until=2.0), Guide("y", 1.0)]
MOST_EVENTS_NAMED = 30
PUBLISHED_STYLES: list[Literal["solid", "dashed", "dotted", "dashdot"]] = ["solid", "dotted", "dashdot", "dashed"]
AXES = {"magnitude": "Magnitude", "hypocentral_km": "Hypocentral distance (km)"}
AXIS_NOUNS = {False: "magnitude", True: "distance"}
"""By whether the axis is logarithmic."""


def record_against_model(
    residuals: pd.DataFrame, statistics: ByMeasureAndModel, leads: dict[str, str]
) -> Figure | None:
    panels = []
    for measure, lead in leads.items():
        models = statistics[measure]
        refit = HELD_OUT if HELD_OUT in models else CALIBRATED
        for model in dict.fromkeys([lead, BRUNE_RVT, refit, *filter(is_published, models)]):
            rows = _valid(residuals, measure, model).dropna(subset="observed")
            if len(rows):
                panels.append(_one_to_one(rows, measure, model, models[model].within_factor_2))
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


def _one_to_one(rows: pd.DataFrame, measure: str, model: str, within: float) -> Panel:
    values = rows[["observed", "predicted"]].to_numpy()
    ends = np.array([values.min() / 2, values.max() * 2])
    layers: list[Layer] = [
        Band(ends, ends / 2, ends * 2, "Factor 2"),
        Line(ends, ends, width=1),
        Points(rows["predicted"], rows["observed"], colour=model_colour(model), names=_names(rows)),
    ]
    name, limits = measure_name(measure), (ends[0], ends[1])
    axes = f"Model {name} (cm/s²)", f"Recorded {name} (cm/s²)"
    title = f"{model_name(model)}: {percent(within)}"
    return Panel(*axes, layers, title=title, x_log=True, y_log=True, x_limits=limits, y_limits=limits)


def ratios_by_event(residuals: pd.DataFrame, leads: dict[str, str]) -> Figure | None:
    """Takes the place of record against model where only their ratio is known."""
    if A_RMS.name not in leads:
        return None
    rows = _valid(residuals, A_RMS.name, leads[A_RMS.name])
    rows = rows[rows["observed"].isna()]
    if rows.empty:
        return None
    positions, events = pd.factorize(rows["event_id"].fillna("(none)"))
    # Within an event, records are spread sideways in the file's order so that they do not hide each other.
    sideways = rows.groupby(positions)["record"].rank(pct=True).to_numpy() - 0.5
    points = Points(positions + 0.6 * sideways, np.exp(rows["residual_ln"]), "Records", names=_names(rows))
    named = list(events) if len(events) <= MOST_EVENTS_NAMED else None
    x_label = "Event" if named else "Event, numbered in the catalog's order"
    return Figure(
        "record_over_model",
        "Record over model",
        f"These records give only the ratio of a_rms to the model ({model_name(leads[A_RMS.name])}). Look for events "
        "that sit above or below the band as a whole, and for records that stray from their event.",
        [Panel(x_label, "Recorded a_rms / model", [*FACTOR_2, points], y_log=True, x_categories=named)],
        columns=1,
    )


def residual_trends(compared: Compared, inputs: pd.DataFrame, leads: dict[str, str]) -> Figure | None:
    residuals, bins, panels = compared.residuals, compared.binned_residuals, []
    for measure, lead in leads.items():
        rows = _valid(residuals, measure, lead)
        for against, x_label in AXES.items():
            x = inputs[against].to_numpy()[rows["record"]]
            if len(np.unique(x[~np.isnan(x)])) < 2:
                continue
            label, ratio = f"Records, {model_name(lead)}", np.exp(rows["residual_ln"].to_numpy())
            points = Points(x, ratio, label, colour="muted", names=_names(rows))
            curves = _curves(bins[(bins["measure"] == measure) & (bins["against"] == against)], lead)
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


def _curves(bins: pd.DataFrame, lead: str) -> list[Line]:
    present = list(bins["model"].unique())
    # Published models share a colour, so their dashes tell them apart.
    styles = dict(zip(filter(is_published, present), cycle(PUBLISHED_STYLES), strict=False))
    styles |= {model: "dashed" for model in present if class_of(model).look.dashed}
    return [
        Line(
            curve["x"],
            np.exp(curve["residual_ln"]),
            model_name(model),
            colour=model_colour(model),
            style=styles.get(model, "solid"),
            width=2.4 if model == lead else 1.5,
        )
        for model, curve in bins.groupby("model", sort=False)
        if len(curve) > 1 and (model == lead or class_of(model).look.twin not in present)
    ]


def _valid(table: pd.DataFrame, measure: str, model: str) -> pd.DataFrame:
    return table[(table["measure"] == measure) & (table["model"] == model) & table["model_valid"]]


def _names(rows: pd.DataFrame) -> list[str]:
    return list(("row " + rows["source_row"].astype("str")).tolist())
