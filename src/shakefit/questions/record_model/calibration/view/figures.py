"""The calibration in figures."""

import math

import pandas as pd

from shakefit.core.measures import Measure
from shakefit.predictors import CALIBRATED, HELD_OUT
from shakefit.questions.record_model.calibration.result import Calibration, Fields
from shakefit.questions.record_model.calibration.view.sentences import TERM_WORDS, Models
from shakefit.questions.record_model.view.looks import colours
from shakefit.questions.record_model.view.names import WITHIN_FACTOR_2, measure_name, measure_with_unit
from shakefit.report.blocks import Band, Figure, Layer, Line, Panel, Points

_TERM_PANELS = {
    "stress_by_magnitude": ("Source, 10 km deep", "Magnitude", "Stress drop (MPa)", False),
    "stress_by_depth": ("Source, at magnitude 5", "Depth (km)", "Stress drop (MPa)", False),
    "spreading": ("Path: spreading, at magnitude 5", "Distance (km)", "Spreading (1/km)", True),
    "quality": ("Path: attenuation", "Frequency (Hz)", "Quality factor Q", True),
    "site": ("Site, with the decay κ", "Frequency (Hz)", "Amplification", True),
}
_SIGMAS = {"sigma_ergodic": "Ergodic", "sigma_single_station": "Single-station", "sigma_single_path": "Single-path"}


def figures(result: Calibration, models: Models) -> list[Figure]:
    measure, scores, fields = result.calibration.measure, result.held_out_scores, result.fields
    drawn = [
        None if scores is None else _errors(scores, models),
        None if result.curves is None else _attenuation(result.curves, Measure.parse(measure)),
        None if result.terms is None else _terms(result.terms),
        _source_field(fields, measure) if fields else None,
        _sigma(fields.spatial_sigma) if fields else None,
    ]
    return [figure for figure in drawn if figure]


def _attenuation(curves: pd.DataFrame, measure: Measure) -> Figure:
    panels = []
    for (least, most), table in curves.groupby(["magnitude_from", "magnitude_to"]):
        series = {name: (rows["distance_km"], rows["value"]) for name, rows in table.groupby("series")}
        distance_km, model = series["calibrated"]
        layers: list[Layer] = [
            Band(distance_km, model / 2, model * 2, WITHIN_FACTOR_2),
            Points(*series["recorded"], "Records"),
            Line(distance_km, model, "Calibrated model"),
        ]
        axes = "Distance (km)", measure_with_unit(measure)
        panels.append(Panel(*axes, layers, title=f"Magnitude {least:g} to {most:g}", x_log=True, y_log=True))
    return Figure(
        "calibrated_attenuation",
        "The calibrated model against distance",
        "The line is for each panel's median magnitude and Vs30, and should run through the middle of the "
        "records at every distance. A panel that holds few earthquakes can sit above or below it as a whole.",
        panels,
        columns=len(panels),
        panel_height_in=3.0,
    )


def _terms(terms: pd.DataFrame) -> Figure:
    panels = []
    for term, table in terms.groupby("term", sort=False):
        layers: list[Layer] = []
        for colour, (series, rows) in enumerate(table.groupby("series", sort=False), start=2):
            layers += [
                Band(rows["x"], rows["low"], rows["high"], colour=colour),
                Line(rows["x"], rows["y"], series, colour=colour),
            ]
        title, x_label, y_label, x_log = _TERM_PANELS[term]
        panels.append(Panel(x_label, y_label, layers, title=title, x_log=x_log, y_log=True))
    return Figure(
        "calibrated_terms",
        "The fitted source, path and site",
        "Each band is a 95% interval. The terms trade off against each other, so their product is known better than "
        "any one of them. Spreading is pinned at 10 km, and the crust's amplification at 760 m/s is assumed.",
        panels,
        columns=3,
        panel_height_in=2.7,
    )


