"""Recorded spectra, displacements and response spectra against the source model of Trifunac (1973)."""

import math

import numpy as np
import pandas as pd

from shakefit.core.phrases import counted
from shakefit.models.trifunac_1973 import HORIZONTAL_SHARE
from shakefit.questions.bag import Results
from shakefit.report.blocks import Band, Equation, Figure, Guide, Layer, Line, Panel, Points, Section
from shakefit.report.wording import number

_PAPER = "Trifunac (1973)"
_ZONES = {"near": "Within 1 source radius", "intermediate": "1 to 10 radii", "far": "Beyond 10 radii"}
_EXAMPLE_DECADES = 4
_EQUATIONS = [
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


def source_section(results: Results) -> Section | None:
    figures = [figure for make in (_examples, _residuals, _limits) if (figure := make(results))]
    if not figures:
        return None
    findings, text = [], []
    if peak := results.summary["recorded_spectra"].get("peak_displacement"):
        findings.append(
            f"The median peak displacement is {number(peak['median_ratio'], 2)} times that of Trifunac's (1973) "
            f"S pulse ({counted(peak['n'], 'component')})."
        )
    if zones := results.details["recorded_spectra"].get("zones"):
        near, between, far = (f"{zones.get(zone, 0):,}" for zone in _ZONES)
        text.append(
            "Each source is the circular one with the record's moment and corner frequency, which gives a median "
            f"stress of {number(results.details['recorded_spectra']['median_stress_mpa'], 2)} MPa. The near-field form "
            f"holds within about one source radius, and the far-field form beyond ten. Of the components, {near} are "
            f"near, {far} far and {between} in between."
        )
    return Section("Spectra from the source, after Trifunac (1973)", findings, text, figures, [], _EQUATIONS)


def _examples(results: Results) -> Figure | None:
    if (examples := results.tables.get("example_spectra")) is None:
        return None
    caption = (
        "The nearest record, and one at the median distance. The 1997 regression stops at its cut-off period, where "
        "its two extensions take over. The 1973 curves are for the whole S wave, about 2.4 times one component."
    )
    panels = [_example_panel(rows) for _, rows in examples.groupby("record", sort=False)]
    return Figure("model_spectra", "Two records under the models' spectra", caption, panels)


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


def _residuals(results: Results) -> Figure | None:
    if (spreads := results.tables.get("source_spectra_residuals")) is None:
        return None
    panels = []
    for model, title in (("far_field", "Far-field form"), ("near_field", "Near-field form")):
        layers: list[Layer] = [Guide("y", math.log10(HORIZONTAL_SHARE), "One component's share", colour="ink")]
        for colour, (zone, label) in enumerate(_ZONES.items()):
            if len(rows := spreads[(spreads["model"] == model) & (spreads["zone"] == zone)]):
                layers += _median_layers(rows, "frequency_hz", label, colour)
        panels.append(Panel("Frequency (Hz)", "log10 (recorded / model)", layers, title=title, x_log=True))
    caption = (
        "Medians with their 16% to 84% bands. A form that fits lies level at the dashed line. A rise with frequency "
        "means that Q is too low. The near-field form has no geometric spreading, and so fails beyond 1 radius."
    )
    return Figure("source_spectra_residuals", "Recorded spectra against Brune's near and far field", caption, panels)


def _median_layers(rows: pd.DataFrame, x: str, label: str, colour: int) -> list[Layer]:
    return [Band(rows[x], rows["p16"], rows["p84"], colour=colour), Line(rows[x], rows["median"], label, colour=colour)]


def _limits(results: Results) -> Figure | None:
    panels, captions = [], []
    if (limits := results.tables.get("response_limits")) is not None:
        layers: list[Layer] = [Guide("y", 1)]
        labels = {"short_period": "SD over (T/2π)² PGA", "long_period": "SD over PGD"}
        for colour, (limit, label) in enumerate(labels.items(), start=3):
            if len(rows := limits[limits["limit"] == limit]):
                layers += _median_layers(rows, "period_s", label, colour)
        panels.append(Panel("Period (s)", "SD over its limit", layers, x_log=True, y_log=True, y_limits=(0.05, 5)))
        captions.append("PGA scales a response spectrum only where its curve is level at 1, and likewise PGD.")
    if (peaks := results.tables.get("peak_displacements")) is not None:
        both = peaks[["pgd_cm", "predicted_cm"]].to_numpy()
        span_cm = np.array([both.min(), both.max()])
        layers = [Line(span_cm, span_cm, "Equal")]
        for colour, (zone, label) in enumerate(_ZONES.items()):
            if len(rows := peaks[peaks["zone"] == zone]):
                names = rows["station_id"].fillna("").tolist()
                layers.append(Points(rows["predicted_cm"], rows["pgd_cm"], label, colour=colour, names=names))
        panels.append(Panel("Model displacement (cm)", "Recorded PGD (cm)", layers, x_log=True, y_log=True))
        captions.append("Surface waves lift a recorded displacement above the model's, and a high-pass filter cuts it.")
    return (
        Figure("response_limits", "The two ends of the response spectrum", " ".join(captions), panels)
        if panels
        else None
    )
