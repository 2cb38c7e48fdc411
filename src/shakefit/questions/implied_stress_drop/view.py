"""The stress drop that the records imply, event by event."""

import numpy as np
import pandas as pd

from shakefit.core.phrases import counted
from shakefit.predictors import CALIBRATED
from shakefit.questions.implied_stress_drop.result import Implied, ImpliedStressDrops
from shakefit.questions.record_model.models import Model
from shakefit.questions.record_model.view.names import measure_name, stress_drop_words
from shakefit.report.blocks import Colour, Figure, Guide, Layer, Panel, Points, Section, Table
from shakefit.report.wording import percent, with_interval

MOST_EVENTS_NAMED, MOST_NAMED_SIDE_BY_SIDE = 30, 12
METHOD = (
    "An event's stress drop is the one at which the model meets its records on average, with an interval from their "
    "scatter between stations. The value from the event term also allows for which stations recorded it, and is drawn "
    "towards the catalog's mean where records are few. Unless f0 was measured, it moves with the stress drop. Where "
    "attenuation has removed the frequencies above f0, the motion hardly depends on Δσ, and no value from 0.001 to "
    "1,000 MPa may fit: those records and events are counted as unsolved, and a mean without them is biased."
)


def view(result: ImpliedStressDrops) -> list[Section]:
    solved = {
        (measure, model): found
        for measure, models in sorted(result.implied_stress_drop.items())
        for model, found in models.items()
        if found.geometric_mean_mpa is not None
    }
    if not solved:
        return []
    measure, model = next(iter(solved))
    events, reference_mpa = result.event_stress_drops, result.reference_mpa
    shown = events[(events["measure"] == measure) & events["model"].isin([model, CALIBRATED])]
    has_events = shown["stress_drop_mpa"].notna().any()
    return [
        Section(
            "Stress drop implied by the records",
            findings=[_finding(measure, result.models[model], solved[measure, model], reference_mpa)],
            text=[METHOD],
            figures=[_figure(shown, measure, result)] if has_events else [],
            tables=[_by_model(solved, result), *([_by_event(shown, measure, result)] if has_events else [])],
        )
    ]


def _finding(measure: str, model: Model, found: Implied, reference_mpa: float) -> str:
    value = with_interval(found.geometric_mean_mpa, found.low_mpa, found.high_mpa, 2)
    sentence = f"Read through {model.phrase}, the recorded {measure_name(measure)} implies a stress drop of {value} MPa"
    if found.no_interval:
        sentence += f" ({found.no_interval})"
    if found.n_events < 2:
        return f"{sentence}, against the {stress_drop_words(reference_mpa)} assumed."
    unsolved = f", and no value fits {counted(found.n_events_unsolved, 'further event')}" * (
        found.n_events_unsolved > 0
    )
    return (
        f"{sentence}; {percent(found.within_factor_2)} of {counted(found.n_events, 'event')} lie within a "
        f"factor 2 of {stress_drop_words(reference_mpa)}{unsolved}."
    )


def _figure(shown: pd.DataFrame, measure: str, result: ImpliedStressDrops) -> Figure:
    panels = [
        _panel(events, result.models[str(model)].title, measure, result.reference_mpa)
        for model, events in shown.dropna(subset="stress_drop_mpa").groupby("model", sort=False)
    ]
    return Figure(
        "implied_stress_drop",
        "Stress drop of each event",
        "Bars are 95% intervals. Hanks & McGuire (1981) found every event within a factor 2 of 10 MPa. A rise or fall "
        "with magnitude is either real or a fault in how the model scales; values from the calibrated model have its "
        "path and site taken out.",
        panels,
        columns=1 if len(panels[0].x_categories or ()) > MOST_NAMED_SIDE_BY_SIDE else len(panels),
    )


def _panel(events: pd.DataFrame, title: str, measure: str, reference_mpa: float) -> Panel:
    by_name = len(events) <= MOST_EVENTS_NAMED or events["magnitude"].isna().any()
    events = events.sort_values("magnitude", kind="stable")
    x, names = np.arange(len(events)) if by_name else events["magnitude"].to_numpy(), events["event_id"].tolist()
    layers: list[Layer] = [
        Guide("y", reference_mpa / 2, f"{reference_mpa:g} MPa, within a factor 2", until=reference_mpa * 2),
        Guide("y", reference_mpa),
    ]
    # Among many events, the long bars of those with few records would hide the rest; a term's bar is bounded.
    with_records = by_name or events["term_stress_drop_mpa"].isna().all()
    for prefix, label in (("", "From its records"), ("term_", "From its event term")):
        if events[f"{prefix}stress_drop_mpa"].notna().any() and (prefix or with_records):
            values, low, high = (events[f"{prefix}{name}_mpa"] for name in ("stress_drop", "low", "high"))
            at = x + (0.12 if prefix else -0.12) * by_name
            colour: Colour = 0 if prefix else "ink"
            layers.append(Points(at, values, label, colour=colour, y_low=low, y_high=high, names=names))
    centres = events[["stress_drop_mpa", "term_stress_drop_mpa"]].to_numpy()
    limits = min(np.nanmin(centres), reference_mpa / 2) / 3, max(np.nanmax(centres), reference_mpa * 2) * 3
    return Panel(
        "Event, by rising magnitude" if by_name else "Magnitude",
        f"Stress drop from {measure_name(measure)} (MPa)",
        layers,
        title=title,
        y_log=True,
        y_limits=limits,
        x_categories=names if len(events) <= MOST_EVENTS_NAMED else None,
    )


def _by_model(solved: dict[tuple[str, str], Implied], result: ImpliedStressDrops) -> Table:
    headers = {
        "geometric_mean_mpa": "Δσ (MPa)",
        "low_mpa": "95% low",
        "high_mpa": "95% high",
        "log10_sd": "Scatter (log10)",
        "n_events": "Events",
        "n_events_unsolved": "Events unsolved",
        "n": "Records",
        "n_unsolved": "Records unsolved",
    }
    rows = [
        {"Measure": measure_name(measure), "Model": result.models[model].title}
        | {header: getattr(found, key) for key, header in headers.items()}
        for (measure, model), found in solved.items()
    ]
    caption = (
        "The geometric mean over events, or over stations where there is one event. Its interval allows for the "
        "stations that events share. Each record's own value and interval are in tables/record_stress_drops.parquet."
    )
    return Table("Implied stress drop by model", pd.DataFrame(rows), caption)


def _by_event(shown: pd.DataFrame, measure: str, result: ImpliedStressDrops) -> Table:
    headers = {
        "event_id": "Event",
        "model": "Model",
        "magnitude": "Magnitude",
        "n": "Records",
        "stress_drop_mpa": "Δσ (MPa)",
        "low_mpa": "95% low",
        "high_mpa": "95% high",
        "term_stress_drop_mpa": "Δσ from term (MPa)",
        "term_low_mpa": "Term's low",
        "term_high_mpa": "Term's high",
    }
    titles = shown["model"].map(lambda name: result.models[name].title)
    frame = shown.sort_values("n", ascending=False, kind="stable").assign(model=titles)
    return Table(
        f"Stress drop of each event, from {measure_name(measure)}",
        frame[list(headers)].rename(columns=headers),
        "The best-recorded events come first. The file holds every measure and model.",
        source="event_stress_drops",
    )
