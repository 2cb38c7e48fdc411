"""Measuring files at once, with no survey and no batches."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from shakefit.core.config.table import TableOptions
from shakefit.core.errors import InputError
from shakefit.core.measures import PGV, USUAL_PERIODS_S, Measure
from shakefit.ingest import Catalog, load_catalog
from shakefit.ingest.requirements import lists_accelerograms
from shakefit.waveforms import intensity, sorting
from shakefit.waveforms.channel import Refusal, UnusableError
from shakefit.waveforms.companions import Companions
from shakefit.waveforms.components import COLUMNS, Component, Job, measure_file
from shakefit.waveforms.flatfile import Combination, recording_row
from shakefit.waveforms.formats import format_of, head_of, why_unknown
from shakefit.waveforms.formats.archive import is_archive
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.measures import COLUMNS as MEASURED_COLUMNS
from shakefit.waveforms.settings import WaveformSettings
from shakefit.waveforms.survey import Entry, checked_unit, listed_entries, printable, walk
from shakefit.waveforms.turning import ROW_TYPES, Turner, row_of, turned_late

_ADDED = (
    "off_surface",
    PGV.column,
    "highpass_hz",
    "lowpass_hz",
    "signal_start_s",
    "signal_end_s",
    "decay_kappa_s",
    "flag_evidence",
    "flag_time_s",
)
"""These follow the columns that earlier releases printed, which so keep their places."""


def measure_paths(
    paths: Sequence[Path], settings: WaveformSettings, row: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """A row for every channel, a sentence for each that could not be read, and one for each other file of a folder.

    `row` holds cells as of a list, which serve every file and win over a list's own.
    """
    faults, others = list[str](), list[str]()
    spectral = intensity.spectral_measures(settings.periods_s or USUAL_PERIODS_S)
    found = _components(_jobs(paths, settings, row, faults, others), faults)
    channels = _table([_row(name, component, spectral) for name, _, _, component in found], spectral)
    sorting.paired(channels)
    measured = [name for name in MEASURED_COLUMNS if name not in _ADDED and not name.startswith("psa_")]
    described = [name for name in COLUMNS if name not in (*MEASURED_COLUMNS, *_ADDED)]
    columns = ["file", "component", *measured, "orientation", *described, *_ADDED, *(each.column for each in spectral)]
    return channels[list(dict.fromkeys(columns))], faults, others


def measure_recordings(
    paths: Sequence[Path], settings: WaveformSettings, row: Mapping[str, Any], how: Combination
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """As `measure_paths`, with a row for each pair of horizontals on the ground. The rest is passed over."""
    faults, others, rows, origins = list[str](), list[str](), list[dict[str, Any]](), []
    turner = Turner(intensity.spectral_measures(settings.periods_s or USUAL_PERIODS_S))
    for name, job, place, component in _components(_jobs(paths, settings, row, faults, others), faults):
        if component.channel.orientation == "vertical":
            continue
        rows.append(dict(job.row) | _row(name, component, turner.spectral))
        origins.append((job, place))
        if where := component.channel.sensor.off_surface:
            rows[-1]["reason"] = f"its sensor is {where}"
        elif how != "geometric_mean":
            turner.add(len(rows) - 1, rows[-1], component)
    channels = _table(rows, turner.spectral)
    sorting.set_aside_copies(channels, listed=False)
    pairs = sorting.paired(channels)
    alone = channels["reason"].isna() & ~channels.index.isin([at for pair in pairs for at in pair])
    channels.loc[alone, "reason"] = "no second horizontal of its station and earthquake lies at right angles to it"
    others += [
        f"{_named(each.file, each.component)}: {each.reason}" for each in channels.dropna(subset="reason").itertuples()
    ]
    if not pairs and not faults:
        example = f" ({others[-1]})" if others else ""
        raise InputError(
            f"{paths[0]} holds no recording with two horizontals{example}. Name both files of each, or a list of them "
            "with the columns file, event_id, station_id and component."
        )
    recordings, measures = [], intensity.all_measures(turner.spectral)
    for first, second in pairs:
        turned = turner.turned.get((first, second), {})
        if not turned and how != "geometric_mean":
            again = [list(measure_file(job, every_channel=True))[at] for job, at in (origins[first], origins[second])]
            turned = turned_late(again, rows[first]["file"], turner.spectral)
        recordings.append(recording_row(channels.loc[first], channels.loc[second], turned, measures, how))
    table, kept = pd.DataFrame(recordings), [measure.column for measure in measures]
    return table[[name for name in table if name in kept or table[name].notna().any()]], faults, others


def _jobs(
    paths: Sequence[Path], settings: WaveformSettings, row: Mapping[str, Any], faults: list[str], others: list[str]
) -> Iterator[tuple[str, Job]]:
    checked_unit(settings.unit)
    companions = Companions()
    entries = [entry for path in paths for entry in _entries(path, companions, faults, others)]
    if not entries and not faults:
        example = f" ({others[0]})" if others else ""
        raise InputError(f"{paths[0]} is not an accelerogram, and holds none{example}. Name the records themselves.")
    companions.look_in(sorted({entry.path.absolute().parent for entry in entries}))
    # A listed moment or corner would set the window in place of a magnitude that is given for all.
    outranked = ("moment_nm", "corner_frequency_hz", "magnitude_type") if "magnitude" in row else ()
    for entry in entries:
        path = entry.path.absolute()
        events = [event for source in companions.event_files_for(path) for event in companions.events[source]]
        cells = {name: cell for name, cell in entry.row.items() if name not in outranked} | dict(row)
        inventories = companions.inventories_for(path)
        yield entry.name, Job(path, settings=settings, row=cells, events=events, inventories=inventories)


def _components(jobs: Iterable[tuple[str, Job]], faults: list[str]) -> Iterator[tuple[str, Job, int, Component]]:
    """Each with its file's name, its job, and its place among that job's channels."""
    for name, job in jobs:
        for place, outcome in enumerate(measure_file(job, every_channel=True)):
            if isinstance(outcome, Refusal):
                faults.append(f"{_named(name, outcome.component)}: {outcome.reason}")
            else:
                yield name, job, place, outcome


def _named(file: Any, component: Any) -> str:
    return f"{file}, channel {component}" if isinstance(component, str) and component else str(file)


def _entries(named: Path, companions: Companions, faults: list[str], others: list[str]) -> Iterator[Entry]:
    """A named file that is no companion and no list is taken for an accelerogram, so that its fault gets told."""
    for path in walk(named, []) if named.is_dir() or is_archive(named) else [named]:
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


def _row(name: str, component: Component, spectral: Sequence[Measure]) -> dict[str, Any]:
    channel, motion = component.channel, component.measured.motion
    row = {"file": name, "orientation": channel.orientation, **row_of(component)}
    if further := [measure for measure in spectral if measure.column not in row]:
        row |= intensity.psa_cm_s2(motion.acceleration_cm_s2, motion.dt_s, further)
    return row | {"reason": "it is vertical" if channel.orientation == "vertical" else None}


def _table(rows: list[dict[str, Any]], spectral: Sequence[Measure]) -> pd.DataFrame:
    types = ROW_TYPES | {"orientation": "str"} | {measure.column: "float64" for measure in spectral}
    table = pd.DataFrame(rows)
    return table.reindex(columns=list(dict.fromkeys([*table, *types]))).astype(types)
