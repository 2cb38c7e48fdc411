"""Return periods of rms acceleration."""

from collections.abc import Iterator

import pandas as pd

from shakefit.models.caputo import PRINTED_K_CGS
from shakefit.questions.return_periods.parameters import HazardModel, ring_area_km2
from shakefit.questions.return_periods.result import Hazard, ReturnPeriodsResult
from shakefit.report.blocks import Band, Bars, Equation, Figure, Guide, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import ABSENT, number, percent, with_interval

_A_RMS = "rms acceleration (cm/s²)"
_SOURCE = "Caputo (1980)"
_EQUATIONS = [
    Equation(
        "Earthquakes a year, by source radius l and stress drop p",
        "D l^(−ν) p^(α−1) dl dp,   ν = 1 + 3b/1.5",
        f"{_SOURCE}, eqs 1 and 2",
        "Magnitudes follow from M0 = (16/7) p l³, as the paper does not give the constants of its own relation.",
    ),
    Equation(
        "rms acceleration at the distance R",
        "a = K p √l / R^1.5,   K = 0.52 √(Q/π) / ρ",
        f"{_SOURCE}, eq 5",
        "In cgs units. For ρ 2.8 and Q 300, K is 1.815; the paper prints 1.02, which has π outside the root.",
    ),
    Equation(
        "Yearly rate of exceeding a from a point source",
        "n = D p2^α l2^(1−ν) / (ν−1) · [−1/α + (2ν−2) a*^α / (α (2ν+α−2)) + a*^(2−2ν) / (2ν+α−2)]",
        f"{_SOURCE}, eq 7",
        "a* is a over the acceleration of the largest source (p2, l2). It holds above the accelerations of (p1, l2) "
        "and (p2, l1). A ring's rate is its mean over the ring's area.",
    ),
]


def view(result: ReturnPeriodsResult) -> list[Section]:
    hazard = result.hazard
    tables = [
        *_level_tables(hazard, result.design_levels),
        _parameter_table(hazard, result.model),
        _sensitivity_table(hazard, result.hazard_sensitivity),
        _check_table(result.hazard_checks),
    ]
    figures = [_curve_figure(result), _sources_figure(result)]
    return [Section("Return periods", list(_findings(hazard)), list(_text(result)), figures, tables, _EQUATIONS)]


