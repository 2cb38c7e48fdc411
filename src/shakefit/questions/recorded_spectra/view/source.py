"""Recorded spectra and displacements against the source model of Trifunac (1973)."""

import numpy as np
import pandas as pd

from shakefit.core.phrases import capitalised, counted, listed
from shakefit.models.trifunac_1973 import HORIZONTAL_SHARE
from shakefit.questions.recorded_spectra.result import RecordedSpectra
from shakefit.report.blocks import Band, Equation, Figure, Guide, Layer, Line, Panel, Points, Section
from shakefit.report.wording import number

_PAPER = "Trifunac (1973)"
_ZONES = {"near": "within 1 source radius", "intermediate": "at 1 to 10 source radii", "far": "beyond 10 source radii"}
_EXAMPLE_DECADES = 4
_EQUATIONS = [
    Equation(
        "Near-field displacement spectrum",
        "Ω(ω) = (σβ/μ) / (ω √(ω² + τ⁻²)),  τ = η r/β",
        f"{_PAPER}, eq 1",
        "ω is the angular frequency, σ the stress drop, β the shear-wave speed, μ the rigidity and r the source's "
        "radius. The factor η depends on the fault's shape.",
    ),
    Equation(
        "Far-field displacement spectrum",
        "Ω(ω) = (r/R) (σβ/μ) / (ω² + α²),  α = 2.34 β/r",
        f"{_PAPER}, eq 2",
        "R is the distance. In both fields, acceleration at the surface is ω² Ω × 2 exp(−ωR / 2Qβ), where Q is the "
        "quality factor.",
    ),
    Equation(
        "Peak displacement",
        "u = 0.069 M0 / (μ r R) far away,  u = σβτ/μ at the fault",
        _PAPER,
        "M0 is the seismic moment.",
    ),
    Equation(
        "Limits of the response spectrum",
        "SD → (T/2π)² PGA as T → 0,  SD → PGD as T → ∞",
        _PAPER,
        "SD is the spectral displacement at the period T. PGA and PGD are the ground's peak acceleration and "
        "displacement.",
    ),
]


def source_section(result: RecordedSpectra) -> Section | None:
    findings, text, figures = [], [], []
    if peak := result.recorded_spectra.peak_displacement:
        findings.append(
            f"Over {counted(peak.n, 'component')}, the median peak displacement is {number(peak.median_ratio, 2)} "
            "times what Trifunac's (1973) source model gives for the S wave, and the middle 80% lie from "
            f"{number(peak.p10_ratio, 2)} to {number(peak.p90_ratio, 2)} times."
        )
    if source := result.source:
        figures = [_examples(source.examples), _residuals(source.source_spectra_residuals)]
        zones = source.source_spectra.groupby("zone")["record"].nunique()
        places = listed(
            f"{counted(zones[zone], 'component')} {words}" for zone, words in _ZONES.items() if zone in zones
        )
        text.append(
            "Trifunac gives the spectrum of Brune's circular source in two forms. The near-field form holds within "
            "about one source radius of the fault, and the far-field form beyond ten. This catalog has "
            f"{places}. Each source is given its record's moment and corner frequency, which makes the median stress "
            f"drop {number(source.median_stress_mpa, 2)} MPa."
        )
    figures += _limits(result.response_limits, result.peak_displacements)
    title = "Spectra from the source, after Trifunac (1973)"
    return Section(title, findings, text, figures, [], _EQUATIONS) if figures else None


def _examples(examples: list[pd.DataFrame]) -> Figure:
    caption = (
        "The panels show the nearest record, and one at the median distance. Trifunac's 1973 curves are for the whole "
        "S wave, so they should lie about 2.4 times above one component. His 1997 regression stops at a longest "
        "period, beyond which he extends it in one way for the near field and in another for the far field."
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
            Band(frequency_hz, rows["p10"], rows["p90"], "1997, middle 80%", colour=0),
            Line(frequency_hz, rows["p50"], "1997 regression", colour=0),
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
        layers: list[Layer] = [
            Guide("y", float(np.log10(HORIZONTAL_SHARE)), "Expected for one component", colour="ink")
        ]
        for colour, (zone, label) in enumerate(_ZONES.items()):
            if len(rows := spreads[(spreads["model"] == model) & (spreads["zone"] == zone)]):
                layers += _median_layers(rows, "frequency_hz", capitalised(label), colour)
        panels.append(Panel("Frequency (Hz)", "log10 (recorded / model)", layers, title=title, x_log=True))
    caption = (
        "Lines are medians, and bands hold the middle 68% of the components. A form that fits lies level at the "
        "dashed line. A rise with frequency means that the model's attenuation is too strong. The near-field form has "
        "no geometric spreading, and so fails beyond one source radius."
    )
    return Figure("source_spectra_residuals", "Recorded spectra against Brune's near and far field", caption, panels)


def _median_layers(rows: pd.DataFrame, x: str, label: str, colour: int) -> list[Layer]:
    return [Band(rows[x], rows["p16"], rows["p84"], colour=colour), Line(rows[x], rows["median"], label, colour=colour)]


def _limits(limits: pd.DataFrame | None, peaks: pd.DataFrame | None) -> list[Figure]:
    panels, captions = [], []
    if limits is not None:
        layers: list[Layer] = [Guide("y", 1)]
        labels = {"short_period": "Limit set by peak acceleration", "long_period": "Limit set by peak displacement"}
        for colour, (limit, label) in enumerate(labels.items(), start=3):
            if len(rows := limits[limits["limit"] == limit]):
                layers += _median_layers(rows, "period_s", label, colour)
        panels.append(
            Panel("Period (s)", "Response spectrum / its limit", layers, x_log=True, y_log=True, y_limits=(0.05, 5))
        )
        captions.append(
            "A response spectrum tends to a limit set by the peak acceleration at short periods, and to the peak "
            "displacement at long ones. Where a median line lies at 1, that peak alone fixes the spectrum."
        )
    if peaks is not None:
        both = peaks[["pgd_cm", "predicted_cm"]].to_numpy()
        span_cm = np.array([both.min(), both.max()])
        layers = [Line(span_cm, span_cm, "Equal")]
        for colour, (zone, label) in enumerate(_ZONES.items()):
            if len(rows := peaks[peaks["zone"] == zone]):
                names = rows["station_id"].fillna("").tolist()
                layers.append(
                    Points(rows["predicted_cm"], rows["pgd_cm"], capitalised(label), colour=colour, names=names)
                )
        panels.append(
            Panel("Modelled peak displacement (cm)", "Recorded peak displacement (cm)", layers, x_log=True, y_log=True)
        )
        captions.append("Surface waves lift a recorded displacement above the model's, and a high-pass filter cuts it.")
    title = "The two ends of the response spectrum"
    return [Figure("response_limits", title, " ".join(captions), panels)] if panels else []
