"""ASDF, as gmprocess writes it: HDF5 that holds raw and processed traces with their StationXML and QuakeML."""

import io
import re
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from shakefit.core.arrays import as_floats
from shakefit.core.units import M_PER_KM
from shakefit.waveforms.channel import MOST_SAMPLES, Channel, Event, Refusal, UnusableError, broken
from shakefit.waveforms.formats.placement import BRIDGE, BUILDING, DAM, placed
from shakefit.waveforms.formats.source import Hints, Source
from shakefit.waveforms.formats.stationxml import are_counts, scaled_channel
from shakefit.waveforms.formats.through_obspy import unreadable
from shakefit.waveforms.formats.vocabulary import number_after

_MARK = b"\x89HDF\r\n\x1a\n"
_LARGEST_DOCUMENT_BYTES = 2**26
_MOST_SAMPLES_IN_ALL = 2**26
_STRUCTURE = re.compile(rf'"structure_type": "({BUILDING}|{BRIDGE}|{DAM})"'.encode(), re.IGNORECASE)


@dataclass(frozen=True)
class _Trace:
    """`codes` are network, station, location and channel. `history` is its provenance, as SEIS-PROV."""

    codes: str
    event_id: str
    tag: str
    dataset: Any
    history: str
    failed: bool

    @property
    def unit(self) -> str | None:
        return next(reversed(re.findall(r"<\w+:output_units[^>]{0,80}>([^<]{1,40})<", self.history)), None)

    @property
    def processed(self) -> bool:
        return bool(self.corner_hz("highpass")) and not self.failed

    def corner_hz(self, kind: str) -> float | None:
        """Of the last filter of this kind."""
        steps = [step for step in self.history.split("<prov:activity") if f":{kind}_filter<" in step]
        return number_after(r"corner_frequency[^>]{0,80}>", steps[-1]) if steps else None


def recognises(source: Source) -> bool:
    return source.content.startswith(_MARK)


def read(source: Source) -> list[Channel | Refusal]:
    import h5py

    try:
        with h5py.File(io.BytesIO(source.content), "r") as root, tempfile.TemporaryDirectory() as scratch:
            if _text(root.attrs.get("file_format", "")) != "ASDF":
                raise UnusableError("it is not an accelerogram in a known format: it is HDF5, but not ASDF")
            return list(_channels(root, source, Path(scratch)))
    except UnusableError:
        raise
    except Exception as failure:  # HDF5 and ObsPy raise anything on a damaged file.
        raise unreadable(failure) from None


def _channels(root: Any, source: Source, scratch: Path) -> Iterator[Channel | Refusal]:
    events, total = _events(_document(root, "QuakeML")), 0
    for number, station in enumerate(_inside(root, "Waveforms") or ()):
        # The scaling of counts takes its StationXML from files.
        inventory, described = scratch / f"{number}.xml", _document(root, "Waveforms", station, "StationXML")
        inventory.write_bytes(described)
        for _, same in groupby(_traces(root, station), lambda trace: (trace.codes, trace.event_id)):
            for trace in _chosen(list(same)):
                total += trace.dataset.size
                if total > _MOST_SAMPLES_IN_ALL:
                    raise UnusableError(f"it holds more than {_MOST_SAMPLES_IN_ALL:,} samples; split it by station")
                hints = Hints(trace.unit or source.hints.unit, None, [inventory] if described else [])
                try:
                    channel = _channel(trace, Source(source.name, b"", hints))
                except UnusableError as reason:
                    yield Refusal(trace.codes, str(reason))
                    continue
                if kind := _STRUCTURE.search(described):
                    channel = replace(channel, sensor=placed(channel.sensor, structure=kind[1].decode().lower()))
                lone = next(iter(events.values())) if len(events) == 1 else Event()
                yield replace(channel, event=events.get(trace.event_id, lone))


