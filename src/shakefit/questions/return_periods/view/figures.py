"""The hazard curve, and the earthquakes behind it."""

from collections.abc import Iterator

import pandas as pd

from shakefit.questions.return_periods.result import Hazard, ReturnPeriodsResult
from shakefit.report.blocks import Band, Bars, Figure, Guide, Layer, Line, Panel, Points
from shakefit.report.wording import number, percent

A_RMS = "rms acceleration (cm/s²)"


def figures(result: ReturnPeriodsResult) -> list[Figure]:
    return [_curve_figure(result), _sources_figure(result)]


def _curve_figure(result: ReturnPeriodsResult) -> Figure:
    hazard, curve, checks = result.hazard, result.hazard_curve, result.hazard_checks
    curve = _of_interest(curve[curve["rate_per_year"] > 0], hazard)
    checks = checks[checks["a_rms_cm_s2"].isin(curve["a_rms_cm_s2"]) & (checks["simulated_exceedances"] > 0)]
    levels, has_band = curve["a_rms_cm_s2"], curve["rate_low_per_year"].notna().any()
    layers: list[Layer] = [Line(levels, curve["rate_per_year"], "Hazard curve", colour=0, width=2.5)]
    if has_band:
        layers.append(Band(levels, curve["rate_low_per_year"], curve["rate_high_per_year"], "95% interval", colour=0))
    if curve["closed_form_rate_per_year"].notna().any():
        layers.append(Line(levels, curve["closed_form_rate_per_year"], "Caputo's formula", style="dashed", width=1))
    layers.append(
        Points(checks["a_rms_cm_s2"], checks["simulated_rate_per_year"], "Simulated catalogs", colour=1, emphasis=True)
    )
    if "printed_k_rate_per_year" in curve:
        printed = curve["printed_k_rate_per_year"].where(curve["printed_k_rate_per_year"] > 0)
        layers.append(Line(levels, printed, "With his misprinted constant", colour="muted", style="dotted"))
    layers.append(Guide("x", hazard.a_rms_cm_s2, f"{hazard.a_rms_cm_s2:g} cm/s²"))
    band = (
        "The band allows only for errors in the rate of earthquakes and in the exponents of size and stress drop."
        if has_band
        else "No errors were given for the parameters, so no result here has an interval."
    )
    return Figure(
        "hazard_curve",
        "Hazard curve",
        "The curve shows how often each rms acceleration is exceeded, and the return period is one over that rate. "
        "It is found by integrating over all sources. Caputo's formula, where it holds, and the counts in simulated "
        f"catalogs are checks, and should lie on it. {band}",
        [Panel(A_RMS, "Exceedances per year", layers, x_log=True, y_log=True)],
        columns=1,
        panel_height_in=4.2,
    )


def _of_interest(curve: pd.DataFrame, hazard: Hazard) -> pd.DataFrame:
    """The whole curve spans so many decades that its band would be lost. The CSV table has all of it."""
    if not hazard.rate_per_year:
        return curve
    asked = [hazard.rate_per_year, *(1 / level.return_period_years for level in hazard.design_levels)]
    return curve[curve["rate_per_year"].between(min(asked) / 1e3, max(asked) * 1e3)]


def _sources_figure(result: ReturnPeriodsResult) -> Figure:
    model, level = result.model, result.hazard.a_rms_cm_s2
    title = f"Acceleration at {model.zone.nearest_km:.3g} km"
    layers = list(_isolines(result.isolines, level))
    # Labels stand left of a line's end, and need room there.
    limits = result.isolines["size_km"].min() / 4, model.entry.max_size_km * 1.3
    axes = "Source radius (km)", "Stress drop (MPa)"
    panels = [Panel(*axes, layers, title=title, x_log=True, y_log=True, x_limits=limits if layers else None)]
    caption = (
        f"Earthquakes above and right of the heavy line exceed {level:g} cm/s² at the nearest distance. Lines of equal "
        "acceleration cut across those of equal magnitude, so no one magnitude belongs to an acceleration."
    )
    if (shares := result.hazard_by_magnitude) is not None:
        bars = Bars([*shares["magnitude_from"], shares["magnitude_to"].iloc[-1]], 100 * shares["share"], colour=0)
        panels.append(
            Panel("Magnitude", "Share of exceedances (%)", [bars], title=f"Earthquakes that exceed {level:g} cm/s²")
        )
        top = shares.loc[shares["share"].idxmax()]
        size_km, magnitude = model.smallest_source
        if model.min_magnitude is None or magnitude >= model.min_magnitude:
            caption += (
                f" With the largest stress drop, a radius of {number(size_km, 2)} km (magnitude "
                f"{number(magnitude, 2)}) is enough."
            )
        caption += (
            f" Magnitudes {top['magnitude_from']:g} to {top['magnitude_to']:g} give the largest share, "
            f"{percent(top['share'])}."
        )
    return Figure("hazard_sources", "The earthquakes behind the hazard", caption, panels, panel_height_in=4.0)


def _isolines(isolines: pd.DataFrame, level_cm_s2: float) -> Iterator[Line]:
    for quantity, lines in isolines.groupby("quantity"):
        for position, (value, ends) in enumerate(lines.groupby("value")):
            x, y = ends["size_km"].to_numpy(), ends["stress_drop_mpa"].to_numpy()
            if quantity == "magnitude":
                label = "" if position else "Equal magnitude"
                yield Line(x[::-1], y[::-1], label, colour="muted", style="dashed", width=1, end_label=f"M {value:g}")
            else:
                colour, width = (1, 2.8) if value == level_cm_s2 else (2 + position, 1.2)
                yield Line(x, y, f"{value:,g} cm/s²", colour=colour, width=width)
