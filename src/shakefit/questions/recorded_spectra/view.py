"""Recorded Fourier and response spectra against Trifunac's regression (1997) and source model (1973)."""

import numpy as np
import pandas as pd

from shakefit.core.phrases import counted
from shakefit.models.trifunac_1973 import HORIZONTAL_SHARE
from shakefit.models.trifunac_1997.attenuation import approximate_exponent
from shakefit.questions.recorded_spectra.result import AgainstRegression, Bias, RecordedSpectra
from shakefit.report.blocks import Band, Equation, Figure, Guide, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import number, with_interval

_REGRESSION_EQUATIONS = [
    Equation(
        "Fourier amplitude of acceleration",
        "log10 FS(T) = M< + Att(Δ, M, T) + b1 M<> + b2 h + b3 v + b4 h v + b5 + b6 M<>² + b7",
        "Trifunac (1997), eq 1 and Table 1",
        "FS in inches per second. The stiff-soil b7 is lost below 0.5 s.",
    ),
    Equation(
        "Its attenuation",
        "Att = A0(T) log10 Δ up to R0, less (R − R0)/200 beyond",
        "Trifunac (1997), eqs 2 to 4",
        "The paper only describes A0(T). The approximation is −0.7 − 1.3 (log T / log 0.04)² below 1 s, −0.7 above.",
    ),
]
_PAPER = "Trifunac (1973)"
_ZONES = {"near": "Within 1 source radius", "intermediate": "1 to 10 radii", "far": "Beyond 10 radii"}
_EXAMPLE_DECADES = 4
_SOURCE_EQUATIONS = [
    Equation("Near-field displacement spectrum", "Ω(ω) = (σβ/μ) / (ω √(ω² + τ⁻²)),  τ = η r/β", f"{_PAPER}, eq 1"),
    Equation(
        "Far-field displacement spectrum",
        "Ω(ω) = (r/R) (σβ/μ) / (ω² + α²),  α = 2.34 β/r",
        f"{_PAPER}, eq 2",
        "Acceleration at the surface is ω² Ω × 2 exp(−ωR / 2Qβ) in both fields.",
    ),
    Equation("Peak displacement", "u_max = 0.069 M0 / (μ r R) far away,  u = σβτ/μ at the fault", _PAPER),
    Equation("Limits of the response spectrum", "SD → (T/2π)² PGA as T → 0,  SD → PGD as T → ∞", _PAPER),
]


def view(result: RecordedSpectra) -> list[Section]:
    regression, bias = result.regression, result.recorded_spectra.trifunac_1997
    sections = [_regression_section(regression, bias) if regression and bias else None, _source_section(result)]
    return [section for section in sections if section]


def _regression_section(found: AgainstRegression, bias: Bias) -> Section:
    periods, refit = found.fourier_residuals_by_period, found.attenuation_refit
    logs = bias.bias_log10, bias.bias_low_log10, bias.bias_high_log10
    ratio, low, high = (None if each is None else 10**each for each in logs)
    finding = (
        f"The Fourier spectra of {counted(bias.n_records, 'component')} are on average "
        f"{with_interval(ratio, low, high, 2)} times those of Trifunac's (1997) regression."
    )
    if low is None:
        finding += " There are too few named earthquakes or stations to give that an interval."
    if periods["sd_log10"].notna().any():
        finding += (
            f" Their scatter at one period is typically {number(periods['sd_log10'].median(), 2)} in log10, "
            f"against his {number(periods['paper_sigma_log10'].median(), 2)}."
        )
    caption = "Dots near zero, with bars no longer than the band is wide, mean that the regression fits."
    panels = [_residual_panel(periods)]
    if refit is not None:
        panels.append(_attenuation_panel(refit))
        caption += " On the right, a refit above the dashed line means that amplitudes decay more slowly than assumed."
    figure = Figure("fourier_residuals", "Fourier spectra against the regression", caption, panels)
    title, table = "Fourier spectra against Trifunac (1997)", _table(periods, refit)
    return Section(title, [finding], _text(found), [figure], [table], _REGRESSION_EQUATIONS)


