"""Trends of the residuals' parts with magnitude, depth, distance and Vs30."""

import math
from typing import Any

from shakefit.questions.record_model.terms.result import Terms
from shakefit.questions.record_model.terms.view.leading import Leader, headed, in_detail, intervals, to_its_precision
from shakefit.questions.record_model.view.names import measure_name, record_names
from shakefit.report.blocks import Band, Figure, Guide, Layer, Line, Panel, Points, Table
from shakefit.report.wording import with_interval

# Each predictor in a sentence, on an axis, and as the unit of a slope.
PREDICTORS = {
    "magnitude": ("magnitude", "Magnitude", "per magnitude unit"),
    "depth_km": ("depth", "Depth (km)", "per km"),
    "hypocentral_km": ("distance", "Hypocentral distance (km)", "per ln distance"),
    "vs30_m_s": ("Vs30", "Vs30 (m/s)", "per ln Vs30"),
}
SIGNIFICANT = 0.04
"""For all the slopes of the leading models together."""
WORTH_SAYING = math.log(1.25)


def finding(result: Terms) -> str:
    if (trends := result.residual_trends) is None:
        return ""
    trends = trends[trends["model"] == trends["measure"].map(result.leading)]
    level = SIGNIFICANT / max(len(trends), len(PREDICTORS))
    clear = trends[(trends["p_value"] < level) & (trends["change_over_range"].abs() > WORTH_SAYING)]
    if clear.empty:
        return ""
    trend = clear.iloc[int(clear["change_over_range"].abs().argmax())]
    span = abs(trend["change_over_range"]) / trend["slope"]
    factor, *limits = (math.exp(min(span * trend[name], 100)) for name in ("slope", "low", "high"))
    return (
        f"The strongest trend is that the ratio of recorded {measure_name(trend['measure'])} to "
        f"{result.models[trend['model']].phrase} {'rises' if trend['slope'] > 0 else 'falls'} with "
        f"{PREDICTORS[trend['predictor']][0]}, by a factor of {with_interval(factor, min(limits), max(limits), 2)} "
        "across the middle 90% of the records."
    )


def figure(leader: Leader) -> Figure | None:
    panels = [_panel(leader, trend) for trend in leader.rows(leader.result.residual_trends).to_dict("records")]
    if not panels:
        return None
    return Figure(
        f"trends_{leader.measure}",
        f"Trends in {leader.title}",
        "A model that scales rightly leaves the binned means on zero and the line flat. Bars and bands are 95% "
        "intervals that allow for shared events and stations. The means and the line can be steeper than the "
        "points: a term that rests on few records is drawn toward zero, and within-event residuals still hold their "
        "station terms.",
        panels,
        panel_height_in=3.0,
    )


def _panel(leader: Leader, trend: dict[str, Any]) -> Panel:
    predictor = trend["predictor"]
    curves = leader.rows(leader.result.residual_trend_curves)
    line, bins = (curves[(curves["predictor"] == predictor) & (curves["kind"] == kind)] for kind in ("line", "bin"))
    y_label, points = _points(leader, trend["part"], predictor)
    layers: list[Layer] = [
        Guide("y", 0),
        points,
        Band(line["x"], line["low"], line["high"]),
        Line(line["x"], line["value"], "Fitted trend"),
        Points(
            bins["x"], bins["value"], "Binned mean", colour=1, y_low=bins["low"], y_high=bins["high"], emphasis=True
        ),
    ]
    title = f"Slope {to_its_precision(trend['slope'], trend['low'], trend['high'])} {PREDICTORS[predictor][2]}"
    return Panel(PREDICTORS[predictor][1], f"{y_label} (natural log)", layers, title=title, x_log=trend["logarithmic"])


def _points(leader: Leader, part: str, predictor: str) -> tuple[str, Points]:
    """The terms where they exist and vary, else each record's residual."""
    terms = leader.terms(part)
    if len(terms) and terms["term"].any():
        terms = terms.dropna(subset=predictor)
        return f"{part.capitalize()} term", Points(terms[predictor], terms["term"], names=list(terms[f"{part}_id"]))
    records = leader.rows(leader.result.residual_parts).dropna(subset=predictor)
    label = "Within-event residual" if leader.statistics.tau else "Residual less bias"
    return label, Points(records[predictor], records["within_event"], names=record_names(records))


def table(result: Terms) -> Table | None:
    trends = in_detail(result, result.residual_trends)
    if trends is None or trends.empty:
        return None
    trends = trends.assign(
        predictor=[PREDICTORS[name][0] for name in trends["predictor"]],
        slope=intervals(trends, "slope", "low", "high"),
        unit=[PREDICTORS[name][2] for name in trends["predictor"]],
    )
    headers = {"predictor": "Against", "n": "Rows", "slope": "Slope (natural log)", "unit": "Unit", "p_value": "p"}
    return Table(
        "Trends of the residuals",
        headed(result, trends, headers),
        "Each slope is fitted alone, together with the event and station terms, and has its 95% interval. Where "
        "magnitude and distance go together in the catalog, one trend can show as the other.",
        "residual_trends",
    )
