"""The waveforms: how they were measured, what is wrong with any, and whether they are white Gaussian noise."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.core.phrases import counted
from shakefit.questions.accelerograms.result import Accelerograms, Overall, SpectralFits
from shakefit.report.blocks import Band, Bars, Equation, Figure, Guide, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import number, with_interval

_LONGEST_NAME = 34
_KURTOSIS_BINS, _SLOPE_BINS = np.arange(1, 10.1, 0.25), np.arange(-3, 3.1, 0.2)
_WINDOWS = {
    "given": "at the S time that was given",
    "estimated": "at the S arrival, estimated from origin time and distance and refined on the record",
    "most_energy": "where it holds the most energy, for want of an S time",
}
_FLAGS = {
    "clipped": "The peaks are flat, so every measure is too low.",
    "gaps": "Samples are missing, and were filled with a straight line or one value.",
    "low_snr": "The strongest shaking is little above the noise, or the record has no quiet part.",
    "late_trigger": "The record starts in strong shaking, or after the S wave.",
    "short_record": "The record ends inside the window; a_rms is of the part that exists.",
    "sample_count": "The file holds another number of samples than its header states.",
    "peak_mismatch": "The peak of the samples is not the one that the header states.",
    "clock_mismatch": "The shaking is not when the S wave should have come: check the clock and the event.",
    "several_events": "Earthquakes of like strength fall on the record; it is credited to the strongest there.",
    "orientation_unknown": "The file does not say that it is horizontal. A list's component column can.",
    "on_structure": "The station is a building, bridge or dam, which may alter the motion.",
}
_EQUATIONS = [
    Equation(
        "a_rms in the window", "a_rms² = (1/T_d) ∫ a² dt, from the S arrival over T_d = 1/f0", "Hanks & McGuire (1981)"
    ),
    Equation(
        "Fitted spectrum",
        "A(f) = Ω0 (2πf)² exp(−πκf) / [1 + (f/f0)^γ];  Δσ = 106 ρ R (Ω0/0.85) f0³",
        "Hanks (1979)",
        "κ is the whole decay, of path and site. No site amplification is removed, so soil raises Δσ.",
    ),
]
_EVENT_HEADERS = {
    "event_id": "Event",
    "components": "Components",
    "fitted": "Fitted",
    "stress_drop_mpa": "Δσ from spectra (MPa)",
    "low_mpa": "95% from",
    "high_mpa": "to",
    "a_rms_stress_drop_mpa": "Δσ from a_rms (MPa)",
    "moment_nm": "M0 (N·m)",
    "corner_frequency_hz": "f0 (Hz)",
    "kappa_s": "κ (s)",
    "falloff": "γ",
}
_RECORD_HEADERS = {
    "file": "File",
    "component": "Component",
    "window_source": "Window from",
    "window_start_s": "Start (s)",
    "window_s": "Length (s)",
    "a_rms_cm_s2": "a_rms (cm/s²)",
    "pga_cm_s2": "PGA (cm/s²)",
    "arias_m_s": "Arias (m/s)",
    "duration_5_95_s": "5–95% duration (s)",
    "kurtosis": "Kurtosis",
    "flags": "Flags",
}


def view(result: Accelerograms) -> list[Section]:
    summary, fits = result.accelerograms, result.accelerograms.spectral_fits
    findings = [each for each in (_character(summary), _stress_drop(fits)) if each]
    text = [each for each in (_windows(summary), _window_length(summary), *_of_fits(fits)) if each]
    figures = [each for make in (_character_figure, _stress_drop_figure, _record_figure) if (each := make(result))]
    tables = [table for table in _tables(result) if len(table.frame)]
    return [Section("The accelerograms", findings, text, figures, tables, _EQUATIONS)]


def _character(summary: Overall) -> str:
    kurtosis, slope = summary.kurtosis, summary.spectral_slope
    parts = []
    if kurtosis.n:
        parts.append(f"the median kurtosis is {number(kurtosis.median, 2)} (3 if Gaussian)")
    if slope.median is not None:
        parts.append(
            f"the spectrum's median slope from f0 to f_max is {slope.median:+.2f} (0 if white)".replace("-", "−")
        )
    return f"In the S window, {' and '.join(parts)}." if parts else ""


def _stress_drop(fits: SpectralFits) -> str:
    if not fits.n:
        return ""
    value = with_interval(fits.geometric_mean_mpa, fits.low_mpa, fits.high_mpa, 2)
    beside = f", {number(fits.ratio_to_a_rms, 2)} times that from a_rms" if fits.ratio_to_a_rms else ""
    return f"The spectra of {counted(fits.n, 'component')} give a stress drop of {value} MPa{beside}."


def _windows(summary: Overall) -> str:
    ways = [
        f"{_WINDOWS[way]} ({counted(count, 'component')})"
        for way, count in summary.window_source.items()
        if way in _WINDOWS
    ]
    sound = "" if summary.flagged else "No component is flagged."
    return f"The window lasts T_d = 1/f0, and starts {'; or '.join(ways)}. {sound}".strip() if ways else sound


def _window_length(summary: Overall) -> str:
    ratios = summary.a_rms_ratio
    if not all(ratio.n for ratio in ratios.values()):
        return ""
    shorter, longer, energy = (with_interval(ratio.median, ratio.p10, ratio.p90) for ratio in ratios.values())
    return (
        f"A window 50% shorter multiplies a_rms by {shorter}, and one 50% longer by {longer}; these are medians, with "
        "the range of the middle 80% of components. "
        f"Putting the whole record's energy into T_d multiplies it by {energy}."
    )


def _of_fits(fits: SpectralFits) -> Iterator[str]:
    if fits.moment_ratio:
        yield (
            f"The fitted moments are {number(fits.moment_ratio, 2)} times the earthquakes' own, as a geometric mean. "
            "The stress drop from spectra tends to lie above that from a_rms: it takes the whole record, with its "
            "coda, and gives back all that κ took; and where the fitted moment is too small, the corner is too high."
        )
    if reasons := [f"{count:,} as {why}" for why, count in fits.not_fitted.items()]:
        yield f"Spectra not fitted: {'; '.join(reasons)}."


def _tables(result: Accelerograms) -> list[Table]:
    flags = [(flag, count, _FLAGS.get(flag, "")) for flag, count in result.accelerograms.flags.items()]
    return [
        Table(
            "Stress drops from spectra and from a_rms",
            _headed(result.spectral_stress_drops, _EVENT_HEADERS),
            "Geometric means over stations; κ and γ are medians. Components whose corner lies outside their usable "
            "band are missing, which can bias the mean of a large event upwards.",
            source="spectral_stress_drops",
        ),
        Table(
            "Flags",
            pd.DataFrame(flags, columns=["Flag", "Components", "What it means"]),
            "Flagged components stay in every statistic unless waveforms.exclude_flags names their flag.",
        ),
        Table("Flagged components", _headed(result.flagged_records, _RECORD_HEADERS), source="flagged_records"),
        Table("Measures of each component", _headed(result.measures, _RECORD_HEADERS), source="catalog"),
    ]


def _headed(frame: pd.DataFrame | None, headers: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame() if frame is None else frame.filter(list(headers)).rename(columns=headers)


def _character_figure(result: Accelerograms) -> Figure | None:
    summary, windows, scores = result.accelerograms, result.windows, result.amplitude_scores
    panels, hints = [], []
    if scores is not None and len(scores):
        panels.append(_probability_panel(scores))
        hints.append("Gaussian amplitudes follow the straight line; flatter ends mean more large peaks than that.")
    if summary.kurtosis.n:
        layers: list[Layer] = [_bars(windows["kurtosis"], _KURTOSIS_BINS), Guide("x", 3, "Gaussian", colour="ink")]
        panels.append(Panel("Kurtosis in the window", "Components", layers, title="Tails"))
        hints.append(
            "Kurtosis rises above 3 where the shaking is uneven in the window, and falls where it holds few cycles."
        )
    if summary.spectral_slope.n:
        layers = [_bars(windows["spectral_slope"], _SLOPE_BINS), Guide("x", 0, "White", colour="ink")]
        if summary.model_spectral_slope.median is not None:
            layers.append(Guide("x", summary.model_spectral_slope.median, "Model's median", colour=1))
        panels.append(Panel("Slope of log amplitude on log frequency", "Components", layers, title="From f0 to f_max"))
        hints.append("A white spectrum has slope 0; a negative one is poor in high frequencies, a positive one in low.")
    if len(ratios := windows.dropna(subset=["shaking", "shorter"])):
        layers = [
            Points(ratios["shaking"], ratios["shorter"], "50% shorter", colour=0),
            Points(ratios["shaking"], ratios["longer"], "50% longer", colour=1),
            Guide("y", 1),
        ]
        panels.append(
            Panel("5–95% duration / T_d", "a_rms over its value in T_d", layers, title="Window length", x_log=True)
        )
        hints.append("Steady shaking gives 1 in any window; shaking that ends with T_d gives 0.82 in the longer one.")
    title = "The S window against white Gaussian noise"
    return Figure("accelerogram_character", title, " ".join(hints), panels) if panels else None


def _stress_drop_figure(result: Accelerograms) -> Figure | None:
    events = result.spectral_stress_drops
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


def _record_figure(result: Accelerograms) -> Figure | None:
    if result.examples is None or result.examples.records.empty:
        return None
    shown, traces, spectra = result.examples.records, result.examples.traces, result.examples.spectra
    panels = []
    for position, row in enumerate(shown.itertuples()):
        panels.append(_trace_panel(row, traces[traces["record"] == row.record]))
        panels.append(_spectrum_panel(row, spectra[spectra["record"] == row.record], with_legend=position == 0))
    total, worst = result.accelerograms.n, int(shown["worst"].sum())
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


def _bars(values: pd.Series, edges: FloatArray) -> Bars:
    """The end bins take what lies beyond them."""
    return Bars(edges, np.histogram(values.dropna().clip(edges[0], edges[-1]), edges)[0])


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
