"""Measuring files at once, with no survey and no batches."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from shakefit.config.waveforms import WaveformSettings
from shakefit.errors import InputError
from shakefit.waveforms.channel import Refusal, UnusableError
from shakefit.waveforms.companions import Companions
from shakefit.waveforms.components import COLUMNS, Component, Job, measure_file
from shakefit.waveforms.formats import format_of, head_of
from shakefit.waveforms.measures import COLUMNS as MEASURED_COLUMNS
from shakefit.waveforms.measures import response_spectrum
from shakefit.waveforms.survey import checked_unit, printable, walk


def measure_paths(
    paths: Sequence[Path], settings: WaveformSettings, row: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[str]]:
    """A row for every channel, verticals too, and a sentence for each that could not be read."""
    checked_unit(settings.unit)
    companions = Companions()
    files = list(_accelerograms(paths, companions))
    if not files:
        raise InputError(f"{paths[0]} is not an accelerogram, and holds none. Name the records themselves.")
    companions.look_in(sorted({path.absolute().parent for path in files}))
    rows, faults = [], []
    for path in files:
        events = [
            event for source in companions.event_files_for(path.absolute()) for event in companions.events[source]
        ]
        inventories = tuple(companions.inventories_for(path.absolute()))
        job = Job(path, settings=settings, row=row, events=events, inventories=inventories)
        for outcome in measure_file(job, every_channel=True):
            if isinstance(outcome, Refusal):
                channel = f", channel {outcome.component}" if outcome.component else ""
                faults.append(f"{printable(str(path))}{channel}: {outcome.reason}")
            else:
                rows.append(_row(path, outcome, settings))
    return pd.DataFrame(rows), faults


def _accelerograms(paths: Sequence[Path], companions: Companions) -> Iterator[Path]:
    """A named file that is no companion is taken for an accelerogram, so that its fault gets told."""
    for named in paths:
        for path in walk(named, []) if named.is_dir() else [named]:
            try:
                head = head_of(path)
            except UnusableError:
                yield path
                continue
            if format_of(head) or (not companions.take(path.absolute(), head) and path == named):
                yield path


def _row(path: Path, component: Component, settings: WaveformSettings) -> dict[str, Any]:
    row = {"file": printable(str(path)), "orientation": component.channel.orientation, **component.row}
    row = {name: row[name] for name in ("file", "component", *MEASURED_COLUMNS, "orientation", *COLUMNS)}
    if settings.periods_s:
        spectrum = response_spectrum(component.measured.motion, settings)
        pairs = zip(spectrum["period_s"], spectrum["psa_cm_s2"], strict=True)
        row |= {f"psa_{period_s:g}s_cm_s2": psa_cm_s2 for period_s, psa_cm_s2 in pairs}
    return row
