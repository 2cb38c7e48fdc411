"""Figures of the stress-drop distributions."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from shakefit.models.stress_conventions import CAPUTO_ALPHA_RANGE, HANKS_MEDIAN_MPA
from shakefit.questions.result import ALL
from shakefit.questions.source_rows import part_of
from shakefit.questions.stress_drops.result import StressDrops
from shakefit.report.blocks import Band, Bars, Figure, Guide, Layer, Line, Panel, Points

_STRESS_DROP = "Stress drop (MPa)"
_MOST_PANELS = 9
_MOST_COMPARED = 16
_CURVES: dict[str, dict[str, Any]] = {
    "log_normal": {"label": "Log-normal of all events", "colour": 0},
    "whole_log_normal": {"label": "Log-normal over the fitted range", "colour": 0},
    "whole_power_law": {"label": "Power law by likelihood", "colour": 1},
    "tail_power_law": {"label": "Power law of the tail", "colour": 3, "style": "dashdot"},
    "regression": {"label": "Caputo's regression", "colour": 2, "style": "dashed"},
    "hanks_1979": {"label": "Hanks (1979): 3 MPa, 0.5", "colour": "muted", "style": "dotted"},
}
_TRENDS = {
    "moment_nm": (
        "moment",
        "Seismic moment (N·m)",
        "Self-similar earthquakes give a level line. A slope can also come from the measurement: a limited bandwidth "
        "hides high corner frequencies, and an error in the moment is an error in the stress drop too.",
    ),
    "depth_km": (
        "depth",
        "Depth (km)",
        "A rising line means higher stress drops at depth. It can also come from the measurement, if one shear-wave "
        "speed or one attenuation was assumed for all depths.",
    ),
}


def figures(result: StressDrops) -> list[Figure]:
    candidates = [_histograms(result)] if result.binned else [_events(result), _event_groups(result), *_trends(result)]
    if len(result.groups) > 1:
        candidates.append(_groups_compared(result))
    return [figure for figure in candidates if figure.panels]


def _lines(result: StressDrops, group: str, y: str, *names: str) -> list[Layer]:
    """The log-normal that was weighed against the power law stands in for that of all events, for single events."""
    curves = dict(list(part_of(result.curves, group=group).query(f"{y} > 0").groupby("curve")))
    if not result.binned and "whole_log_normal" in curves:
        names = tuple(f"whole_{name}" if name == "log_normal" else name for name in names)
    return [Line(curves[name]["stress_drop_mpa"], curves[name][y], **_CURVES[name]) for name in names if name in curves]


def _density_panel(result: StressDrops, group: str) -> Panel:
    bins = part_of(result.stress_drop_bins, group=group)
    edges = np.append(bins["lower_mpa"], bins["upper_mpa"].iloc[-1])
    layers = [
        Bars(edges, bins["count"] / np.diff(np.log10(edges)), "Events"),
        *_lines(result, group, "events_per_decade", "log_normal", "whole_power_law", "hanks_1979"),
    ]
    return Panel(_STRESS_DROP, "Events per decade of stress drop", layers, title=_title(result, group), x_log=True)


def _events(result: StressDrops) -> Figure:
    panels = []
    if (observed := result.exceedance) is not None:
        layers = [
            Points(observed["stress_drop_mpa"], observed["events_above"], "Observed", colour="ink"),
            *_lines(result, ALL, "events_above", "log_normal", "whole_power_law", "tail_power_law"),
        ]
        limits = (0.5, 2.0 * result.stress_drop[ALL].n)
        panels = [
            _density_panel(result, ALL),
            Panel(
                _STRESS_DROP, "Events at or above", layers, title="upper tail", x_log=True, y_log=True, y_limits=limits
            ),
        ]
    return Figure(
        "stress_drop_distribution",
        "Stress drops with both laws",
        "A log-normal is a bell on the left; a power law only falls or only rises. On the right, see which curve "
        "follows the largest stress drops, which govern hazard. A law that ends at the largest value drops there.",
        panels,
    )


def _event_groups(result: StressDrops) -> Figure:
    groups = (
        [name for name in result.groups if result.estimates.get(name, "likelihood", "alpha")]
        if len(result.groups) > 1
        else []
    )
    return Figure(
        "stress_drop_groups",
        "Stress drops by group" + _first_of(groups),
        "Look for a bell shape, and for how far it lies from the one that Hanks proposed.",
        [_density_panel(result, group) for group in groups[:_MOST_PANELS]],
        columns=3,
        panel_height_in=2.6,
    )


def _histograms(result: StressDrops) -> Figure:
    bins = {name: part_of(result.stress_drop_bins, group=name) for name in result.groups or [ALL]}
    bins = {name: rows[rows["events_per_mpa"] > 0] for name, rows in bins.items() if len(rows)}
    groups, panels = [name for name, rows in bins.items() if len(rows)], []
    for group in groups[:_MOST_PANELS]:
        rows, density = bins[group], bins[group]["events_per_mpa"]
        error = np.exp(rows["count"] ** -0.5)
        centre_mpa = (rows["lower_mpa"] + rows["upper_mpa"]) / 2
        layers = [
            Points(centre_mpa, density, "Bins", colour="ink", y_low=density / error, y_high=density * error),
            *_lines(result, group, "events_per_mpa", "regression", "whole_power_law", "log_normal"),
        ]
        limits = (density.min() / 4, density.max() * 3)
        title = _title(result, group)
        panels.append(
            Panel(_STRESS_DROP, "Events per MPa", layers, title=title, x_log=True, y_log=True, y_limits=limits)
        )
    return Figure(
        "stress_drop_distribution",
        "Histograms with both laws" + _first_of(groups),
        "Each point is a bin that holds events, at its centre, with one counting error either way. A power law is a "
        "straight line here and a log-normal bends down. Where both pass through the bars, the bins cannot choose.",
        panels,
        columns=3 if len(panels) > 2 else 2,
        panel_height_in=2.4 if len(panels) > 2 else 3.4,
    )


def _trends(result: StressDrops) -> Iterator[Figure]:
    for column, line in result.trends.items():
        assert result.event_stress_drops is not None
        (name, label, caption), events = _TRENDS[column], result.event_stress_drops
        events = events.dropna(subset=[column, "stress_drop_mpa"])
        layers: list[Layer] = [
            Points(events[column], events["stress_drop_mpa"], "Events", names=events["event_id"].fillna("").tolist()),
            Band(line[column], line["low_mpa"], line["high_mpa"], "95% bounds on the fit", colour="ink"),
            Line(line[column], line["stress_drop_mpa"], "Least squares"),
            Guide("y", HANKS_MEDIAN_MPA, "Hanks (1979)", colour=1),
        ]
        panel = Panel(label, _STRESS_DROP, layers, x_log=name == "moment", y_log=True)
        yield Figure(f"stress_drop_against_{name}", f"Stress drop against {name}", caption, [panel])


def _groups_compared(result: StressDrops) -> Figure:
    groups, panels = list(result.stress_drop)[:_MOST_COMPARED], []
    if medians := result.estimates.side_by_side(groups, {result.median_method: "Median"}, "median_mpa"):
        medians.append(Guide("y", HANKS_MEDIAN_MPA, "Hanks (1979)", colour="ink"))
        panels.append(Panel("", "Median stress drop (MPa)", medians, y_log=True, x_categories=groups))
    methods = {"likelihood": "α by likelihood", "log_density_regression": "α by Caputo's regression"}
    if alphas := result.estimates.side_by_side(groups, methods, "alpha", colour=1):
        alphas.append(Guide("y", CAPUTO_ALPHA_RANGE[0], "Caputo (1980)", until=CAPUTO_ALPHA_RANGE[1]))
        panels.append(Panel("", "Power-law exponent α", alphas, x_categories=groups))
    return Figure(
        "stress_drop_estimates",
        "The groups beside the papers' values",
        "Bars are 95% intervals. Medians from different studies may differ by their methods alone; α does not depend "
        "on a constant factor.",
        panels,
        panel_height_in=2.8,
    )


def _title(result: StressDrops, group: str) -> str:
    return f"{group} (n = {result.stress_drop[group].n:,})"


def _first_of(groups: list[str]) -> str:
    return f" (the first {_MOST_PANELS} of {len(groups)})" if len(groups) > _MOST_PANELS else ""