def _text(found: AgainstRegression) -> list[str]:
    default, residuals = found.default_site, found.fourier_residuals
    soil = "rock" if default.soil == "rock" else f"{default.soil} soil"
    site = f"{soil} over {default.sediment_depth_km:g} km of sediments"
    columns = " and ".join(f"'{name}'" for name in found.site_columns)
    sites = f"Sites come from {columns} where given, and else are" if columns else "Every site is taken as"
    text = [
        f"{sites} {site}. Any other site response stays in the residuals. The regression's attenuation A0(T) is an "
        "approximation, as the paper only describes it."
    ]
    if beyond := residuals.loc[~residuals["in_paper_range"], "record"].nunique():
        text.append(f"The regression holds to about 100 km; {counted(beyond, 'component')} in the figure lie beyond.")
    if found.left_out:
        counts = "; ".join(f"{count:,} ({reason})" for reason, count in found.left_out.items())
        text.append(f"These numbers of pairs of a component and a period are left out: {counts}.")
    return text


def _residual_panel(periods: pd.DataFrame) -> Panel:
    period_s, mean, sd, sigma = (periods[name] for name in ("period_s", "mean_log10", "sd_log10", "paper_sigma_log10"))
    layers: list[Layer] = [
        Band(period_s, -sigma, sigma, "The paper's ±σ(T)"),
        Guide("y", 0),
        Points(period_s, mean, "Mean ± standard deviation", y_low=mean - sd, y_high=mean + sd, emphasis=True),
    ]
    return Panel("Period (s)", "log10 (recorded / regression)", layers, title="Residuals", x_log=True)


def _attenuation_panel(refit: pd.DataFrame) -> Panel:
    period_s, low, high = refit["period_s"], refit["low"], refit["high"]
    layers: list[Layer] = [
        Line(period_s, refit["approximate"], "Approximation used", style="dashed")
        if len(refit) > 1
        else Guide("y", refit["approximate"].iloc[0], "Approximation used", colour="ink"),
        Points(period_s, refit["refitted"], "Refit (95%)", colour=1, y_low=low, y_high=high, emphasis=True),
    ]
    return Panel("Period (s)", "A0, the power of distance", layers, title="Attenuation", x_log=True)


def _intervals(rows: pd.DataFrame) -> list[str]:
    return [with_interval(value, low, high, 2) for value, low, high in rows.itertuples(index=False)]


def _table(periods: pd.DataFrame, refit: pd.DataFrame | None) -> Table:
    frame = pd.DataFrame(
        {
            "Period (s)": periods["period_s"],
            "Components": periods["n"],
            "Mean (95%)": _intervals(periods[["mean_log10", "mean_low", "mean_high"]]),
            "Mean within 100 km": periods["paper_range_mean_log10"],
            "Standard deviation": periods["sd_log10"],
            "Paper's σ(T)": periods["paper_sigma_log10"],
            "Inside the paper's 80% band (%)": (100 * periods["within_paper_80"]).round().astype(int),
        }
    )
    if refit is not None:
        refit = refit.set_index("period_s").reindex(periods["period_s"])
        frame["A0 approximated"] = approximate_exponent(periods["period_s"])
        frame["A0 refitted (95%)"] = _intervals(refit[["refitted", "low", "high"]])
    caption = (
        "A residual is log10 of the recorded amplitude over the regression's. The mean's interval allows for shared "
        "earthquakes and stations, and needs four of each."
    )
    return Table("Fourier residuals by period", frame, caption, "fourier_residuals")


def _source_section(result: RecordedSpectra) -> Section | None:
    findings, text, figures = [], [], []
    if peak := result.recorded_spectra.peak_displacement:
        findings.append(
            f"Over {counted(peak.n, 'component')}, the median peak displacement is {number(peak.median_ratio, 2)} "
            "times that of the S pulse in Trifunac's (1973) source model."
        )
    if source := result.source:
        figures = [_examples(source.examples), _residuals(source.source_spectra_residuals)]
        zones = source.source_spectra.groupby("zone")["record"].nunique()
        near, between, far = (f"{zones.get(zone, 0):,}" for zone in _ZONES)
        text.append(
            "Each source is the circular one with the record's moment and corner frequency, which gives a median "
            f"stress of {number(source.median_stress_mpa, 2)} MPa. The near-field form "
            f"holds within about one source radius, and the far-field form beyond ten. Of the components, {near} are "
            f"near, {far} far and {between} in between."
        )
    figures += _limits(result.response_limits, result.peak_displacements)
    title = "Spectra from the source, after Trifunac (1973)"
    return Section(title, findings, text, figures, [], _SOURCE_EQUATIONS) if figures else None


def _examples(examples: list[pd.DataFrame]) -> Figure:
    caption = (
        "The panels show the nearest record, and one at the median distance. The 1997 regression stops at its "
        "cut-off period, where its two extensions take over. The 1973 curves are for the whole S wave, about 2.4 "
        "times one component."
    )
    return Figure(
        "model_spectra", "Two records under the models' spectra", caption, list(map(_example_panel, examples))
    )


