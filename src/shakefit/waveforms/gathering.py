"""The measured batches as one records catalog, with an account of every file and channel left out."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.config.table import TableOptions
from shakefit.core.errors import InputError
from shakefit.core.files import read_json
from shakefit.ingest import select_rows
from shakefit.ingest.catalog import Catalog, ColumnOrigin
from shakefit.waveforms import remarks, sorting
from shakefit.waveforms.batch import measured_again
from shakefit.waveforms.components import COLUMNS
from shakefit.waveforms.intensity import spectral_measures
from shakefit.waveforms.measures import COLUMNS as MEASURED_COLUMNS
from shakefit.waveforms.turning import ROW_TYPES, turned_late

_TYPES = ROW_TYPES | {"file_sha256": "str"}
_ALWAYS = ("file", "source_row", "component", "pga_cm_s2", "a_rms_cm_s2", "window_s", "flags")
_BAND = ("highpass_hz", "lowpass_hz")
_NO_WINDOW = "it has no magnitude, moment or corner frequency, so the window for its a_rms has no length"


def gather(survey_folder: Path, batch_folders: Sequence[Path]) -> tuple[Catalog, dict[str, pd.DataFrame]]:
    """The catalog, a row a horizontal component, and tables of curves whose `record` is a position in it."""
    account = read_json(survey_folder / "survey.json")
    options = TableOptions.model_validate(account["options"])
    listing = Catalog.load(survey_folder / "list") if (survey_folder / "list").is_dir() else None
    channels = _channels(account, batch_folders, listed=listing is not None)
    sorting.set_aside_flagged(channels, account["exclude_flags"])
    sorting.set_aside_copies(channels, listed=listing is not None)
    channels = _with_rotd50(channels, sorting.paired(channels, account["exclude_flags"]), batch_folders)
    catalog = _catalog(channels, listing, account, options.path)
    if catalog.table.empty:
        raise InputError(f"{options.path}: no accelerogram can be used. {remarks.commonest_reasons(catalog.excluded)}")
    catalog = _selected(catalog, options)
    table = catalog.table
    curves = _curves(batch_folders, table["batch"].to_numpy(), table["channel"].to_numpy())
    return replace(catalog, table=table.drop(columns=["batch", "channel"])), curves


def _channels(account: dict[str, Any], batch_folders: Sequence[Path], listed: bool) -> pd.DataFrame:
    """A row for each channel, and for each file that gave none. In a folder they are numbered in order of name."""
    rows = [{"file": name, "reason": reason} for name, reason in account["others"].items()]
    for batch, (items, folder) in enumerate(zip(account["batches"], batch_folders, strict=True)):
        for channel, row in enumerate(read_json(folder / "channels.json")):
            item = items[row["item"]]
            place = {"batch": batch, "channel": channel, "source_row": item["source_row"]}
            rows.append(row | place | {"file": item["file"], "file_sha256": item["sha256"]})
    frame = pd.DataFrame(rows, columns=["source_row", "batch", "channel", *_TYPES]).astype(_TYPES)
    frame = frame.sort_values("source_row" if listed else "file", kind="stable", ignore_index=True)
    return frame if listed else frame.assign(source_row=np.arange(1, len(frame) + 1))


def _with_rotd50(channels: pd.DataFrame, pairs: list[tuple[Any, Any]], batch_folders: Sequence[Path]) -> pd.DataFrame:
    """Horizontals that a batch's end has parted are read again."""
    met = {
        frozenset([(batch, first), (batch, second)]): values
        for batch, folder in enumerate(batch_folders)
        for first, second, values in read_json(folder / "turned.json")
    }

    def turned(*labels: Any) -> dict[str, float]:
        places = [(int(channels["batch"][label]), int(channels["channel"][label])) for label in labels]
        if values := met.get(frozenset(places)):
            return dict(values)
        again = [measured_again(batch_folders[batch], channel) for batch, channel in places]
        return turned_late(again, channels["file"][labels[0]], spectral_measures())

    shared = sorting.of_recordings(channels, pairs, turned)
    return channels.join(shared[[name for name in shared if not str(name).startswith("rotd100")]])