def _findings(hazard: Hazard) -> Iterator[str]:
    level = f"An rms acceleration of {hazard.a_rms_cm_s2:g} cm/s²"
    if hazard.rate_per_year > 0:
        chance = hazard.exceedance_probability
        band = hazard.return_period_low_years, hazard.return_period_high_years
        how_often = f"once in {number(hazard.return_period_years)} years"
        if hazard.rate_per_year > 1:
            how_often = f"{number(hazard.rate_per_year)} times a year"
            band = band[1] and 1 / band[1], band[0] and 1 / band[0]
        least = (
            "" if hazard.min_magnitude is None else f" by earthquakes of magnitude {hazard.min_magnitude:g} and above"
        )
        yield (
            f"{level} is exceeded {how_often}"
            + (f" (95% band {number(band[0])} to {number(band[1])})" if band[0] is not None else "")
            + f"{least}. That is a chance of {'over 99' if chance > 0.99 else number(100 * chance, 2)}% in "
            f"{hazard.exposure_years:g} years."
        )
    else:
        yield f"{level} is never reached: the largest source gives {number(hazard.largest_a_rms_cm_s2)} cm/s²."
    if levels := [each for each in hazard.design_levels if each.a_rms_cm_s2 is not None]:
        middle = levels[len(levels) // 2]
        value = with_interval(middle.a_rms_cm_s2, middle.a_rms_low_cm_s2, middle.a_rms_high_cm_s2)
        yield f"The rms acceleration that is exceeded once in {middle.return_period_years:,g} years is {value} cm/s²."
    if hazard.printed_k_return_period_years is not None:
        yield (
            f"The constant K, which turns a source's size and stress drop into acceleration, is {hazard.k_cgs:.3f} in "
            f"cgs units by Caputo's formula. The {PRINTED_K_CGS} that he prints is a misprint, and would give "
            f"{hazard.a_rms_cm_s2:g} cm/s² a return period of {number(hazard.printed_k_return_period_years)} years."
        )


def _text(result: ReturnPeriodsResult) -> Iterator[str]:
    hazard, entry = result.hazard, result.model.entry
    if entry.distance_km:
        source = f"a point {entry.distance_km:g} km from the site"
    else:
        shape = "a ring" if entry.sector_deg == 360 else f"a {entry.sector_deg:g}° sector of a ring"
        source = (
            f"{shape} {entry.inner_radius_km:g} to {entry.outer_radius_km:g} km from the site "
            f"({number(ring_area_km2(entry))} km²), over which they are spread evenly"
        )
    depth = f", at a depth of {entry.depth_km:g} km" if entry.depth_km else ""
    yield (
        f"The earthquakes come from {source}{depth}. Their sizes and stress drops follow independent power laws, and "
        "each gives exactly the model's rms acceleration. With no scatter of ground motion and no site response, this "
        "is no substitute for a full hazard analysis."
    )
    if "printed_k_rate_per_year" in result.hazard_curve:
        yield (
            f"Caputo's K = 0.52 √(Q/π) / ρ is {hazard.k_cgs:.3f} for his ρ and Q. The paper prints {PRINTED_K_CGS}, "
            "which is what comes of leaving π outside the root. His California return period of 17 years follows "
            f"only from {hazard.k_cgs:.3f}, and the example of his Fig 2 only from {PRINTED_K_CGS}."
        )


def _curve_figure(result: ReturnPeriodsResult) -> Figure:
    hazard, curve, checks = result.hazard, result.hazard_curve, result.hazard_checks
    curve = _of_interest(curve[curve["rate_per_year"] > 0], hazard)
    checks = checks[checks["a_rms_cm_s2"].isin(curve["a_rms_cm_s2"]) & (checks["simulated_exceedances"] > 0)]
    levels, has_band = curve["a_rms_cm_s2"], curve["rate_low_per_year"].notna().any()
    layers: list[Layer] = [Line(levels, curve["rate_per_year"], "Integral", colour=0, width=2.5)]
    if has_band:
        layers.append(Band(levels, curve["rate_low_per_year"], curve["rate_high_per_year"], "95% band", colour=0))
    if curve["closed_form_rate_per_year"].notna().any():
        layers.append(Line(levels, curve["closed_form_rate_per_year"], "Closed form", style="dashed", width=1))
    layers.append(
        Points(checks["a_rms_cm_s2"], checks["simulated_rate_per_year"], "Simulated", colour=1, emphasis=True)
    )
    if "printed_k_rate_per_year" in curve:
        printed = curve["printed_k_rate_per_year"].where(curve["printed_k_rate_per_year"] > 0)
        layers.append(Line(levels, printed, f"With the misprinted K = {PRINTED_K_CGS}", colour="muted", style="dotted"))
    layers.append(Guide("x", hazard.a_rms_cm_s2, f"{hazard.a_rms_cm_s2:g} cm/s²"))
    band = (
        "The band allows only for the errors of the size exponent ν, the stress-drop exponent α and the rate."
        if has_band
        else "No errors were given, so there is no band."
    )
    return Figure(
        "hazard_curve",
        "Hazard curve",
        "The curve shows how often each rms acceleration is exceeded, and the return period is one over that rate. "
        "The closed form, where it holds, and the counts in simulated catalogs "
        f"should lie on the integral. {band}",
        [Panel(_A_RMS, "Exceedances per year", layers, x_log=True, y_log=True)],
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
    title = f"Isolines at {number(model.zone.nearest_km)} km"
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
        panels.append(Panel("Magnitude", "Share of exceedances (%)", [bars], title=f"What exceeds {level:g} cm/s²"))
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


def _level_tables(hazard: Hazard, levels: pd.DataFrame) -> Iterator[Table]:
    if levels.empty:
        return
    frame = pd.DataFrame(
        {
            "Return period (years)": levels["return_period_years"],
            f"Chance in {hazard.exposure_years:g} years (%)": 100 * levels["exceedance_probability"],
            _A_RMS: levels["a_rms_cm_s2"],
        }
    )
    if levels["a_rms_high_cm_s2"].notna().any():
        frame["95% band, from"], frame["95% band, to"] = levels["a_rms_low_cm_s2"], levels["a_rms_high_cm_s2"]
    gaps = "A period has no acceleration if the source's earthquakes are all together rarer than that."
    yield Table("Acceleration by return period", frame, gaps if frame.isna().any(axis=None) else "", "design_levels")


def _parameter_table(hazard: Hazard, model: HazardModel) -> Table:
    entry = model.entry
    named = {"Fault-size exponent, ν": model.nu, "Stress-drop exponent, α": model.alpha}
    if model.rate:
        named[f"Earthquakes a year above magnitude {model.rate_magnitude:g}"] = model.rate
    named["Smallest stress drop, p1 (MPa)"] = model.min_stress_drop
    named["Largest stress drop, p2 (MPa)"] = model.max_stress_drop
    rows = [(name, number(each.value), number(each.se, 2), each.source) for name, each in named.items()]
    rows += [
        ("Source radii, l1 to l2 (km)", f"{entry.min_size_km:g} to {entry.max_size_km:g}", ABSENT, "settings"),
        ("Largest magnitude", number(model.largest_magnitude), ABSENT, "p2 and l2"),
        ("log10 D (cgs, a year)", number(hazard.log10_d_cgs, 4), ABSENT, "the rate" if model.rate else "given"),
        ("K (cgs)", number(hazard.k_cgs, 4), ABSENT, "ρ and Q"),
    ]
    if hazard.min_magnitude is not None:
        origin = "default" if entry.min_magnitude is None else "given"
        rows.append(("Smallest magnitude counted", number(hazard.min_magnitude), ABSENT, origin))
    return Table("Parameters", pd.DataFrame(rows, columns=["Parameter", "Value", "Standard error", "From"]))


def _sensitivity_table(hazard: Hazard, changes: pd.DataFrame) -> Table:
    headers = {
        "change": "Change",
        "rate_per_year": "Exceedances per year",
        "return_period_years": "Return period (years)",
    }
    return Table(
        f"What the return period of {hazard.a_rms_cm_s2:g} cm/s² rests on",
        changes.rename(columns=headers),
        "One assumption is changed at a time, with the rate (or D, where that is given) held. No band covers these.",
        "hazard_sensitivity",
    )


def _check_table(checks: pd.DataFrame) -> Table:
    headers = {
        "a_rms_cm_s2": _A_RMS,
        "rate_per_year": "Integral (per year)",
        "closed_form_rate_per_year": "Closed form (per year)",
        "simulated_rate_per_year": "Simulated (per year)",
        "simulated_exceedances": "Exceedances counted",
        "z_score": "Simulated − integral (standard errors)",
    }
    misfit = (checks["closed_form_rate_per_year"] / checks["rate_per_year"] - 1).abs().max()
    closed_form = (
        f"Where the closed form holds, its relative difference from the integral is at most {number(misfit, 1)}."
        if pd.notna(misfit)
        else "The closed form holds at none of these levels."
    )
    return Table(
        "Three ways to the same rate",
        checks[list(headers)].rename(columns=headers),
        f"{closed_form} The counts, each from a synthetic catalog, are within "
        f"{number(checks['z_score'].abs().max(), 2)} standard errors of it; up to about 3 is chance.",
        "hazard_checks",
    )