def _example_panel(rows: pd.DataFrame) -> Panel:
    first, frequency_hz = rows.iloc[0], rows["frequency_hz"]
    layers: list[Layer] = [
        Line(frequency_hz, rows["amplitude_cm_s"], "Recorded", width=2),
        Line(frequency_hz, rows["far"], "1973 far field", colour=1),
        Line(frequency_hz, rows["near"], "1973 near field", colour=2),
    ]
    if "p50" in rows and rows["p50"].notna().any():
        layers += [
            Band(frequency_hz, rows["p10"], rows["p90"], "1997, 10% to 90%", colour=0),
            Line(frequency_hz, rows["p50"], "1997 median", colour=0),
            Line(frequency_hz, rows["far_extension"], "1997 far-field extension", colour=0, style="dashed"),
            Line(frequency_hz, rows["near_extension"], "1997 near-field extension", colour=0, style="dotted"),
        ]
    name = next((first[key] for key in ("station_id", "file") if pd.notna(first.get(key))), "Record")
    top = 2 * float(rows.filter(["amplitude_cm_s", "far", "near", "p90"]).max().max())
    bottom = min(top / 10**_EXAMPLE_DECADES, rows["amplitude_cm_s"].median() / 10)
    return Panel(
        "Frequency (Hz)",
        "Fourier amplitude (cm/s)",
        layers,
        title=f"M {first['magnitude']:.1f}, {number(first['hypocentral_km'])} km: {name}",
        x_log=True,
        y_log=True,
        y_limits=(bottom, top) if bottom > 0 else None,
    )


def _residuals(spreads: pd.DataFrame) -> Figure:
    panels = []
    for model, title in (("far_field", "Far-field form"), ("near_field", "Near-field form")):
        layers: list[Layer] = [Guide("y", float(np.log10(HORIZONTAL_SHARE)), "One component's share", colour="ink")]
        for colour, (zone, label) in enumerate(_ZONES.items()):
            if len(rows := spreads[(spreads["model"] == model) & (spreads["zone"] == zone)]):
                layers += _median_layers(rows, "frequency_hz", label, colour)
        panels.append(Panel("Frequency (Hz)", "log10 (recorded / model)", layers, title=title, x_log=True))
    caption = (
        "Lines are medians, and bands hold the middle 68% of the components. A form that fits lies level at the "
        "dashed line. A rise with frequency means that Q is too low. The near-field form has no geometric spreading, "
        "and so fails beyond 1 radius."
    )
    return Figure("source_spectra_residuals", "Recorded spectra against Brune's near and far field", caption, panels)


def _median_layers(rows: pd.DataFrame, x: str, label: str, colour: int) -> list[Layer]:
    return [Band(rows[x], rows["p16"], rows["p84"], colour=colour), Line(rows[x], rows["median"], label, colour=colour)]


def _limits(limits: pd.DataFrame | None, peaks: pd.DataFrame | None) -> list[Figure]:
    panels, captions = [], []
    if limits is not None:
        layers: list[Layer] = [Guide("y", 1)]
        labels = {"short_period": "SD over (T/2π)² PGA", "long_period": "SD over PGD"}
        for colour, (limit, label) in enumerate(labels.items(), start=3):
            if len(rows := limits[limits["limit"] == limit]):
                layers += _median_layers(rows, "period_s", label, colour)
        panels.append(Panel("Period (s)", "SD over its limit", layers, x_log=True, y_log=True, y_limits=(0.05, 5)))
        captions.append("PGA scales a response spectrum only where its curve is level at 1, and likewise PGD.")
    if peaks is not None:
        both = peaks[["pgd_cm", "predicted_cm"]].to_numpy()
        span_cm = np.array([both.min(), both.max()])
        layers = [Line(span_cm, span_cm, "Equal")]
        for colour, (zone, label) in enumerate(_ZONES.items()):
            if len(rows := peaks[peaks["zone"] == zone]):
                names = rows["station_id"].fillna("").tolist()
                layers.append(Points(rows["predicted_cm"], rows["pgd_cm"], label, colour=colour, names=names))
        panels.append(Panel("Model displacement (cm)", "Recorded PGD (cm)", layers, x_log=True, y_log=True))
        captions.append("Surface waves lift a recorded displacement above the model's, and a high-pass filter cuts it.")
    title = "The two ends of the response spectrum"
    return [Figure("response_limits", title, " ".join(captions), panels)] if panels else []
