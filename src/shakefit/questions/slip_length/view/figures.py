"""Figures of the slip-length fits."""

from typing import Literal

import numpy as np
import pandas as pd

from shakefit.core.units import M_PER_KM
from shakefit.models.scholz import PRINTED_ALPHA
from shakefit.questions.result import ALL
from shakefit.questions.slip_length.view.shown import (
    ALPHA_METHODS,
    ALPHA_SCALE,
    SLOPE_METHODS,
    Scaling,
    colour_of,
    names_of,
    points_by_mechanism,
    words,
)
from shakefit.report.blocks import Band, Figure, Guide, Layer, Line, Panel, Points

LENGTH = "Rupture length L (km)"
_SLIP = "Mean slip ū (m)"
_MOMENT = "Seismic moment (N·m)"
_MOST_PANELS = 6
_MOST_COMPARED = 12
_MOST_NAMED = 5
_ALPHA_STYLES: dict[str, Literal["dotted", "dashdot"]] = {"through_origin": "dotted", "geometric_mean": "dashdot"}


def figures(view: Scaling) -> list[Figure]:
    candidates = (_slip_on_length(view), _estimators(view), _other_tests(view), _doubtful_rows(view))
    return [figure for figure in candidates if figure.panels]


def log_panels(*specs: tuple[str, str, list[Layer]]) -> list[Panel]:
    """A log-log panel for each x label, y label and layers that has something to show."""
    return [Panel(x, y, layers, x_log=True, y_log=True) for x, y, layers in specs if layers]


def _slip_on_length(view: Scaling) -> Figure:
    groups = view.fitted[:_MOST_PANELS] or [ALL] * bool(view.summary[ALL]["n"])
    return Figure(
        "slip_against_length",
        "Mean slip against rupture length",
        "If slip is proportional to length, the free fit runs parallel to the other lines. Scholz's line should lie "
        "in the darker band, which bounds the fit, and 95% of ruptures in the wider one.",
        [_slip_panel(view, group) for group in groups],
        columns=2 if len(groups) in (1, 2, 4) else 3,
        panel_height_in=4.2 if len(groups) == 1 else 3.4,
    )


def _slip_panel(view: Scaling, group: str) -> Panel:
    rows = view.rows(group).dropna(subset=["length_km", "slip_m"])
    layers = points_by_mechanism(rows, "length_km", "slip_m")
    if len(free := view.part("slip_bands", group, "free_slope")):
        x = free["length_km"]
        layers += [
            Band(x, free["prediction_low_m"], free["prediction_high_m"], "95% of new ruptures"),
            Band(x, free["confidence_low_m"], free["confidence_high_m"], "95% bounds on the fit", colour="ink"),
            Line(x, free["slip_m"], "Free slope"),
        ]
    for method, label in ALPHA_METHODS.items():
        if len(line := view.part("slip_bands", group, method)):
            layers.append(Line(line["length_km"], line["slip_m"], label, style=_ALPHA_STYLES[method], width=1.1))
    ends_km = np.array([rows["length_km"].min() / 1.2, rows["length_km"].max() * 1.2])
    for name in [group] if group in PRINTED_ALPHA else PRINTED_ALPHA:
        slip_m = PRINTED_ALPHA[name] * ends_km * M_PER_KM
        layers.append(Line(ends_km, slip_m, f"Scholz (1982), {words(name)}", colour=colour_of(name), style="dashed"))
    return Panel(
        LENGTH,
        _SLIP,
        layers,
        title=f"{words(group)} (n = {len(rows):,})",
        x_log=True,
        y_log=True,
        y_limits=(rows["slip_m"].min() / 4, rows["slip_m"].max() * 4),
    )


def _estimators(view: Scaling) -> Figure:
    groups = view.fitted[:_MOST_COMPARED]
    labels, panels = [words(group) for group in groups], []
    if alphas := view.estimates.side_by_side(groups, ALPHA_METHODS, "alpha", ALPHA_SCALE, colour=2):
        alphas += [
            Guide("y", alpha * ALPHA_SCALE, f"Scholz (1982), {words(name)}", colour=colour_of(name))
            for name, alpha in PRINTED_ALPHA.items()
        ]
        panels.append(Panel("", "α (cm of slip per km of length)", alphas, x_categories=labels))
    if slopes := view.estimates.side_by_side(groups, SLOPE_METHODS, "slope", colour=4):
        slopes.append(Guide("y", 1, "Slip proportional to length", colour="ink"))
        panels.append(Panel("", "Slope of log ū on log L", slopes, x_categories=labels))
    return Figure(
        "slip_estimators",
        "The estimators side by side",
        "Bars are 95% intervals. A result that holds for every estimator does not hang on the method. Errors in "
        "length flatten a least-squares slope, which the errors-in-both fit corrects.",
        panels,
        panel_height_in=2.8,
    )