def _catalog(channels: pd.DataFrame, listing: Catalog | None, account: dict[str, Any], path: Path) -> Catalog:
    used = channels[channels["reason"].isna()].drop(columns=["reason", "samples_sha256", "start_time"])
    used = used.astype({"source_row": "int64", "batch": "int64", "channel": "int64", "npts": "int64"})
    lost = channels.loc[channels["reason"].notna(), ["source_row", "reason", "file", "component"]]
    # A row of a list is used if any channel of its file is.
    lost["measure"] = lost["source_row"].isin(used["source_row"]).map({True: "component", False: None})
    windowless = used.loc[used["window_s"].isna(), ["source_row", "file", "component"]]
    parts = [lost, windowless.assign(reason=_NO_WINDOW, measure="a_rms"), *([listing.excluded] if listing else [])]
    table = used if listing is None else _joined(used, listing.table)
    table = table[[name for name in table if name in _ALWAYS or table[name].notna().any()]]
    table = table[["file", *table.columns.drop(["file", "source_row"]), "source_row"]].reset_index(drop=True)
    base = listing or Catalog("records", table, lost, len(channels))
    return replace(
        base,
        table=table,
        excluded=_tidy(pd.concat(parts, ignore_index=True)),
        sources=base.sources | _sources(account, path),
        columns=(*base.columns, *_origins(table, listing)),
        notes=(*base.notes, *remarks.notes(table, account, from_list=listing is not None)),
        cautions=(*base.cautions, *remarks.cautions(table, lost, account["event_files"])),
    )


def _joined(used: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    """With the list's other columns. A column of the user's that has a measure's name is kept as listed_<name>."""
    rows = listed.set_index("source_row").loc[used["source_row"]].set_axis(used.index)
    # A list can state the filter of corrected data, whose file often does not.
    for name in (*_BAND, "max_period_s"):
        if name in rows and name in used:
            used = used.assign(**{name: used[name].fillna(pd.to_numeric(rows[name], errors="coerce"))})
    for name in ("distance_source", "vs30_m_s"):
        if name in rows:
            used = used.assign(**{name: rows[name].astype(COLUMNS[name]).fillna(used[name])})
    clashing = {name: f"listed_{name}" for name in (*MEASURED_COLUMNS, "format", "batch", "channel") if name != "dt_s"}
    rows = rows.rename(columns=clashing)
    return pd.concat([used, rows[[name for name in rows if name not in used]]], axis="columns")


def _tidy(excluded: pd.DataFrame) -> pd.DataFrame:
    types = {"source_row": "int64", "reason": "str", "measure": "str", "file": "str", "component": "str"}
    return excluded[list(types)].astype(types).sort_values("source_row", kind="stable", ignore_index=True)


def _selected(catalog: Catalog, options: TableOptions) -> Catalog:
    """Filters may name measures, so they act here. The rows that they set aside get their file's name."""
    selected = select_rows(catalog, options)
    excluded, rows = selected.excluded.copy(), catalog.table
    for name, keep in (("file", "first"), ("component", False)):
        known = rows.drop_duplicates("source_row", keep=keep).set_index("source_row")[name]
        excluded[name] = excluded[name].fillna(excluded["source_row"].map(known))
    return replace(selected, excluded=_tidy(excluded))


def _curves(batch_folders: Sequence[Path], batches: Any, channels: Any) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[pd.DataFrame]] = {}
    for batch, folder in enumerate(batch_folders):
        records = np.flatnonzero(batches == batch)
        record_of = pd.Series(records, index=channels[records], dtype="int32")
        with np.load(folder / "curves.npz") as stored:
            for table, names in groupby(stored, lambda name: name.partition(".")[0]):
                frame = pd.DataFrame({name.partition(".")[2]: stored[name] for name in names})
                frame = frame[frame["channel"].isin(record_of.index)]
                frame.insert(0, "record", record_of.loc[frame.pop("channel")].to_numpy())
                parts.setdefault(table, []).append(frame)
    return {
        table: pd.concat(parts.pop(table), ignore_index=True).sort_values("record", kind="stable", ignore_index=True)
        for table in list(parts)
    }


def _sources(account: dict[str, Any], path: Path) -> dict[str, str]:
    """Each accelerogram's own hash is in the catalog, so thousands of them stand here as one."""
    items = [item for batch in account["batches"] for item in batch if item["sha256"]]
    hashes = {item["file"]: item["sha256"] for item in items}
    if len(hashes) > 1:
        hashes = {f"{len(hashes):,} accelerograms of {path.absolute().name}": _combined(list(hashes.values()))}
    if account["inventories"]:
        hashes["StationXML"] = _combined(account["inventories"])
    return dict(hashes | account["event_files"])


def _combined(hashes: list[str]) -> str:
    return hashlib.sha256("".join(sorted(hashes)).encode()).hexdigest()


def _origins(table: pd.DataFrame, listing: Catalog | None) -> Iterator[ColumnOrigin]:
    for name in ("event_id", "station_id", "magnitude", "hypocentral_km"):
        if name in table and (listing is None or name not in listing.table):
            yield ColumnOrigin(name, "headers, StationXML and event files")
    yield ColumnOrigin("a_rms_cm_s2", "measured in the S window", "cm/s²")
    yield ColumnOrigin("pga_cm_s2", "measured", "cm/s²")
