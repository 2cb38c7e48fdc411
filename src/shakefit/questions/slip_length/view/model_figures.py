"""The L and W models for a catalog's ruptures."""

from shakefit.questions.slip_length.view.figures import LENGTH, log_panels
from shakefit.questions.slip_length.view.shown import Scaling, names_of
from shakefit.report.blocks import Figure, Layer, Line, Panel, Points
from shakefit.report.wording import number


def slip_models(view: Scaling) -> Figure:
    profiles: list[Layer] = [
        Line(rows["distance_km"], rows["surface_slip_m"], _profile_label(rows.iloc[0].to_dict()), colour=2 + place)
        for place, (_, rows) in enumerate(view.tables["slip_profiles"].groupby("source_row", sort=False))
    ]
    return Figure(
        "slip_models",
        "What the two models predict for these ruptures",
        "Left: the L model's surface slip for a median, a long and the longest rupture, each with its own mean slip. "
        "Where the two models' points part, recorded rise times or slip velocities could tell them apart. All of "
        "this is modelled from ū, L and W; none of it is observed.",
        [
            Panel("Distance from the centre (km)", "Surface slip (m)", profiles),
            *log_panels(
                (LENGTH, "Rise time (s)", _both_models(view, "rise_time_s")),
                (LENGTH, "Mean slip velocity (m/s)", _both_models(view, "mean_velocity_m_s")),
            ),
        ],
        columns=3,
        panel_height_in=2.9,
    )


def _profile_label(row: dict[str, float]) -> str:
    return f"L {number(row['length_km'])} km, ū {number(row['slip_m'])} m"


def _both_models(view: Scaling, quantity: str) -> list[Layer]:
    layers: list[Layer] = []
    for colour, (model, label) in enumerate({"l_model": "L model", "w_model": "W model"}.items()):
        column = f"{model}_{quantity}"
        if len(rows := view.ruptures.dropna(subset=["length_km", column])):
            layers.append(Points(rows["length_km"], rows[column], label, colour=colour, names=names_of(rows)))
    return layers
