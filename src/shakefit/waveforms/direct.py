"""Measuring files at once, with no survey and no batches."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from shakefit.config.table import TableOptions
from shakefit.config.waveforms import WaveformSettings
from shakefit.errors import InputError
from shakefit.ingest import Catalog, load_catalog
from shakefit.ingest.requirements import lists_accelerograms
from shakefit.waveforms.channel import Refusal, UnusableError
from shakefit.waveforms.companions import Companions
from shakefit.waveforms.components import COLUMNS, Component, Job, measure_file
from shakefit.waveforms.formats import format_of, head_of
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.measures import COLUMNS as MEASURED_COLUMNS
from shakefit.waveforms.measures import response_spectrum
from shakefit.waveforms.survey import Entry, checked_unit, listed_entries, printable, walk


def measure_paths(
    paths: Sequence[Path], settings: WaveformSettings, row: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[str]]:
    """A row for every channel, verticals too, and a sentence for each that could not be read.

    `row` holds cells as of a list, which serve every file.
    """
    checked_unit(settings.unit)
    companions, faults = Companions(), list[str]()
    entries = [entry for path in paths for entry in _entries(path, companions, faults)]
    if not entries and not faults:
        raise InputError(f"{paths[0]} is not an accelerogram, and holds none. Name the records themselves.")
    companions.look_in(sorted({entry.path.absolute().parent for entry in entries}))
    rows = []
    for entry in entries:
        path = entry.path.absolute()
        events = [event for source in companions.event_files_for(path) for event in companions.events[source]]
        inventories = tuple(companions.inventories_for(path))
        job = Job(path, settings=settings, row={**entry.row, **row}, events=events, inventories=inventories)
        for outcome in measure_file(job, every_channel=True):
            if isinstance(outcome, Refusal):
                channel = f", channel {outcome.component}" if outcome.component else ""
                faults.append(f"{entry.name}{channel}: {outcome.reason}")
            else:
                rows.append(_row(entry.name, outcome, settings))
    return pd.DataFrame(rows), faults


def _entries(named: Path, companions: Companions, faults: list[str]) -> Iterator[Entry]:
    """A named file that is no companion and no list is taken for an accelerogram, so that its fault gets told."""
    for path in walk(named, []) if named.is_dir() else [named]:
        entry = Entry(printable(str(path)), path, {})
        try:
            head = head_of(path)
        except UnusableError:
            yield entry
            continue
        if format_of(head):
            yield entry
        elif not companions.take(path.absolute(), head) and path == named:
            if listing := _list(path, head):
                faults += [f"{entry.name}, row {row.source_row}: {row.reason}" for row in listing.excluded.itertuples()]
            yield from listed_entries(listing, path) if listing else [entry]


def _list(path: Path, head: Source) -> Catalog | None:
    try:
        catalog = load_catalog(TableOptions(path=path, kind="records"))
    except InputError:
        if "file" in head.lines[0].lower().replace(";", ",").split(","):
            raise
        return None
    return catalog if lists_accelerograms(catalog.table) else None


def _row(name: str, component: Component, settings: WaveformSettings) -> dict[str, Any]:
    row = {"file": name, "orientation": component.channel.orientation, **component.row}
    row = {name: row[name] for name in ("file", "component", *MEASURED_COLUMNS, "orientation", *COLUMNS)}
    if settings.periods_s:
        spectrum = response_spectrum(component.measured.motion, settings)
        pairs = zip(spectrum["period_s"], spectrum["psa_cm_s2"], strict=True)
        row |= {f"psa_{period_s:g}s_cm_s2": psa_cm_s2 for period_s, psa_cm_s2 in pairs}
    return row
