"""The waveforms: how they were measured, what is wrong with any, and whether they are white Gaussian noise."""

from typing import Any

import pandas as pd

from shakefit.core.phrases import counted
from shakefit.questions.accelerograms.view.figures import character_figure, record_figure, stress_drop_figure
from shakefit.questions.bag import Results
from shakefit.report.blocks import Equation, Section, Table
from shakefit.report.wording import number, with_interval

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


def sections(results: Results) -> list[Section]:
    summary = results.summary.get("accelerograms")
    if not summary:
        return []
    figures = [character_figure(results), stress_drop_figure(results), record_figure(results)]
    return [
        Section(
            "The accelerograms",
            findings=[each for each in (_character(summary), _stress_drop(summary)) if each],
            text=[each for part in (_windows, _window_length, _fitted_moment, _unfitted) if (each := part(summary))],
            figures=[figure for figure in figures if figure],
            tables=[table for table in _tables(results, summary) if len(table.frame)],
            equations=_EQUATIONS,
        )
    ]


def _character(summary: dict[str, Any]) -> str:
    kurtosis, slope = summary["kurtosis"], summary["spectral_slope"]
    parts = []
    if kurtosis["n"]:
        parts.append(f"the median kurtosis is {number(kurtosis['median'], 2)} (3 if Gaussian)")
    if slope["n"]:
        parts.append(
            f"the spectrum's median slope from f0 to f_max is {slope['median']:+.2f} (0 if white)".replace("-", "−")
        )
    return f"In the S window, {' and '.join(parts)}." if parts else ""


def _stress_drop(summary: dict[str, Any]) -> str:
    fits = summary["spectral_fits"]
    if not fits["n"]:
        return ""
    value = with_interval(fits["geometric_mean_mpa"], fits["low_mpa"], fits["high_mpa"], 2)
    beside = f", {number(fits['ratio_to_a_rms'], 2)} times that from a_rms" if fits["ratio_to_a_rms"] else ""
    return f"The spectra of {counted(fits['n'], 'component')} give a stress drop of {value} MPa{beside}."


def _windows(summary: dict[str, Any]) -> str:
    ways = [
        f"{_WINDOWS[way]} ({counted(count, 'component')})"
        for way, count in summary["window_source"].items()
        if way in _WINDOWS
    ]
    sound = "" if summary["flagged"] else "No component is flagged."
    return f"The window lasts T_d = 1/f0, and starts {'; or '.join(ways)}. {sound}".strip() if ways else sound


def _window_length(summary: dict[str, Any]) -> str:
    ratios = summary["a_rms_ratio"]
    if not all(ratio["n"] for ratio in ratios.values()):
        return ""
    shorter, longer, energy = (
        with_interval(ratios[name]["median"], ratios[name]["p10"], ratios[name]["p90"])
        for name in ("shorter", "longer", "energy")
    )
    return (
        f"A window 50% shorter multiplies a_rms by {shorter}, and one 50% longer by {longer}; these are medians, with "
        "the range of the middle 80% of components. "
        f"Putting the whole record's energy into T_d multiplies it by {energy}."
    )


def _fitted_moment(summary: dict[str, Any]) -> str:
    if not (ratio := summary["spectral_fits"].get("moment_ratio")):
        return ""
    return (
        f"The fitted moments are {number(ratio, 2)} times the earthquakes' own, as a geometric mean. The stress drop "
        "from spectra tends to lie above that from a_rms: it takes the whole record, with its coda, and gives back "
        "all that κ took; and where the fitted moment is too small, the corner is too high."
    )


def _unfitted(summary: dict[str, Any]) -> str:
    reasons = [f"{count:,} as {why}" for why, count in summary["spectral_fits"].get("not_fitted", {}).items()]
    return f"Spectra not fitted: {'; '.join(reasons)}." if reasons else ""


def _tables(results: Results, summary: dict[str, Any]) -> list[Table]:
    flags = [(flag, count, _FLAGS.get(flag, "")) for flag, count in summary["flags"].items()]
    return [
        Table(
            "Stress drops from spectra and from a_rms",
            _headed(results.tables.get("spectral_stress_drops", pd.DataFrame()), _EVENT_HEADERS),
            "Geometric means over stations; κ and γ are medians. Components whose corner lies outside their usable "
            "band are missing, which can bias the mean of a large event upwards.",
            source="spectral_stress_drops",
        ),
        Table(
            "Flags",
            pd.DataFrame(flags, columns=["Flag", "Components", "What it means"]),
            "Flagged components stay in every statistic unless waveforms.exclude_flags names their flag.",
        ),
        Table(
            "Flagged components", _headed(results.tables["flagged_records"], _RECORD_HEADERS), source="flagged_records"
        ),
        Table("Measures of each component", _headed(results.tables["catalog"], _RECORD_HEADERS), source="catalog"),
    ]


def _headed(frame: pd.DataFrame, headers: dict[str, str]) -> pd.DataFrame:
    return frame[[name for name in headers if name in frame]].rename(columns=headers)