def _along_measures(table: pd.DataFrame, names: list[str], column: str, label: str, colour: int) -> list[Layer]:
    """A mark at each measure's place in `names`. The line joins the periods alone."""
    places, spectral = table["measure"].map(names.index), table["period_s"].notna()
    titles = [f"{label}, {measure_name(name)}" for name in table["measure"]]
    line = [Line(places[spectral], table.loc[spectral, column], colour=colour)] if spectral.any() else []
    low, high = table.get(f"{column}_low"), table.get(f"{column}_high")
    return [
        *line,
        Points(places, table[column], label, colour=colour, y_low=low, y_high=high, names=titles, emphasis=True),
    ]


def _ticks(names: list[str]) -> list[str]:
    return [measure_name(name).removeprefix("PSA at ").removesuffix(" s") for name in names]


def _errors(scores: pd.DataFrame, models: Models) -> Figure | None:
    names, colour_of = list(scores["measure"].unique()), colours(models)
    colour_of[CALIBRATED] = colour_of.get(HELD_OUT, colour_of[CALIBRATED])
    if len(names) < 2 or not scores["rmse"].max() > 0:
        return None
    panels = [
        Panel(
            "Measure, or period of PSA (s)",
            "rms error (natural log)",
            [
                layer
                for model, rows in table.groupby("model", sort=False)
                for layer in _along_measures(rows, names, "rmse", models[model].title, colour_of[model])
            ],
            title=f"With {TERM_WORDS[terms]}",
            x_categories=_ticks(names),
            y_limits=(0, 1.1 * scores["rmse"].max()),
        )
        for terms, table in scores.groupby("terms", sort=False)
    ]
    return Figure(
        "held_out_errors",
        "Error on earthquakes held out, by measure",
        "Lower is better. Within a panel all models have the same kind of terms, so the gap between lines is due to "
        "the models, and the drop from one panel to the next is due to the terms.",
        panels,
        columns=len(panels),
    )


def _sigma(sigma: pd.DataFrame) -> Figure:
    names = list(sigma["measure"])
    layers = [
        layer
        for colour, (column, label) in enumerate(_SIGMAS.items())
        for layer in _along_measures(sigma, names, column, label, colour)
    ]
    axes, top = ("Measure, or period of PSA (s)", "σ (natural log)"), 1.1 * max(sigma["sigma_ergodic"].max(), 0.01)
    return Figure(
        "sigma_by_step",
        "Scatter left at each step",
        "The ergodic standard deviation σ is all of the scatter. Knowing a station's term leaves the single-station σ, "
        "and knowing the source and path fields too leaves the single-path σ. Bars are 95% intervals.",
        [Panel(*axes, layers, x_categories=_ticks(names), y_limits=(0, top))],
        columns=1,
    )


def _source_field(fields: Fields, leading: str) -> Figure | None:
    present = list(fields.spatial_sigma.dropna(subset="source_length_km")["measure"])
    if not present:
        return None
    panels = []
    for measure in dict.fromkeys([leading if leading in present else present[0], present[-1]]):
        rows = fields.source_field[fields.source_field["measure"] == measure]
        # A catalog that straddles the 180th meridian is drawn in one piece.
        east = min(rows["longitude"], rows["longitude"] % 360, key=lambda each: round(each.max() - each.min(), 6))
        points = Points(east, rows["latitude"], values=rows["source_field_ln"], names=list(rows["event_id"].fillna("")))
        panels.append(
            Panel(
                "Longitude (°)",
                "Latitude (°)",
                [points],
                title=measure_name(measure),
                aspect=1 / max(math.cos(math.radians(rows["latitude"].median())), 0.1),
                value_label="Source field (natural log)",
            )
        )
    return Figure(
        "source_field",
        "Map of the source field",
        "Each mark is an epicentre. Red marks are where earthquakes shake more strongly than the calibrated model "
        "expects for their size and depth, and blue marks where they shake less.",
        panels,
        columns=len(panels),
        panel_height_in=4.0,
    )
