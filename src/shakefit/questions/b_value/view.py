"""The b-value of a seismicity catalog, and what it implies."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.phrases import counted
from shakefit.core.units import DAYS_PER_YEAR
from shakefit.questions.bag import Results
from shakefit.report.blocks import Band, Equation, Figure, Guide, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import number, with_interval

Values = Mapping[str, Any]
Tables = Mapping[str, pd.DataFrame]
_NAMES = {
    "maximum_likelihood": "Maximum likelihood",
    "b_positive": "b-positive",
    "b_stability": "b-stability",
    "maximum_curvature": "maximum curvature",
    "given": "given",
}
_IMPLIED = {
    "size_exponent": ("Size exponent, 3b/c", "2", "The number of sources larger than r falls as this power of r."),
    "nu": ("Caputo's ν", "3", "The density of fault sizes falls as this power; return periods use it."),
    "stress_spectrum_slope": ("Slope of the stress spectrum", "−2", "Of stress drop along faults, against wavenumber."),
    "gamma": ("Expected fall-off, γ", "2", "Of the source's displacement spectrum above its corner."),
}
_SIGNIFICANT = 0.05
_MOST_GROUPS_DRAWN = 25
_B_EQUATIONS = [
    Equation(
        "b by maximum likelihood",
        "b = ln(1 + ΔM / (mean M − Mc)) / (ΔM ln 10)",
        "Tinti and Mulargia; Aki's 1 / ((mean M − Mc) ln 10) as ΔM → 0",
        "Mc is the centre of the lowest complete bin, of width ΔM. b-positive applies this to the rises from one "
        "magnitude to the next.",
    )
]
_IMPLIED_EQUATIONS = [
    Equation(
        "Sources by size",
        "N(≥ r) ∝ r^(−3b/c),   ν = 1 + 3b/c,   c = 1.5",
        "Hanks (1979), eqs 1 to 4; Caputo (1980), eq 2",
    ),
    Equation(
        "Spectra of stress and of the source",
        "|Δσ(k)| ∝ k^(−γ),   Ω(f) ∝ f^(−γ),   γ = 3 − 3b/(2c)",
        "Hanks (1979) for b = 1",
        "The formula for other b is not his. It adds the energies of patches that follow the size law.",
    ),
]


def sections(results: Results) -> list[Section]:
    if "b_value" not in results.details:
        return []
    found, details, tables = results.summary["b_value"], results.details["b_value"], results.tables
    fits = results.fits_table("b_value")
    overall = fits[(fits["group"] == "all") & (fits["parameter"] != "mc")].drop_duplicates(
        ["method", "parameter"], keep="last"
    )
    measured = Section(
        "b-value",
        findings=list(_findings(found, overall, results.skipped)),
        text=[_text(found, details)],
        figures=[_distribution_figure(found, tables), *_time_figures(found, details, tables), *_group_figures(tables)],
        tables=list(_tables(found, overall, tables)),
        equations=_B_EQUATIONS,
    )
    return [measured] if found["b"] is None else [measured, _implications(found, overall, tables)]


def _findings(found: Values, fits: pd.DataFrame, skipped: Mapping[str, str]) -> Iterator[str]:
    if found["b"] is None:
        yield f"No b-value could be fitted. {skipped['b-value']}"
        return
    b = {row.method: _interval(row) for row in fits[fits["parameter"] == "b"].itertuples()}
    how = "given" if found["mc_method"] == "given" else f"by {_NAMES[found['mc_method']]}"
    above = f"of magnitude {found['mc']:g} and up (Mc, {how})"
    if found["estimator"] == "b_positive":
        other = f"; maximum likelihood gives {b['maximum_likelihood']}" if "maximum_likelihood" in b else ""
        yield f"b-positive is {b['b_positive']}, from {counted(found['n'], 'rise')} between earthquakes {above}{other}."
    else:
        other = f"; b-positive is {b['b_positive']}" if "b_positive" in b else ""
        yield f"b is {b['maximum_likelihood']}, from {counted(found['n'], 'earthquake')} {above}{other}."
    verdicts = [
        f"{'differs' if found[key] < _SIGNIFICANT else 'shows no clear difference'} between {what} ({_p(found[key])})"
        for key, what in (("constant_in_time_p", "time windows"), ("same_in_groups_p", "groups"))
        if found.get(key) is not None
    ]
    if verdicts:
        yield f"b {' and '.join(verdicts)}."


def _interval(fit: Any) -> str:
    return with_interval(fit.estimate, fit.low, fit.high, digits=3 if fit.se > 0.005 else 4)


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {number(value, 2)}"


def _text(found: Values, details: Values) -> str:
    origin = "as detected" if details["settings"]["bin_width"] is None else "as set"
    grid = f"in bins of {found['bin_width']:g}" if found["bin_width"] else "as continuous"
    text = f"Magnitudes are taken {grid}, {origin}. Intervals are 95%."
    if pd.notna(found.get("se_with_mc")):
        text += (
            f" The standard error of b is {number(found['se'], 2)} with Mc fixed, and {number(found['se_with_mc'], 2)} "
            "when Mc is found anew in each bootstrap sample."
        )
    if pd.notna(found.get("rate_per_year")):
        text += (
            f" Over {number(found['years'])} years, there are {number(found['rate_per_year'])} earthquakes a year from "
            f"Mc up: log10 N = {number(found['a_per_year'])} − {number(found['b'])} M."
        )
    return text


def _mc_guide(found: Values, axis: Any = "x") -> list[Layer]:
    return [] if found["mc"] is None else [Guide(axis, found["mc"], f"Mc {found['mc']:g}")]


def _bars(x: pd.Series, frame: pd.DataFrame, column: str, label: str, colour: int) -> list[Layer]:
    fitted = frame[column].notna()
    b, low, high = (frame.loc[fitted, column + end] for end in ("", "_low", "_high"))
    return [Points(x[fitted], b, label, colour=colour, y_low=low, y_high=high)] if fitted.any() else []


def _distribution_figure(found: Values, tables: Tables) -> Figure:
    counts, bins = tables["frequency_magnitude"], tables["magnitude_histogram"].query("count > 0")
    layers: list[Layer] = [
        Points(counts["magnitude"], counts["count_above"], "At or above"),
        Points(bins["magnitude"], bins["count"], "In each bin", colour=2),
    ]
    if found["b"] is not None:
        line = tables["frequency_magnitude_fit"]
        layers.append(Line(line["magnitude"], line["count_above"], f"b = {number(found['b'])}"))
    limits = (0.6, 2.0 * counts["count_above"].max())
    panels = [Panel("Magnitude", "Number of earthquakes", layers + _mc_guide(found), y_log=True, y_limits=limits)]
    caption = "From Mc up, the counts should follow the straight line; below it, earthquakes are missed."
    curve, positive = tables["b_against_mc"], tables["b_positive_against_mc"]
    if len(curve) > 1:
        layers = [
            Band(curve["mc"], curve["b_low"], curve["b_high"], colour=0),
            Line(curve["mc"], curve["b"], _NAMES["maximum_likelihood"], colour=0),
            *_bars(positive["mc"], positive, "b", _NAMES["b_positive"], 1),
        ]
        panels.append(Panel("Smallest magnitude used", "b", layers + _mc_guide(found)))
        caption += " b should rise with the threshold up to Mc, and then stay level within its 95% band."
    return Figure("frequency_magnitude", "Earthquakes by magnitude, and b against Mc", caption, panels)


def _time_figures(found: Values, details: Values, tables: Tables) -> Iterator[Figure]:
    events = tables["magnitudes_in_time"]
    if len(events) < 2:
        return
    start = pd.Timestamp(details["start"])
    in_years = np.ptp(events["day"].to_numpy()) > 3 * DAYS_PER_YEAR
    label = "Year" if in_years else f"Days from {start.date()}"

    def x(days: pd.Series) -> pd.Series:
        return start.year + (start.day_of_year - 1 + days) / DAYS_PER_YEAR if in_years else days

    panels = [Panel(label, "Magnitude", [Points(x(events["day"]), events["magnitude"]), *_mc_guide(found, "y")])]
    caption = "Where the lower edge rises above Mc, as after a large earthquake, the catalog is incomplete."
    if len(events) < details["timed"]:
        caption += f" An even sample of the {details['timed']:,} earthquakes is drawn, with the largest."
    if (windows := tables.get("b_against_time")) is not None:
        # Equal counts, not equal times: a burst of aftershocks would pile its windows on one spot.
        order = pd.Series(np.arange(1, len(windows) + 1))
        at = order if found["clustered"] else x(windows["median_day"])
        layers = [
            *_bars(at, windows, "b", _NAMES["maximum_likelihood"], 0),
            *_bars(at + 0.015 * (at.max() - at.min()), windows, "b_positive", _NAMES["b_positive"], 1),
            Guide("y", found["b"], "Whole catalog"),
        ]
        panels.append(Panel("Window, in order of time" if found["clustered"] else label, "b", layers))
        caption += (
            f" Each b is from a window of about {windows['n'].iloc[0]:,} earthquakes, with its 95% interval. "
            "A dip in b that b-positive does not share points to missed earthquakes."
        )
    yield Figure("b_against_time", "Magnitudes and b through time", caption, panels)


def _group_figures(tables: Tables) -> Iterator[Figure]:
    if "b_by_group" not in tables:
        return
    fitted = tables["b_by_group"].dropna(subset="b")
    shown = fitted.nlargest(_MOST_GROUPS_DRAWN, "n").sort_index().reset_index(drop=True)
    if len(shown) > 1:
        panel = Panel(
            "Group", "b", _bars(shown.index.to_series(), shown, "b", "", 0), x_categories=list(shown["group"])
        )
        caption = "Groups whose 95% intervals do not overlap have different b-values."
        caption += f" The {len(shown)} largest of {len(fitted):,} are drawn." if len(shown) < len(fitted) else ""
        yield Figure("b_by_group", "b by group", caption, [panel], columns=1)


def _tables(found: Values, fits: pd.DataFrame, tables: Tables) -> Iterator[Table]:
    if found["b"] is not None:
        headers = {"method": "Estimator", "estimate": "b", "se": "Standard error", "n": "Magnitudes or rises"}
        yield Table(f"b from Mc {found['mc']:g} up", _shown(fits[fits["parameter"] == "b"], headers))
        headers = {"method": "Method", "mc": "Mc", "mc_low": "95% from", "mc_high": "95% to", "n": "Earthquakes"}
        headers |= {"b": "b", "b_se": "Standard error", "se_with_mc": "With Mc's error"}
        caption = "Each method's Mc with its bootstrap interval, and the maximum-likelihood b that follows from it."
        yield Table("Completeness", _shown(tables["completeness"], headers), caption, "completeness")
    if "b_against_time" in tables:
        windows = tables["b_against_time"]
        windows = windows.assign(**{end: windows[end].dt.strftime("%Y-%m-%d %H:%M") for end in ("start", "end")})
        headers = {"start": "From (UTC)", "end": "To (UTC)", "n": "Earthquakes", "b": "b", "b_se": "Its standard error"}
        headers |= {"b_positive": "b-positive", "b_positive_se": "Standard error of b-positive"}
        yield Table("b by time window", _shown(windows, headers), source="b_against_time")
    if "b_by_group" in tables:
        headers = {"group": "Group", "earthquakes": "Earthquakes", "mc": "Mc", "mc_method": "Mc from", "n": "Used"}
        headers |= {"b": "b", "b_se": "Standard error", "note": "Why there is no b"}
        yield Table("b by group", _shown(tables["b_by_group"], headers), source="b_by_group")


def _shown(frame: pd.DataFrame, headers: Mapping[str, str]) -> pd.DataFrame:
    return frame[list(headers)].replace({"method": _NAMES, "mc_method": _NAMES}).rename(columns=headers)


def _implications(found: Values, fits: pd.DataFrame, tables: Tables) -> Section:
    implied = fits.set_index("parameter").loc[list(_IMPLIED)]
    rows = [
        (name, _interval(row), usual, meaning)
        for (name, usual, meaning), row in zip(_IMPLIED.values(), implied.itertuples(), strict=True)
    ]
    low, high = implied.loc["gamma", ["low", "high"]]
    verdict = "steeper than" if low > 2 else "flatter than" if high < 2 else "consistent with"
    shapes = tables["implied_spectrum"]
    layers = [
        Line(shapes["frequency_ratio"], shapes["gamma_2"], "γ = 2", colour="muted", style="dashed"),
        Line(shapes["frequency_ratio"], shapes["gamma_3"], "γ = 3", colour="muted", style="dotted"),
        Line(shapes["frequency_ratio"], shapes["expected"], f"Expected, γ = {number(found['gamma'])}", colour=0),
    ]
    figure = Figure(
        "implied_spectrum",
        "The source spectrum that b implies",
        "The rms-acceleration models assume the flat spectrum of γ = 2. A spectrum that falls away from it would give "
        "weaker high-frequency shaking than they predict, and one that rises would give stronger.",
        [Panel("Frequency / corner frequency", "Acceleration spectrum / (2πf0)² Ω0", layers, x_log=True, y_log=True)],
        columns=1,
        panel_height_in=3.0,
    )
    return Section(
        "What b implies",
        findings=[
            f"At a constant stress drop, this b makes the number of sources larger than r fall as r to the power "
            f"{number(found['size_exponent'])} (Caputo's ν {number(found['nu'])}), and suggests a spectral fall-off γ "
            f"of {number(found['gamma'])}, {verdict} the ω⁻² model."
        ],
        text=[
            "Hanks (1979) links b = 1 to a stress spectrum of k⁻² and to γ = 2, and expects γ above 2 where b is below "
            "1. He gives no formula for other b, so those two slopes are an extension, and neither is measured "
            "from spectra. All of it takes log10 M0 to grow as 1.5 M, which small local magnitudes may not."
        ],
        figures=[figure],
        tables=[Table("Exponents", pd.DataFrame(rows, columns=["Quantity", "Value (95%)", "At b = 1", "Meaning"]))],
        equations=_IMPLIED_EQUATIONS,
    )
