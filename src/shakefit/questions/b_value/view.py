"""The b-value of a seismicity catalog, and what it implies."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.phrases import counted
from shakefit.core.units import DAYS_PER_YEAR
from shakefit.questions.b_value.result import BValueResult, Fitted, Magnitudes, Summary
from shakefit.questions.result import Fit
from shakefit.report.blocks import Band, Equation, Figure, Guide, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import number, with_interval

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
    "stress_spectrum_slope": (
        "Slope of the stress spectrum",
        "−2",
        "Stress drop along a fault goes as this power of wavenumber.",
    ),
    "gamma": ("Expected fall-off, γ", "2", "The displacement spectrum falls as this power above its corner."),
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


def view(result: BValueResult) -> list[Section]:
    found, magnitudes, fitted = result.b_value, result.magnitudes, result.fitted
    if magnitudes is None:
        return []
    windows, groups = fitted.b_against_time if fitted else None, magnitudes.b_by_group
    measured = Section(
        "b-value",
        findings=list(_findings(found, fitted)) if fitted else [f"No b-value could be fitted. {result.why_no_b}"],
        text=[_text(found, magnitudes)],
        figures=[
            _distribution_figure(found, magnitudes, fitted),
            *_time_figures(found, magnitudes, windows),
            *_group_figures(groups),
        ],
        tables=list(_tables(found, fitted, windows, groups)),
        equations=_B_EQUATIONS,
    )
    return [measured, _implications(found, fitted)] if fitted else [measured]


def _findings(found: Summary, fitted: Fitted) -> Iterator[str]:
    b = {estimator: _interval(fit) for estimator, fit in fitted.estimates.items()}
    above = f"of magnitude {found.mc:g} and above"
    if found.estimator == "b_positive":
        other = f" Maximum likelihood gives {b['maximum_likelihood']}." if "maximum_likelihood" in b else ""
        yield (
            f"The b-value is {b['b_positive']} by the b-positive method, which uses the {counted(found.n, 'rise')} in "
            f"magnitude from one earthquake {above} to the next.{other}"
        )
    else:
        other = ""
        if "b_positive" in b:
            other = f" The b-positive method, which missed aftershocks hardly affect, gives {b['b_positive']}."
        yield f"The b-value is {b['maximum_likelihood']}, from the {counted(found.n, 'earthquake')} {above}.{other}"
    how = "as it was given" if found.mc_method == "given" else f"as found by {_NAMES[str(found.mc_method)]}"
    yield f"The catalog is taken to be complete from a magnitude Mc of {found.mc:g}, {how}."
    verdicts = [
        f"{'differs' if p < _SIGNIFICANT else 'shows no clear difference'} between {what} ({_p(p)})"
        for p, what in ((found.constant_in_time_p, "time windows"), (found.same_in_groups_p, "groups"))
        if p is not None
    ]
    if verdicts:
        yield f"The b-value {' and '.join(verdicts)}."
    if found.rate_per_year is not None:
        rate = with_interval(found.rate_per_year, found.rate_low_per_year, found.rate_high_per_year)
        yield f"Over its {number(found.years)} years, the catalog has a yearly rate of {rate} earthquakes {above}."


def _interval(fit: Fit) -> str:
    return with_interval(fit.estimate, fit.low, fit.high, digits=3 if (fit.se or 0) > 0.005 else 4)


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {number(value, 2)}"


def _text(found: Summary, magnitudes: Magnitudes) -> str:
    origin = "as set" if magnitudes.width_was_set else "as detected"
    grid = f"in bins of {found.bin_width:g}" if found.bin_width else "as continuous"
    text = f"Magnitudes are taken {grid}, {origin}. All intervals are 95% intervals."
    if found.mc_method not in (None, "given"):
        text += (
            " Mc was estimated, and earthquakes that are still missed above it would lower b, so the interval of b "
            "reaches farther up than down."
        )
    if found.se_with_mc is not None:
        text += (
            f" The standard error of b is {number(found.se, 2)} with Mc fixed, and {number(found.se_with_mc, 2)} "
            "when Mc is found anew in each bootstrap sample."
        )
    if found.rate_per_year is not None:
        text += (
            " The yearly number N of earthquakes above a magnitude M follows "
            f"log10 N = {number(found.a_per_year)} − {number(found.b)} M."
        )
    return text


def _mc_guide(found: Summary, axis: Any = "x") -> list[Layer]:
    return [] if found.mc is None else [Guide(axis, found.mc, f"Mc {found.mc:g}")]


def _bars(x: pd.Series, frame: pd.DataFrame, column: str, label: str, colour: int) -> list[Layer]:
    fitted = frame[column].notna()
    b, low, high = (frame.loc[fitted, column + end] for end in ("", "_low", "_high"))
    return [Points(x[fitted], b, label, colour=colour, y_low=low, y_high=high)] if fitted.any() else []


def _distribution_figure(found: Summary, magnitudes: Magnitudes, fitted: Fitted | None) -> Figure:
    counts, bins = magnitudes.frequency_magnitude, magnitudes.histogram
    layers: list[Layer] = [
        Points(counts["magnitude"], counts["count_above"], "At or above"),
        Points(bins["magnitude"], bins["count"], "In each bin", colour=2),
    ]
    if fitted:
        layers.append(Line(fitted.line["magnitude"], fitted.line["count_above"], f"b = {number(found.b)}"))
    limits = (0.6, 2.0 * counts["count_above"].max())
    panels = [Panel("Magnitude", "Number of earthquakes", layers + _mc_guide(found), y_log=True, y_limits=limits)]
    caption = "From Mc up, the counts should follow the straight line; below it, earthquakes are missed."
    curve, positive = magnitudes.b_against_mc, magnitudes.b_positive_against_mc
    if len(curve) > 1:
        layers = [
            Band(curve["mc"], curve["b_low"], curve["b_high"], colour=0),
            Line(curve["mc"], curve["b"], _NAMES["maximum_likelihood"], colour=0),
            *_bars(positive["mc"], positive, "b", _NAMES["b_positive"], 1),
        ]
        panels.append(Panel("Smallest magnitude used", "b", layers + _mc_guide(found)))
        caption += " The b-value should rise with the threshold up to Mc, and then stay level within its 95% band."
    return Figure("frequency_magnitude", "Earthquakes by magnitude, and b against Mc", caption, panels)


def _time_figures(found: Summary, magnitudes: Magnitudes, windows: pd.DataFrame | None) -> Iterator[Figure]:
    events = magnitudes.in_time
    if len(events) < 2:
        return
    start = pd.Timestamp(magnitudes.start)
    in_years = np.ptp(events["day"].to_numpy()) > 3 * DAYS_PER_YEAR
    label = "Year" if in_years else f"Days from {start.date()}"

    def x(days: pd.Series) -> pd.Series:
        return start.year + (start.day_of_year - 1 + days) / DAYS_PER_YEAR if in_years else days

    panels = [Panel(label, "Magnitude", [Points(x(events["day"]), events["magnitude"]), *_mc_guide(found, "y")])]
    caption = "Where the lower edge rises above Mc, as after a large earthquake, the catalog is incomplete."
    if len(events) < magnitudes.timed:
        caption += f" An even sample of the {magnitudes.timed:,} earthquakes is drawn, with the largest."
    if windows is not None and found.b is not None:
        # Equal counts, not equal times: a burst of aftershocks would pile its windows on one spot.
        order = pd.Series(np.arange(1, len(windows) + 1))
        at = order if found.clustered else x(windows["median_day"])
        layers = [
            *_bars(at, windows, "b", _NAMES["maximum_likelihood"], 0),
            *_bars(at + 0.015 * (at.max() - at.min()), windows, "b_positive", _NAMES["b_positive"], 1),
            Guide("y", found.b, "Whole catalog"),
        ]
        panels.append(Panel("Window, in order of time" if found.clustered else label, "b", layers))
        caption += (
            f" Each b is from a window of about {windows['n'].iloc[0]:,} earthquakes, with its 95% interval. "
            "A dip in b that b-positive does not share points to missed earthquakes."
        )
    yield Figure("b_against_time", "Magnitudes and b through time", caption, panels)


def _group_figures(groups: pd.DataFrame | None) -> Iterator[Figure]:
    if groups is None:
        return
    fitted = groups.dropna(subset="b")
    shown = fitted.nlargest(_MOST_GROUPS_DRAWN, "n").sort_index().reset_index(drop=True)
    if len(shown) > 1:
        panel = Panel(
            "Group", "b", _bars(shown.index.to_series(), shown, "b", "", 0), x_categories=list(shown["group"])
        )
        caption = "Groups whose 95% intervals do not overlap have different b-values."
        caption += f" The {len(shown)} largest of {len(fitted):,} are drawn." if len(shown) < len(fitted) else ""
        yield Figure("b_by_group", "b by group", caption, [panel], columns=1)


def _tables(
    found: Summary, fitted: Fitted | None, windows: pd.DataFrame | None, groups: pd.DataFrame | None
) -> Iterator[Table]:
    if fitted:
        headers = {"method": "Estimator", "estimate": "b", "low": "95% from", "high": "95% to"}
        headers |= {"se": "Standard error with Mc fixed", "n": "Magnitudes or rises"}
        yield Table(f"b from Mc {found.mc:g} up", _shown(pd.DataFrame(list(fitted.estimates.values())), headers))
        headers = {
            "method": "Method",
            "mc": "Mc",
            "mc_low": "Resampled, from",
            "mc_high": "Resampled, to",
            "n": "Earthquakes",
        }
        headers |= {"b": "b", "b_se": "Standard error", "se_with_mc": "With Mc's error"}
        caption = (
            "Each method gives an Mc, from which a maximum-likelihood b follows. Where detection is gradual there is "
            "no true Mc, so it has no interval: the range shows only where 95% of the bootstrap samples put it."
        )
        yield Table("Completeness", _shown(fitted.completeness, headers), caption, "completeness")
    if windows is not None:
        windows = windows.assign(**{end: windows[end].dt.strftime("%Y-%m-%d %H:%M") for end in ("start", "end")})
        headers = {"start": "From (UTC)", "end": "To (UTC)", "n": "Earthquakes", "b": "b", "b_se": "Its standard error"}
        headers |= {"b_positive": "b-positive", "b_positive_se": "Standard error of b-positive"}
        yield Table("b by time window", _shown(windows, headers), source="b_against_time")
    if groups is not None:
        headers = {"group": "Group", "earthquakes": "Earthquakes", "mc": "Mc", "mc_method": "Mc from", "n": "Used"}
        headers |= {"b": "b", "b_low": "95% from", "b_high": "95% to", "note": "Why there is no b"}
        yield Table("b by group", _shown(groups, headers), source="b_by_group")


def _shown(frame: pd.DataFrame, headers: Mapping[str, str]) -> pd.DataFrame:
    return frame[list(headers)].replace({"method": _NAMES, "mc_method": _NAMES}).rename(columns=headers)


def _implications(found: Summary, fitted: Fitted) -> Section:
    rows = [(name, _interval(fitted.implied[key]), usual, meaning) for key, (name, usual, meaning) in _IMPLIED.items()]
    gamma, shapes = fitted.implied["gamma"], fitted.implied_spectrum
    assert gamma.low is not None and gamma.high is not None
    verdict = "steeper than" if gamma.low > 2 else "flatter than" if gamma.high < 2 else "consistent with"
    layers = [
        Line(shapes["frequency_ratio"], shapes["gamma_2"], "γ = 2", colour="muted", style="dashed"),
        Line(shapes["frequency_ratio"], shapes["gamma_3"], "γ = 3", colour="muted", style="dotted"),
        Line(shapes["frequency_ratio"], shapes["expected"], f"Expected, γ = {number(found.gamma)}", colour=0),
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
            "At a constant stress drop, this b-value suggests that source spectra fall above their corner as "
            f"frequency to the power γ = {_interval(gamma)}, which is {verdict} the power of 2 in the ω⁻² model."
        ],
        text=[
            "The number of sources larger than a radius r falls as r to the power "
            f"{_interval(fitted.implied['size_exponent'])}. "
            "Hanks (1979) links b = 1 to a stress spectrum of k⁻² and to γ = 2, and expects γ above 2 where b is below "
            "1. He gives no formula for other b, so those two slopes are an extension, and neither is measured "
            "from spectra. All of it takes log10 M0 to grow as 1.5 M, which small local magnitudes may not."
        ],
        figures=[figure],
        tables=[Table("Exponents", pd.DataFrame(rows, columns=["Quantity", "Value (95%)", "At b = 1", "Meaning"]))],
        equations=_IMPLIED_EQUATIONS,
    )
