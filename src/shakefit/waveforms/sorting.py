"""Measured channels sorted into recordings: second copies are set aside, and horizontals meet."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from shakefit.waveforms.processing import AS_STORED
from shakefit.waveforms.recordings import copies, pairs, unequal_horizontals
from shakefit.waveforms.spectra import longest_usable_period_s

_UNEQUAL = "unequal_horizontals"


def set_aside_flagged(channels: pd.DataFrame, exclude_flags: Sequence[str]) -> None:
    for flag in exclude_flags:
        flagged = channels["flags"].str.contains(rf"\b{flag}\b", na=False) & channels["reason"].isna()
        channels.loc[flagged, "reason"] = f"it is flagged {flag}, which waveforms.exclude_flags sets aside"


def set_aside_copies(channels: pd.DataFrame, *, listed: bool) -> None:
    """Give each a `reason`. A list may well measure one record twice, in two windows or for two source models."""
    # Of a record's raw and corrected files, the corrected one is kept.
    usable = channels[channels["reason"].isna()]
    usable = usable.sort_values("processing", key=lambda text: ~text.str.contains(AS_STORED), kind="stable")
    key = ["samples_sha256", *(["event_id", "window_start_s", "window_s"] if listed else [])]
    repeats, first = usable.duplicated(key), usable.groupby(key, dropna=False)["file"].transform("first")
    channels.loc[usable.index[repeats], "reason"] = "it repeats the record in " + first[repeats]
    if listed:
        return
    usable = usable[~repeats]
    rows, fuller = _rows(usable), {}
    for copy, kept in copies(rows):
        channels.loc[usable.index[copy], "reason"] = f"it repeats the record in {rows[kept]['file']}"
        if len(rows[copy]["station_id"]) > len(rows[kept]["station_id"]):
            fuller[rows[kept]["station_id"], rows[kept]["format"]] = rows[copy]["station_id"]
    # With its network, the station is the one that other earthquakes' records name.
    for (bare, form), full in fuller.items():
        channels.loc[(channels["station_id"] == bare) & (channels["format"] == form), "station_id"] = full


def paired(channels: pd.DataFrame, exclude_flags: Sequence[str] = ()) -> list[tuple[Any, Any]]:
    """The labels of each recording's two horizontals, among the channels with no `reason`. Unequal ones are flagged."""
    usable = channels[channels["reason"].isna()]
    rows, found = _rows(usable), []
    for first, second in pairs(rows):
        labels = usable.index[first], usable.index[second]
        if evidence := unequal_horizontals(rows[first], rows[second]):
            for name, separator, more in (("flags", ";", _UNEQUAL), ("flag_evidence", " ", evidence)):
                before = channels.loc[list(labels), name].fillna("")
                channels.loc[list(labels), name] = (before + separator + more).str.lstrip(separator)
        if not (evidence and _UNEQUAL in exclude_flags):
            found.append(labels)
    set_aside_flagged(channels, exclude_flags)
    return found


def of_recordings(
    channels: pd.DataFrame, found: Sequence[tuple[Any, Any]], turned: Callable[[Any, Any], Mapping[str, float]]
) -> pd.DataFrame:
    """What both horizontals of a recording share, by each one's label: its rotated measures and its longest period."""
    rows = {}
    for first, second in found:
        highpass_hz = channels.loc[[first, second], "highpass_hz"].max()
        rows[first] = rows[second] = {"max_period_s": longest_usable_period_s(highpass_hz), **turned(first, second)}
    return pd.DataFrame.from_dict(rows, orient="index", dtype=float)


def _rows(channels: pd.DataFrame) -> list[dict[Any, Any]]:
    return list(channels.drop(columns=channels.filter(like="psa_").columns).to_dict("records"))
