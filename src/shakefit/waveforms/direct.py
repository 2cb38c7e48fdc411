"""Measuring files at once, with no survey and no batches."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from shakefit.core.config.table import TableOptions
from shakefit.core.errors import InputError
from shakefit.ingest import Catalog, load_catalog
from shakefit.ingest.requirements import lists_accelerograms
from shakefit.waveforms.channel import Refusal, UnusableError
from shakefit.waveforms.companions import Companions
from shakefit.waveforms.components import COLUMNS, Component, Job, measure_file
from shakefit.waveforms.formats import format_of, head_of, why_unknown
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.measures import COLUMNS as MEASURED_COLUMNS
from shakefit.waveforms.measures import response_spectrum
from shakefit.waveforms.settings import WaveformSettings
from shakefit.waveforms.survey import Entry, checked_unit, listed_entries, printable, walk


def measure_paths(
    paths: Sequence[Path], settings: WaveformSettings, row: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """A row for every channel, a sentence for each that could not be read, and one for each other file of a folder.

    `row` holds cells as of a list, which serve every file and win over a list's own.
    """
    checked_unit(settings.unit)
    companions, faults, others = Companions(), list[str](), list[str]()
    entries = [entry for path in paths for entry in _entries(path, companions, faults, others)]
    if not entries and not faults:
        example = f" ({others[0]})" if others else ""
        raise InputError(f"{paths[0]} is not an accelerogram, and holds none{example}. Name the records themselves.")
    companions.look_in(sorted({entry.path.absolute().parent for entry in entries}))
    # A listed moment or corner would set the window in place of a magnitude that is given for all.
    outranked = ("moment_nm", "corner_frequency_hz", "magnitude_type") if "magnitude" in row else ()
    rows = []
    for entry in entries:
        path = entry.path.absolute()
        events = [event for source in companions.event_files_for(path) for event in companions.events[source]]
        cells = {name: cell for name, cell in entry.row.items() if name not in outranked} | dict(row)
        job = Job(path, settings=settings, row=cells, events=events, inventories=companions.inventories_for(path))
        for outcome in measure_file(job, every_channel=True):
            if isinstance(outcome, Refusal):
                channel = f", channel {outcome.component}" if outcome.component else ""
                faults.append(f"{entry.name}{channel}: {outcome.reason}")
            else:
                rows.append(_row(entry.name, outcome, settings))
    return pd.DataFrame(rows), faults, others


def _entries(named: Path, companions: Companions, faults: list[str], others: list[str]) -> Iterator[Entry]:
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
        elif companions.take(path.absolute(), head):
            continue
        elif path != named:
            others.append(f"{entry.name}: {why_unknown(head)}")
        else:
            if listing := _list(path, head):
                companions.look_in([path.absolute().parent])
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
