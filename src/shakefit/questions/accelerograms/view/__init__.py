"""The waveforms: how they were measured, what is wrong with any, and whether they are white Gaussian noise."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.core.measures import A_RMS, PGA, PGV
from shakefit.core.phrases import counted
from shakefit.questions.accelerograms.result import Accelerograms, Overall, SpectralFits
from shakefit.questions.accelerograms.view.traces import flagged_figure, record_figure
from shakefit.report.blocks import Band, Bars, Equation, Figure, Guide, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import number, with_interval

_KURTOSIS_BINS, _SLOPE_BINS = np.arange(1, 10.1, 0.25), np.arange(-3, 3.1, 0.2)
_WINDOWS = {
    "given": "at the S time that was given",
    "estimated": "at the S arrival, estimated from origin time and distance and refined on the record",
    "most_energy": "where it holds the most energy, for want of an S time",
}
_FLAGS = {
    "clipped": "The peaks are flat, so every measure is too low.",
    "gaps": "Samples are missing, and were filled with a straight line or one value.",
    "low_snr": "The strongest shaking is little above the noise.",
    "late_trigger": "The record starts in strong shaking, or after the S wave.",
    "short_record": "The record ends inside the window, so a_rms is of the part that exists.",
    "sample_count": "The file holds another number of samples than its header states.",
    "peak_mismatch": "The peak of the samples is not the one that the header states.",
    "clock_mismatch": "The shaking is not when the S wave should have come: check the clock and the event.",
    "several_events": "Earthquakes of like strength fall on the record; it is credited to the strongest there.",
    "orientation_unknown": "The file does not say that it is horizontal. A list's component column can.",
    "on_structure": "The sensor is in or on a building, bridge or dam, which may alter the motion.",
    "spike": "A large peak is too brief to be ground motion. A lone sample is replaced, but a longer burst stays.",
    "step": "The baseline shifts, from tilt or the electronics, which spoils velocity and long periods.",
    "cut_short": "The record ends in strong shaking, so its peaks, energy and duration may all be too low.",
    "response_conflict": "StationXML gives more than one scale for this channel, so every measure may be wrong.",
    "unequal_horizontals": "One horizontal is over four times as strong as the other, so a gain is suspect.",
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
    "fitted": "Fits used",
    "fits_left_out": "Fits left out",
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
    **{measure.column: f"{measure.title} ({measure.unit.replace('2', '²')})" for measure in (A_RMS, PGA, PGV)},
    "highpass_hz": "High-pass (Hz)",
    "lowpass_hz": "Low-pass (Hz)",
    "arias_m_s": "Arias (m/s)",
    "duration_5_95_s": "5–95% duration (s)",
    "kurtosis": "Kurtosis",
    "flags": "Flags",
}
_FLAGGED_HEADERS = {"file": "File", "component": "Component", "flags": "Flags", "flag_evidence": "Evidence"}


def view(result: Accelerograms) -> list[Section]:
    summary, fits = result.accelerograms, result.accelerograms.spectral_fits
    findings = [each for each in (_character(summary), _stress_drop(fits)) if each]
    text = [each for each in (_windows(summary), _window_length(summary), *_of_fits(fits)) if each]
    makers = (flagged_figure, _character_figure, _stress_drop_figure, record_figure)
    figures = [each for make in makers if (each := make(result))]
    tables = [table for table in _tables(result) if len(table.frame)]
    return [Section("The accelerograms", findings, text, figures, tables, _EQUATIONS)]


def _character(summary: Overall) -> str:
    kurtosis, slope = summary.kurtosis, summary.spectral_slope
    sentences = []
    if kurtosis.n:
        sentences.append(
            f"The S waves' accelerations have a median kurtosis of {number(kurtosis.median, 2)}, where the Gaussian "
            "noise that Hanks & McGuire assume has 3."
        )
    if slope.median is not None:
        sentences.append(
            f"Above the source's corner frequency their spectra have a median slope of {number(slope.median, 2)} on "
            "logarithmic axes, where white noise has 0."
        )
    return " ".join(sentences)


def _stress_drop(fits: SpectralFits) -> str:
    if not fits.n:
        return ""
    sentence = (
        f"The spectra of {counted(fits.n, 'component')} give a stress drop of {number(fits.geometric_mean_mpa, 2)} MPa"
    )
    if fits.low_mpa is None:
        sentence += ", from too few stations for an interval."
    else:
        sentence += f" (95% interval {number(fits.low_mpa, 2)} to {number(fits.high_mpa, 2)} MPa)."
    if left_out := fits.too_small + fits.faulty:
        sentence += f" That leaves out {counted(left_out, 'flagged fit')}."
    return sentence


def _windows(summary: Overall) -> str:
    ways = [
        f"For {counted(count, 'component')} it starts {_WINDOWS[way]}."
        for way, count in summary.window_source.items()
        if way in _WINDOWS
    ]
    lead = ["The window for a_rms lasts the source's duration T_d, which is one over its corner frequency f0."]
    return " ".join(lead * bool(ways) + ways + ["No component is flagged."] * (not summary.flagged))


def _window_length(summary: Overall) -> str:
    ratios = summary.a_rms_ratio
    if not all(ratio.n for ratio in ratios.values()):
        return ""
    shorter, longer, energy = (with_interval(ratio.median, ratio.p10, ratio.p90) for ratio in ratios.values())
    return (
        f"A window 50% shorter multiplies a_rms by {shorter}, and one 50% longer by {longer}. Putting the whole "
        f"record's energy into T_d multiplies it by {energy}. These are medians, and the brackets hold the middle "
        "80% of components."
    )


def _of_fits(fits: SpectralFits) -> Iterator[str]:
    if fits.ratio_to_a_rms:
        yield (
            f"For the same earthquakes, the stress drop from spectra is {number(fits.ratio_to_a_rms, 2)} times that "
            "from a_rms. It tends to be the higher, because it takes the whole record with its coda, and gives back "
            "all that the decay κ took from the high frequencies."
        )
    if fits.moment_ratio:
        yield f"The moments of those fits are {number(fits.moment_ratio, 2)} times the catalog's, as a geometric mean."
    reasons = fits.not_fitted | {
        "the fit shows under a quarter of the earthquake's moment": fits.too_small,
        "the record is flagged": fits.faulty,
    }
    if told := [f"For {counted(count, 'component')}, {why}." for why, count in reasons.items() if count]:
        yield f"Not every spectrum gives a stress drop. {' '.join(told)}"


def _tables(result: Accelerograms) -> list[Table]:
    flags = [(flag, count, _FLAGS.get(flag, "")) for flag, count in result.accelerograms.flags.items()]
    return [
        Table(
            "Stress drops from spectra and from a_rms",
            _headed(result.spectral_stress_drops, _EVENT_HEADERS),
            "The stress drop Δσ, moment M0 and corner frequency f0 are geometric means over stations. The decay κ and "
            "the fall-off γ are medians. Flagged fits are left out, and so are components whose corner lies outside "
            "their usable band, which can bias the mean of a large earthquake upwards.",
            source="spectral_stress_drops",
        ),
        Table(
            "Flags",
            pd.DataFrame(flags, columns=["Flag", "Components", "What it means"]),
            "Flagged components give no stress drop from spectra. They stay in every other statistic unless "
            "waveforms.exclude_flags names their flag.",
        ),
        Table("Flagged components", _headed(result.flagged_records, _FLAGGED_HEADERS), source="flagged_records"),
        Table("Measures of each component", _headed(result.measures, _RECORD_HEADERS), source="catalog"),
    ]


def _headed(frame: pd.DataFrame | None, headers: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame() if frame is None else frame.filter(list(headers)).rename(columns=headers)


def _character_figure(result: Accelerograms) -> Figure | None:
    summary, windows, scores = result.accelerograms, result.windows, result.amplitude_scores
    panels, hints = [], []
    if scores is not None and len(scores):
        panels.append(_probability_panel(scores))
        hints.append("Gaussian amplitudes follow the straight line, and flatter ends mean more large peaks than that.")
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
        hints.append("A white spectrum has a slope of 0, and a negative slope means that high frequencies are weak.")
    if len(ratios := windows.dropna(subset=["shaking", "shorter"])):
        layers = [
            Points(ratios["shaking"], ratios["shorter"], "50% shorter", colour=0, names=ratios["name"].tolist()),
            Points(ratios["shaking"], ratios["longer"], "50% longer", colour=1, names=ratios["name"].tolist()),
            Guide("y", 1),
        ]
        panels.append(
            Panel("5–95% duration / T_d", "a_rms over its value in T_d", layers, title="Window length", x_log=True)
        )
        hints.append(
            "Steady shaking has the same a_rms in any window. If it ends with T_d, the longer window gives 0.82 of it."
        )
    title = "The S window against white Gaussian noise"
    return Figure("accelerogram_character", title, " ".join(hints), panels) if panels else None


def _stress_drop_figure(result: Accelerograms) -> Figure | None:
    events = result.spectral_stress_drops
    if events is None or len(events := events.dropna(subset=["a_rms_stress_drop_mpa", "stress_drop_mpa"])) < 2:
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
        "Each point is an earthquake. Its stress drop Δσ from spectra goes as the cube of the fitted corner frequency "
        "and takes in the whole record, so it scatters more, and lies higher where the shaking outlasts the window.",
        [Panel("Δσ from a_rms (MPa)", "Δσ from spectra (MPa)", layers, x_log=True, y_log=True)],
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
