"""Figures of the slip-length fits."""

from typing import Literal

import numpy as np
import pandas as pd

from shakefit.core.phrases import counted
from shakefit.core.units import M_PER_KM
from shakefit.models.scholz import PRINTED_ALPHA
from shakefit.models.shaw import CROSSOVER_ASPECT_RATIO
from shakefit.questions.result import ALL
from shakefit.questions.slip_length.result import SlipLength
from shakefit.questions.slip_length.view.shown import ALPHA_METHODS, ALPHA_SCALE, LAWS, SLOPE_METHODS, words
from shakefit.questions.source_rows import part_of
from shakefit.report.blocks import Band, Colour, Figure, Guide, Layer, Line, Panel, Points

_LENGTH = "Rupture length L (km)"
_SLIP = "Mean slip ū (m)"
_MOMENT = "Seismic moment (N·m)"
_MECHANISM_COLOURS = {"strike_slip": 0, "thrust": 1, "normal": 2, "oblique": 3}
_LAW_STYLES: tuple[Literal["dashed", "dotted", "dashdot", "solid"], ...] = ("dashed", "dotted", "dashdot", "solid")
_MOST_PANELS = 6
_MOST_COMPARED = 12
_MOST_NAMED = 5
_ALPHA_STYLES: dict[str, Literal["dotted", "dashdot"]] = {"through_origin": "dotted", "geometric_mean": "dashdot"}


def figures(result: SlipLength) -> list[Figure]:
    candidates = (_slip_on_length(result), _estimators(result), _other_tests(result), _doubtful_rows(result))
    return [figure for figure in candidates if figure.panels]


def _log_panels(*specs: tuple[str, str, list[Layer]]) -> list[Panel]:
    """A log-log panel for each x label, y label and layers that has something to show."""
    return [Panel(x, y, layers, x_log=True, y_log=True) for x, y, layers in specs if layers]


def _slip_on_length(result: SlipLength) -> Figure:
    groups = result.fitted[:_MOST_PANELS] or [ALL] * bool(result.scaling[ALL].n)
    return Figure(
        "slip_against_length",
        "Mean slip against rupture length",
        "Each mark is a rupture. The solid line is fitted with a free slope, and runs parallel to the other lines if "
        "slip is proportional to length. The darker band is its 95% interval, and the wider band should hold 95% of "
        "ruptures.",
        [_slip_panel(result, group) for group in groups],
        columns=2 if len(groups) in (1, 2, 4) else 3,
        panel_height_in=4.2 if len(groups) == 1 else 3.4,
    )


def _slip_panel(result: SlipLength, group: str) -> Panel:
    rows = result.rupture_scaling.dropna(subset=["length_km", "slip_m"])
    if group != ALL:
        rows = rows[(rows["mechanism"] == group) | (rows["group"] == group)]
    layers = _points(rows, "length_km", "slip_m")
    if len(free := part_of(result.slip_bands, group=group, method="free_slope")):
        x = free["length_km"]
        layers += [
            Band(x, free["prediction_low_m"], free["prediction_high_m"], "95% of new ruptures"),
            Band(x, free["confidence_low_m"], free["confidence_high_m"], "95% bounds on the fit", colour="ink"),
            Line(x, free["slip_m"], "Free slope"),
        ]
    for method, label in ALPHA_METHODS.items():
        if len(line := part_of(result.slip_bands, group=group, method=method)):
            layers.append(Line(line["length_km"], line["slip_m"], label, style=_ALPHA_STYLES[method], width=1.1))
    ends_km = np.array([rows["length_km"].min() / 1.2, rows["length_km"].max() * 1.2])
    for name in [group] if group in PRINTED_ALPHA else PRINTED_ALPHA:
        slip_m = PRINTED_ALPHA[name] * ends_km * M_PER_KM
        layers.append(Line(ends_km, slip_m, f"Scholz (1982), {words(name)}", colour=_colour_of(name), style="dashed"))
    title, limits = (
        f"{words(group)}: {counted(len(rows), 'rupture')}",
        (rows["slip_m"].min() / 4, rows["slip_m"].max() * 4),
    )
    return Panel(_LENGTH, _SLIP, layers, title=title, x_log=True, y_log=True, y_limits=limits)