def _chosen(versions: list[_Trace]) -> list[_Trace]:
    """One version of a channel: a processed one, under the label 'default' if there are several; else the raw one."""
    best = min(
        versions,
        key=lambda trace: (not trace.processed, not trace.tag.endswith("unprocessed"), "default" not in trace.tag),
    )
    return [trace for trace in versions if trace.tag == best.tag]


def _channel(trace: _Trace, source: Source) -> Channel:
    from obspy import UTCDateTime
    from obspy.core import Stats

    if trace.dataset.ndim != 1 or trace.dataset.size > MOST_SAMPLES or trace.dataset.dtype.kind not in "iuf":
        raise UnusableError(f"it is not a series of at most {MOST_SAMPLES:,} numbers; cut the earthquake out of it")
    samples, attributes = as_floats(trace.dataset[()]), trace.dataset.attrs
    stats = Stats(dict(zip(("network", "station", "location", "channel"), trace.codes.split("."), strict=True)))
    stats.location = stats.location.strip("-")
    stats.sampling_rate = float(attributes["sampling_rate"])
    stats.starttime = UTCDateTime(ns=int(attributes["starttime"]))
    stats.npts = samples.size
    in_counts = trace.unit in (None, "counts") and are_counts(samples)
    channel = scaled_channel(source, stats, samples, in_counts=in_counts)
    if not trace.processed:
        return channel
    return replace(
        channel, corrected=True, highpass_hz=trace.corner_hz("highpass"), lowpass_hz=trace.corner_hz("lowpass")
    )


def _traces(root: Any, station: str) -> list[_Trace]:
    traces = []
    for name in _inside(root, "Waveforms", station) or ():
        parts = name.split("__", 3)
        if len(parts) == 4 and (dataset := _inside(root, "Waveforms", station, name)) is not None:
            key = f"{parts[0]}_{parts[3]}"
            history = _document(root, "Provenance", key).decode(errors="replace")
            failed = b'"failure"' in _document(root, "AuxiliaryData", "TraceProcessingParameters", station, key)
            event_id = _text(dataset.attrs.get("event_id", "")).rpartition("/")[2]
            traces.append(_Trace(parts[0], event_id, parts[3], dataset, history, failed))
    return sorted(traces, key=lambda trace: (trace.codes, trace.event_id))


def _events(quakeml: bytes) -> dict[str, Event]:
    import obspy

    with warnings.catch_warnings(action="ignore"):
        catalog = obspy.read_events(io.BytesIO(quakeml), format="QUAKEML") if quakeml else []
    events = {}
    for entry in catalog:
        name = str(entry.resource_id).rpartition("/")[2]
        event = Event(name)
        if origin := entry.preferred_origin() or next(iter(entry.origins), None):
            depth_km = None if origin.depth is None else origin.depth / M_PER_KM
            event = Event(name, float(origin.time.timestamp), origin.latitude, origin.longitude, depth_km)
        if size := entry.preferred_magnitude() or next(iter(entry.magnitudes), None):
            event = replace(event, magnitude=size.mag, magnitude_type=size.magnitude_type)
        events[name] = event
    return events


def _inside(node: Any, *names: str) -> Any:
    """The group or dataset at a path, or None. HDF5 can point into other files, which are never opened."""
    import h5py

    for name in names:
        link = node.get(name, getlink=True)
        if link is None:
            return None
        node = node[name] if isinstance(link, h5py.HardLink) else None
        if node is None or (isinstance(node, h5py.Dataset) and (node.external or node.is_virtual)):
            raise UnusableError(f"its part '{name[:60]}' is a link to data elsewhere; write it as one whole file")
    return node


def _document(root: Any, *names: str) -> bytes:
    dataset = _inside(root, *names)
    if dataset is not None and dataset.nbytes > _LARGEST_DOCUMENT_BYTES:
        raise broken(f"its part '{names[-1][:60]}' is too large to be a description")
    return b"" if dataset is None else bytes(dataset[()].tobytes()).strip(b"\0 \n")


def _text(attribute: Any) -> str:
    return attribute.decode(errors="replace") if isinstance(attribute, bytes) else str(attribute)
