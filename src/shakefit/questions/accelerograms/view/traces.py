"""The records themselves: a sample with their windows and spectra, and those that are flagged."""

from typing import Any

import numpy as np
import pandas as pd

from shakefit.questions.accelerograms.result import Accelerograms
from shakefit.report.blocks import Figure, Guide, Layer, Line, Panel
from shakefit.report.wording import number

_LONGEST_NAME = 24
_MOST_UNFOLDED = 4


def flagged_figure(result: Accelerograms) -> Figure | None:
    if result.thumbnails is None or result.thumbnails.records.empty:
        return None
    shown, traces, total = result.thumbnails.records, result.thumbnails.traces, result.accelerograms.flagged
    panels = [_thumbnail(row, traces[traces["record"] == row.record]) for row in shown.itertuples()]
    caption = (
        "Each flagged component is drawn as it was read, before any filter. A vertical line marks the fault where it "
        "has a time, and the table of flagged components gives the evidence."
    )
    if len(shown) < total:
        caption += f" These are {len(shown)} of the {total:,}; raise waveforms.records_shown to see more."
    return Figure("flagged_accelerograms", "The flagged records", caption, panels, panel_height_in=1.8)


def _thumbnail(row: Any, trace: pd.DataFrame) -> Panel:
    layers: list[Layer] = [Guide("x", row.flag_time_s, colour=1)] if pd.notna(row.flag_time_s) else []
    layers.append(Line(trace["time_s"], trace["acceleration_cm_s2"], width=0.5))
    return Panel("Time (s)", "Acceleration (cm/s²)", layers, title=f"{_name(row)}: {_flags(row)}")


def _name(row: Any) -> str:
    name = row.station_id if pd.notna(row.station_id) else row.file
    if len(name) > _LONGEST_NAME:  # The end is kept, as the stations of an array differ only there.
        name = f"{name[: _LONGEST_NAME - 6]}…{name[-5:]}"
    return name if pd.isna(row.component) else f"{name} ({row.component})"


def _flags(row: Any) -> str:
    return str(row.flags).replace("_", " ").replace(";", ", ")


def record_figure(result: Accelerograms) -> Figure | None:
    if result.examples is None or result.examples.records.empty:
        return None
    shown, traces, spectra = result.examples.records, result.examples.traces, result.examples.spectra
    panels = []
    for row in shown.itertuples():
        panels.append(_trace_panel(row, traces[traces["record"] == row.record]))
        panels.append(_spectrum_panel(row, spectra[spectra["record"] == row.record]))
    total, worst = result.accelerograms.n, int(shown["worst"].sum())
    which = "Every component is shown."
    if len(shown) < total:
        which = f"These are {len(shown)} of the {total:,} components; raise waveforms.records_shown to see more."
        which += f" The first {worst} are the most flagged or the furthest from the model." * bool(worst)
    return Figure(
        "accelerograms",
        "Each record, its window and its spectrum",
        f"{which} Each trace is titled with its station, component and distance, and its shaded window should start "
        "with the S wave. Beside it is the smoothed Fourier spectrum of the whole record in its usable band, with "
        "Brune's model at the reference stress drop (dashed) and the fitted spectrum (dotted).",
        panels,
        panel_height_in=1.9,
        folded=len(shown) > _MOST_UNFOLDED,
    )


def _trace_panel(row: Any, trace: pd.DataFrame) -> Panel:
    layers: list[Layer] = [Line(trace["time_s"], trace["acceleration_cm_s2"], width=0.5)]
    if pd.notna(row.window_s):
        end_s = min(row.window_start_s + row.window_s, float(trace["time_s"].max()))
        layers.insert(0, Guide("x", row.window_start_s, until=end_s, colour=1))
    distance = f", {row.hypocentral_km:.0f} km" if pd.notna(row.hypocentral_km) else ""
    return Panel("Time (s)", "Acceleration (cm/s²)", layers, title=_name(row) + distance)


def _spectrum_panel(row: Any, spectrum: pd.DataFrame) -> Panel:
    frequency, recorded = spectrum["frequency_hz"], spectrum["amplitude_cm_s"]
    # Far off, the model falls through many decades that would flatten the record.
    model = spectrum["model_cm_s"].where(spectrum["model_cm_s"] > recorded.min() / 30)
    lines = [
        Line(frequency, recorded, "Recorded", colour=0),
        Line(frequency, model, "Brune's model", style="dashed", width=1.0),
        Line(frequency, spectrum["fitted_cm_s"], "Fitted", colour=1, style="dotted"),
    ]
    words = [] if pd.isna(row.residual_ln) else [f"a_rms is {number(np.exp(row.residual_ln), 2)} × the model's"]
    words += [_flags(row)] if row.flags else []
    drawn = [line for line in lines if pd.notna(line.y).any()]
    return Panel(
        "Frequency (Hz)", "Amplitude (cm/s)", drawn, title="; ".join(words), x_log=bool(drawn), y_log=bool(drawn)
    )