def _estimators(result: SlipLength) -> Figure:
    groups = result.fitted[:_MOST_COMPARED]
    labels, panels = [words(group) for group in groups], []
    if alphas := result.estimates.side_by_side(groups, ALPHA_METHODS, "alpha", ALPHA_SCALE, colour=2):
        alphas += [
            Guide("y", alpha * ALPHA_SCALE, f"Scholz (1982), {words(name)}", colour=_colour_of(name))
            for name, alpha in PRINTED_ALPHA.items()
        ]
        panels.append(Panel("", "α (cm of slip per km of length)", alphas, x_categories=labels))
    if slopes := result.estimates.side_by_side(groups, SLOPE_METHODS, "slope", colour=4):
        slopes.append(Guide("y", 1, "Slip proportional to length", colour="ink"))
        panels.append(Panel("", "Slope of log ū on log L", slopes, x_categories=labels))
    return Figure(
        "slip_estimators",
        "The estimators side by side",
        "The panels show α, the mean slip per length, and the power of length that slip follows, each with its 95% "
        "interval. A result that holds for every estimator does not depend on the method. Errors in length flatten a "
        "least-squares slope, and the errors-in-both fit corrects for that.",
        panels,
        panel_height_in=2.8,
    )


def _other_tests(result: SlipLength) -> Figure:
    rows = result.rupture_scaling
    area_km2 = rows["length_km"] * rows["width_km"]
    rows = rows.assign(lw2_on_moment=area_km2 * rows["width_km"], l2w_on_moment=area_km2 * rows["length_km"])
    return Figure(
        "length_or_width",
        "Length or width",
        "If slip follows the width W, then LW² is proportional to the moment and the stress drop does not depend on "
        "L/W. If it follows the length L, then L²W is proportional to the moment and the stress drop rises with L/W. "
        "A stress drop worked out from slip over width shares W with L/W, and that alone gives some correlation.",
        _log_panels(
            ("Rupture width W (km)", _SLIP, _points(rows, "width_km", "slip_m")),
            ("Aspect ratio L/W", "Static stress drop (MPa)", _points(rows, "aspect_ratio", "stress_drop_mpa")),
            (_MOMENT, "LW² (km³)", _size_on_moment(result, rows, "lw2_on_moment")),
            (_MOMENT, "L²W (km³)", _size_on_moment(result, rows, "l2w_on_moment")),
        ),
        panel_height_in=2.9,
    )


def _size_on_moment(result: SlipLength, rows: pd.DataFrame, method: str) -> list[Layer]:
    layers = _points(rows, "moment_nm", method)
    for group in rows["mechanism"].dropna().unique().tolist() or [ALL]:
        if len(line := part_of(result.moment_scaling_lines, group=group, method=method)):
            layers.append(Line(line["moment_nm"], line["size_km3"], colour=_colour_of(group)))
    if len(points := rows.dropna(subset=["moment_nm", method])):
        ends_nm = np.array([points["moment_nm"].min(), points["moment_nm"].max()])
        size_km3 = ends_nm * (points[method] / points["moment_nm"]).median()
        layers.append(Line(ends_nm, size_km3, "Slope 1", style="dashed", width=1))
    return layers


def _doubtful_rows(result: SlipLength) -> Figure:
    panels = []
    if layers := _points(result.rupture_scaling, "moment_nm", "implied_rigidity_gpa"):
        if len(flagged := result.rupture_scaling[result.rupture_scaling["rigidity_inconsistent"]]):
            x, y, named = flagged["moment_nm"], flagged["implied_rigidity_gpa"], len(flagged) <= _MOST_NAMED
            layers.append(
                Points(x, y, "Flagged", colour="ink", names=_names_of(flagged), annotate=named, emphasis=True)
            )
        ends = result.rupture_scaling["implied_rigidity_gpa"].agg(["min", "max"]) * [0.8, 1.25]
        panels.append(Panel(_MOMENT, "M0 / (L W ū) (GPa)", layers, x_log=True, y_log=True, y_limits=tuple(ends)))
    influence = part_of(result.slip_influence, group=ALL)
    if len(influence) and len(events := influence.dropna(subset="cooks_distance")):
        most = events.nlargest(3, "cooks_distance")
        layers = [
            Points(events["length_km"], events["cooks_distance"], "Earthquakes", colour=6, names=_names_of(events)),
            Points(most["length_km"], most["cooks_distance"], colour=6, names=_names_of(most), annotate=True),
            Guide("y", 4 / len(events), "4 / earthquakes"),
        ]
        room_for_names = events["length_km"].agg(["min", "max"]) * [0.8, 4]
        panels.append(Panel(_LENGTH, "Cook's distance", layers, x_log=True, x_limits=tuple(room_for_names)))
    return Figure(
        "rigidity_and_influence",
        "Rows to look at twice",
        "A rigidity far from the others' means that a row's moment, size and slip do not belong together. "
        "Cook's distance measures how far one earthquake moves the line of slip on length. One that lies well above 4 "
        "divided by the number of earthquakes moves it more than its share.",
        panels,
        panel_height_in=2.9,
    )


