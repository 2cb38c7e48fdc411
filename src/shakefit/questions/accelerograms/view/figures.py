"""Figures of the waveforms."""

from typing import Any

import numpy as np
import pandas as pd

from shakefit.questions.bag import Results
from shakefit.report.blocks import Band, Bars, Figure, Guide, Layer, Line, Panel, Points
from shakefit.report.wording import number

_LONGEST_NAME = 34


def character_figure(results: Results) -> Figure | None:
    summary, tables = results.summary["accelerograms"], results.tables
    panels, hints = [], []
    if "amplitude_probabilities" in tables:
        panels.append(_probability_panel(tables["amplitude_probabilities"]))
        hints.append("Gaussian amplitudes follow the straight line; flatter ends mean more large peaks than that.")
    if summary["kurtosis"]["n"]:
        layers: list[Layer] = [_bars(tables["kurtosis_histogram"]), Guide("x", 3, "Gaussian", colour="ink")]
        panels.append(Panel("Kurtosis in the window", "Components", layers, title="Tails"))
        hints.append(
            "Kurtosis rises above 3 where the shaking is uneven in the window, and falls where it holds few cycles."
        )
    if summary["spectral_slope"]["n"]:
        layers = [_bars(tables["spectral_slope_histogram"]), Guide("x", 0, "White", colour="ink")]
        if summary["model_spectral_slope"]["n"]:
            layers.append(Guide("x", summary["model_spectral_slope"]["median"], "Model's median", colour=1))
        panels.append(Panel("Slope of log amplitude on log frequency", "Components", layers, title="From f0 to f_max"))
        hints.append("A white spectrum has slope 0; a negative one is poor in high frequencies, a positive one in low.")
    if len(ratios := tables["window_length"]):
        layers = [
            Points(ratios["windows_of_shaking"], ratios["shorter"], "50% shorter", colour=0),
            Points(ratios["windows_of_shaking"], ratios["longer"], "50% longer", colour=1),
            Guide("y", 1),
        ]
        panels.append(
            Panel("5–95% duration / T_d", "a_rms over its value in T_d", layers, title="Window length", x_log=True)
        )
        hints.append("Steady shaking gives 1 in any window; shaking that ends with T_d gives 0.82 in the longer one.")
    title = "The S window against white Gaussian noise"
    return Figure("accelerogram_character", title, " ".join(hints), panels) if panels else None


def stress_drop_figure(results: Results) -> Figure | None:
    events = results.tables.get("spectral_stress_drops")
    if events is None or len(events := events.dropna(subset="a_rms_stress_drop_mpa")) < 2:
        return None
    x, y = events["a_rms_stress_drop_mpa"], events["stress_drop_mpa"]
    ends = np.array([min(x.min(), y.min()) / 1.5, max(x.max(), y.max()) * 1.5])
    layers: list[Layer] = [
        Band(ends, ends / 2, ends * 2, "Within a factor 2"),
        Line(ends, ends, "Equal"),
        Points(x, y, names=events["event_id"].tolist()),
    ]
    return Figure(
        "spectral_stress_drops",
        "Stress drop from spectra against that from a_rms",
        "One point an event, named in the table of stress drops. The spectral value goes as f0³ and takes in the "
        "whole record, so it scatters more, and lies higher where the shaking outlasts T_d.",
        [Panel("Δσ from a_rms (MPa)", "Δσ from spectra (MPa)", layers, x_log=True, y_log=True)],
    )


def record_figure(results: Results) -> Figure | None:
    shown = results.tables.get("shown_records")
    if shown is None or shown.empty:
        return None
    traces, spectra = results.tables["shown_traces"], results.tables["shown_spectra"]
    panels = []
    for position, row in enumerate(shown.itertuples()):
        panels.append(_trace_panel(row, traces[traces["record"] == row.record]))
        panels.append(_spectrum_panel(row, spectra[spectra["record"] == row.record], with_legend=position == 0))
    total, worst = results.summary["accelerograms"]["n"], int(shown["worst"].sum())
    which = "Every component."
    if len(shown) < total:
        which = f"{len(shown)} of {total:,} components (waveforms.records_shown): "
        which += f"first the {worst} most flagged or furthest from the model, then " * bool(worst) + "an even sample."
    return Figure(
        "accelerograms",
        "Each record, its window and its spectrum",
        f"{which} Left: the shaded window should start with the S wave. Right: the smoothed spectrum of the whole "
        "record in its usable band, with the model at the reference stress drop (dashed) and the fitted one (dotted).",
        panels,
        panel_height_in=1.9,
    )


def _probability_panel(scores: pd.DataFrame) -> Panel:
    between, pooled = scores.dropna(subset=["low", "high"]), scores.dropna(subset="pooled")
    layers: list[Layer] = [
        Band(between["level"], between["low"], between["high"], "Middle 80% of components"),
        Line([-3.5, 3.5], [-3.5, 3.5], "Gaussian"),
        Points(pooled["level"], pooled["pooled"], "All components"),
    ]
    return Panel("Acceleration / a_rms", "Share below, as a normal score", layers, title="Probability plot")


def _bars(histogram: pd.DataFrame) -> Bars:
    return Bars([*histogram["lower"], histogram["upper"].iloc[-1]], histogram["count"])


def _trace_panel(row: Any, trace: pd.DataFrame) -> Panel:
    layers: list[Layer] = [Line(trace["time_s"], trace["acceleration_cm_s2"], width=0.5)]
    if pd.notna(row.window_s):
        end_s = min(row.window_start_s + row.window_s, float(trace["time_s"].max()))
        layers.insert(0, Guide("x", row.window_start_s, until=end_s, colour=1))
    name = row.station_id if pd.notna(row.station_id) else row.file
    words = [name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…", row.component]
    if pd.notna(row.hypocentral_km):
        words.append(f"{row.hypocentral_km:.0f} km")
    return Panel("Time (s)", "cm/s²", layers, title=", ".join(word for word in words if pd.notna(word)))


def _spectrum_panel(row: Any, spectrum: pd.DataFrame, with_legend: bool) -> Panel:
    frequency, recorded = spectrum["frequency_hz"], spectrum["amplitude_cm_s"]
    # Far off, the model falls through many decades that would flatten the record.
    model = spectrum["model_cm_s"].where(spectrum["model_cm_s"] > recorded.min() / 30)
    lines = [
        Line(frequency, recorded, "Record" * with_legend, colour=0),
        Line(frequency, model, "Model" * with_legend, style="dashed", width=1.0),
        Line(frequency, spectrum["fitted_cm_s"], "Fitted" * with_legend, colour=1, style="dotted"),
    ]
    words = [] if pd.isna(row.residual_ln) else [f"a_rms {number(np.exp(row.residual_ln), 2)} × model"]
    words.append(row.flags.replace("_", " ").replace(";", ", ") if row.flags else "no flags")
    drawn = [line for line in lines if pd.notna(line.y).any()]
    return Panel("Frequency (Hz)", "cm/s", drawn, title="; ".join(words), x_log=bool(drawn), y_log=bool(drawn))
