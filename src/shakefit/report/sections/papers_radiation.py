"""Hanks & McGuire's Table 3, drawn."""

from shakefit.report.blocks import Figure, Layer, Line, Panel, Points, Section
from shakefit.report.wording import number, with_interval
from shakefit.results import Results


def sections(results: Results) -> list[Section]:
    if "radiation_pattern" not in results.tables:
        return []
    table, found = results.tables["radiation_pattern"].sort_values("radiation_ratio"), results.details["radiation"]
    radiation, slope = table["radiation_ratio"], found["slope"]
    names = list(table["station_id"] + " " + table["component"])
    layers: list[Layer] = [
        Points(radiation, table["stress_drop_ratio"], "Components", names=names, emphasis=True),
        Line(radiation, table["fitted_stress_drop_ratio"], "Fit", colour=0),
        Line(radiation, radiation, "If a_rms followed the pattern", style="dashed"),
    ]
    axes = "Radiation coefficient / its typical value", "Stress drop from a_rms / its mean"
    figure = Figure(
        "radiation_pattern",
        "rms acceleration against the radiation pattern",
        "The horizontal components of one Oroville aftershock (Hanks & McGuire 1981, Table 3). A point source would "
        "put them on the dashed line. The fitted slope is "
        f"{with_interval(slope['value'], slope['low'], slope['high'], 2)}, and the correlation is "
        f"{number(found['r'], 1)} (p = {number(found['p_value'], 2)}).",
        [Panel(*axes, layers, x_log=True, y_log=True)],
        columns=1,
    )
    return [Section("Radiation pattern", figures=[figure])]