def slip_laws(result: SlipLength, curves: pd.DataFrame) -> Figure:
    events = result.earthquakes
    layers = _points(events.assign(y=events["slip_m"] / events["width_km"]), "aspect_ratio", "y")
    for name, style in zip(LAWS, _LAW_STYLES, strict=True):
        curve = part_of(curves, law=name)
        layers.append(Line(curve["aspect_ratio"], curve["slip_m_per_km"], LAWS[name], style=style))
    layers.append(Guide("x", CROSSOVER_ASPECT_RATIO, "Long ruptures begin"))
    return Figure(
        "slip_laws",
        "Four laws of slip, refitted",
        "Each mark is one earthquake, at the geometric mean of its rows. Dividing slip and length by the width puts "
        "narrow and wide faults on the same curves. If slip levels off, the marks flatten to the right of the "
        "vertical line.",
        _log_panels(("Length over width, L/W", "Mean slip over width, ū/W (m per km)", layers)),
        columns=1,
        panel_height_in=4.2,
    )


def slip_models(result: SlipLength) -> Figure:
    ruptures = result.slip_profiles.groupby(["source_row", "earthquake"], sort=False)
    profiles: list[Layer] = [
        Line(rows["distance_km"], rows["surface_slip_m"], str(name), colour=2 + place)
        for place, ((_, name), rows) in enumerate(ruptures)
    ]
    return Figure(
        "slip_models",
        "What the two models predict for these ruptures",
        "The first panel shows the surface slip that the L model gives a rupture of median length, a long one and the "
        "longest. Where the two models part in the other panels, recorded rise times or slip velocities could tell "
        "them apart. All of this is modelled from mean slip, length and width, and none of it is observed.",
        [
            Panel("Distance from the centre (km)", "Surface slip (m)", profiles),
            *_log_panels(
                (_LENGTH, "Rise time (s)", _both_models(result, "rise_time_s")),
                (_LENGTH, "Mean slip velocity (m/s)", _both_models(result, "mean_velocity_m_s")),
            ),
        ],
        columns=3,
        panel_height_in=2.9,
    )


def _both_models(result: SlipLength, quantity: str) -> list[Layer]:
    layers: list[Layer] = []
    for colour, (model, label) in enumerate({"l_model": "L model", "w_model": "W model"}.items()):
        column = f"{model}_{quantity}"
        if len(rows := result.rupture_scaling.dropna(subset=["length_km", column])):
            layers.append(Points(rows["length_km"], rows[column], label, colour=colour, names=_names_of(rows)))
    return layers


def _colour_of(mechanism: str) -> Colour:
    return _MECHANISM_COLOURS.get(mechanism, "muted")


def _names_of(rows: pd.DataFrame) -> list[str]:
    """Each row's earthquake, and the author of its model where that is known."""
    names = rows["earthquake"]
    return list((names + ", " + rows["author"]).fillna(names) if "author" in rows else names)


def _points(rows: pd.DataFrame, x: str, y: str) -> list[Layer]:
    rows = rows.dropna(subset=[x, y])
    if rows["mechanism"].isna().all():
        return [Points(rows[x], rows[y], "Ruptures", names=_names_of(rows))] if len(rows) else []
    return [
        Points(part[x], part[y], words(name).capitalize(), colour=_colour_of(name), names=_names_of(part))
        for name, part in rows.groupby(rows["mechanism"].fillna("unknown mechanism"), sort=False)
    ]