def _other_tests(view: Scaling) -> Figure:
    rows = view.ruptures
    area_km2 = rows["length_km"] * rows["width_km"]
    rows = rows.assign(lw2_on_moment=area_km2 * rows["width_km"], l2w_on_moment=area_km2 * rows["length_km"])
    return Figure(
        "length_or_width",
        "Length or width",
        "With a constant stress drop, slip follows width, LW² has a slope of 1 on moment, and stress drop ignores "
        "L/W. With ū = αL it is L²W that has the slope of 1, and stress drop rises with L/W. A stress drop worked out "
        "from ū/W shares W with L/W, which alone gives some correlation.",
        log_panels(
            ("Rupture width W (km)", _SLIP, points_by_mechanism(rows, "width_km", "slip_m")),
            (
                "Aspect ratio L/W",
                "Static stress drop (MPa)",
                points_by_mechanism(rows, "aspect_ratio", "stress_drop_mpa"),
            ),
            (_MOMENT, "LW² (km³)", _size_on_moment(view, rows, "lw2_on_moment")),
            (_MOMENT, "L²W (km³)", _size_on_moment(view, rows, "l2w_on_moment")),
        ),
        panel_height_in=2.9,
    )


def _size_on_moment(view: Scaling, rows: pd.DataFrame, method: str) -> list[Layer]:
    layers = points_by_mechanism(rows, "moment_nm", method)
    for group in rows["mechanism"].dropna().unique().tolist() or [ALL]:
        if len(line := view.part("moment_scaling_lines", group, method)):
            layers.append(Line(line["moment_nm"], line["size_km3"], colour=colour_of(group)))
    if len(points := rows.dropna(subset=["moment_nm", method])):
        ends_nm = np.array([points["moment_nm"].min(), points["moment_nm"].max()])
        size_km3 = ends_nm * (points[method] / points["moment_nm"]).median()
        layers.append(Line(ends_nm, size_km3, "Slope 1", style="dashed", width=1))
    return layers


def _doubtful_rows(view: Scaling) -> Figure:
    panels = []
    if layers := points_by_mechanism(view.ruptures, "moment_nm", "implied_rigidity_gpa"):
        if len(flagged := view.ruptures[view.ruptures["rigidity_inconsistent"]]):
            x, y, named = flagged["moment_nm"], flagged["implied_rigidity_gpa"], len(flagged) <= _MOST_NAMED
            layers.append(Points(x, y, "Flagged", colour="ink", names=names_of(flagged), annotate=named, emphasis=True))
        ends = view.ruptures["implied_rigidity_gpa"].agg(["min", "max"]) * [0.8, 1.25]
        panels.append(Panel(_MOMENT, "M0 / (L W ū) (GPa)", layers, x_log=True, y_log=True, y_limits=tuple(ends)))
    influence = view.part("slip_influence", ALL)
    if len(influence) and len(events := influence.dropna(subset="cooks_distance")):
        most = events.nlargest(3, "cooks_distance")
        layers = [
            Points(events["length_km"], events["cooks_distance"], "Earthquakes", colour=6, names=names_of(events)),
            Points(most["length_km"], most["cooks_distance"], colour=6, names=names_of(most), annotate=True),
            Guide("y", 4 / len(events), "4 / n"),
        ]
        room_for_names = events["length_km"].agg(["min", "max"]) * [0.8, 4]
        panels.append(Panel(LENGTH, "Cook's distance", layers, x_log=True, x_limits=tuple(room_for_names)))
    return Figure(
        "rigidity_and_influence",
        "Rows to look at twice",
        "A rigidity far from the others' means that a row's moment, size and slip do not belong together. An "
        "earthquake whose Cook's distance is well above 4 / n moves the pooled free fit more than its share.",
        panels,
        panel_height_in=2.9,
    )
