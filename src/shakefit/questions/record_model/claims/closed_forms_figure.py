"""Hanks & McGuire's Fig 7, drawn: peak acceleration against magnitude."""

import pandas as pd

from shakefit.questions.record_model.view.names import model_colour, model_name
from shakefit.report.blocks import Figure, Line, Panel, Section


def section(curves: pd.DataFrame) -> Section:
    lines = [
        Line(
            curve["magnitude"],
            curve["pga_cm_s2"],
            f"{model_name(model)}, {distance_km:g} km",
            colour=model_colour(model),
            style="solid" if distance_km == curves["distance_km"].max() else "dashed",
            width=2.6 if model == "hanks_mcguire_1981" else 1.5,
        )
        for (model, distance_km), curve in curves.groupby(["model", "distance_km"], sort=False)
    ]
    figure = Figure(
        "peak_acceleration",
        "Peak acceleration against magnitude",
        "The closed form at 100 bar beside two regressions (Hanks & McGuire 1981, Fig 7), each at 10 km and, dashed, "
        "right above the source. The slopes agree, although the closed form grows with magnitude only because larger "
        "earthquakes last longer. The levels differ about as much as the choice of distance moves them.",
        [Panel("Magnitude", "PGA (cm/s²)", lines, y_log=True)],
        columns=1,
    )
    return Section("Peak acceleration", figures=[figure])
