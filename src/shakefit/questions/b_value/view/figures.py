"""Figures of a catalog's magnitudes, and of b by threshold, time and group."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from shakefit.core.units import DAYS_PER_YEAR
from shakefit.questions.b_value.result import Fitted, Magnitudes, Summary
from shakefit.report.blocks import Band, Figure, Guide, Layer, Line, Panel, Points
from shakefit.report.wording import number

ESTIMATORS = {"maximum_likelihood": "Maximum likelihood", "b_positive": "b-positive"}
_MOST_GROUPS_DRAWN = 25


def figures(found: Summary, magnitudes: Magnitudes, fitted: Fitted | None) -> list[Figure]:
    return [
        _distribution_figure(found, magnitudes, fitted),
        *_time_figures(found, magnitudes, fitted.b_against_time if fitted else None),
        *_group_figures(magnitudes.b_by_group),
    ]


def _mc_guide(found: Summary, axis: Literal["x", "y"] = "x") -> list[Layer]:
    return [] if found.mc is None else [Guide(axis, found.mc, f"Complete from {found.mc:g}")]


def _bars(x: pd.Series, frame: pd.DataFrame, column: str, label: str, colour: int) -> list[Layer]:
    fitted = frame[column].notna()
    b, low, high = (frame.loc[fitted, column + end] for end in ("", "_low", "_high"))
    return [Points(x[fitted], b, label, colour=colour, y_low=low, y_high=high)] if fitted.any() else []


def _distribution_figure(found: Summary, magnitudes: Magnitudes, fitted: Fitted | None) -> Figure:
    counts, bins = magnitudes.frequency_magnitude, magnitudes.histogram
    layers: list[Layer] = [
        Points(counts["magnitude"], counts["count_above"], "At or above this magnitude"),
        Points(bins["magnitude"], bins["count"], "In each bin", colour=2),
    ]
    if fitted:
        layers.append(Line(fitted.line["magnitude"], fitted.line["count_above"], f"Fit, b = {number(found.b)}"))
    limits = (0.6, 2.0 * counts["count_above"].max())
    panels = [Panel("Magnitude", "Number of earthquakes", layers + _mc_guide(found), y_log=True, y_limits=limits)]
    caption = "Where the catalog is complete, the counts follow a straight line, and below that earthquakes are missed."
    curve, positive = magnitudes.b_against_mc, magnitudes.b_positive_against_mc
    if len(curve) > 1:
        layers = [
            Band(curve["mc"], curve["b_low"], curve["b_high"], colour=0),
            Line(curve["mc"], curve["b"], ESTIMATORS["maximum_likelihood"], colour=0),
            *_bars(positive["mc"], positive, "b", ESTIMATORS["b_positive"], 1),
        ]
        panels.append(Panel("Smallest magnitude used", "b-value", layers + _mc_guide(found)))
        caption += (
            " The second panel refits b from each magnitude up, with its 95% interval. It should rise until the "
            "catalog is complete, and then stay level."
        )
    return Figure("frequency_magnitude", "Earthquakes by magnitude, and the b-value", caption, panels)


def _time_figures(found: Summary, magnitudes: Magnitudes, windows: pd.DataFrame | None) -> Iterator[Figure]:
    events = magnitudes.in_time
    if len(events) < 2:
        return
    start = pd.Timestamp(magnitudes.start)
    in_years = np.ptp(events["day"].to_numpy()) > 3 * DAYS_PER_YEAR
    label = "Year" if in_years else f"Days from {start.date()}"

    def x(days: pd.Series) -> pd.Series:
        return start.year + (start.day_of_year - 1 + days) / DAYS_PER_YEAR if in_years else days

    panels = [Panel(label, "Magnitude", [Points(x(events["day"]), events["magnitude"]), *_mc_guide(found, "y")])]
    caption = (
        "Where a gap in the marks reaches above the dashed line, as after a large earthquake, the catalog is "
        "incomplete."
    )
    if len(events) < magnitudes.timed:
        caption += f" An even sample of the {magnitudes.timed:,} earthquakes is drawn, with the largest."
    if windows is not None and found.b is not None:
        # Equal counts, not equal times: a burst of aftershocks would pile its windows on one spot.
        order = pd.Series(np.arange(1, len(windows) + 1))
        at = order if found.clustered else x(windows["median_day"])
        layers = [
            *_bars(at, windows, "b", ESTIMATORS["maximum_likelihood"], 0),
            *_bars(at + 0.015 * (at.max() - at.min()), windows, "b_positive", ESTIMATORS["b_positive"], 1),
            Guide("y", found.b, "Whole catalog"),
        ]
        panels.append(Panel("Window, in order of time" if found.clustered else label, "b-value", layers))
        caption += (
            f" Each b is from a window of about {windows['n'].iloc[0]:,} earthquakes, with its 95% interval. "
            "If maximum likelihood dips and b-positive does not, earthquakes were probably missed."
        )
    yield Figure("b_against_time", "Magnitudes and the b-value through time", caption, panels)


def _group_figures(groups: pd.DataFrame | None) -> Iterator[Figure]:
    if groups is None:
        return
    fitted = groups.dropna(subset="b")
    shown = fitted.nlargest(_MOST_GROUPS_DRAWN, "n").sort_index().reset_index(drop=True)
    if len(shown) > 1:
        panel = Panel(
            "Group", "b-value", _bars(shown.index.to_series(), shown, "b", "", 0), x_categories=list(shown["group"])
        )
        caption = "Groups whose 95% intervals do not overlap have different b-values."
        caption += f" The {len(shown)} largest of {len(fitted):,} are drawn." if len(shown) < len(fitted) else ""
        yield Figure("b_by_group", "The b-value by group", caption, [panel], columns=1)
