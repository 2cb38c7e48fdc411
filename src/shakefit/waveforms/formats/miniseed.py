"""miniSEED, scaled by the StationXML beside it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from shakefit.waveforms.channel import Channel, Refusal, UnusableError
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.formats.stationxml import are_counts, scaled_channel
from shakefit.waveforms.formats.through_obspy import read_stream
from shakefit.waveforms.formats.vocabulary import not_acceleration

_RECORD_START = re.compile(rb"[\d \0]{6}[DRQM][ \0][\w \0-]{12}")
_SMALLEST_RECORD = 128
_LONGEST_GAP_S = 60.0
"""Pieces further apart are separate records."""


def recognises(source: Source) -> bool:
    return bool(_RECORD_START.match(source.content)) and b"\0" in source.content[:64]


def read(source: Source) -> Iterator[Channel | Refusal]:
    if len(source.content) % _SMALLEST_RECORD:
        raise UnusableError("it is cut short inside a data record; fetch the file again")
    for pieces in _records(read_stream(source.content, "MSEED")):
        try:
            yield _joined(source, pieces)
        except UnusableError as reason:
            yield Refusal(pieces[0].stats.channel, str(reason))


def _records(stream: Any) -> list[list[Any]]:
    records: list[list[Any]] = []
    for trace in sorted(stream, key=lambda trace: (trace.id, trace.stats.starttime)):
        last = records[-1][-1] if records else None
        if last is not None and last.id == trace.id and trace.stats.starttime - last.stats.endtime < _LONGEST_GAP_S:
            records[-1].append(trace)
        else:
            records.append([trace])
    return records


def _joined(source: Source, pieces: list[Any]) -> Channel:
    """One channel, with straight lines across its gaps."""
    stats = pieces[0].stats
    if pieces[0].data.dtype.kind not in "if" or not stats.sampling_rate:
        raise not_acceleration("a log")
    if any(abs(piece.stats.delta / stats.delta - 1) > 1e-4 for piece in pieces):
        raise UnusableError("its sampling rate changes; split the file there")
    starts = [round((piece.stats.starttime - stats.starttime) / stats.delta) for piece in pieces]
    length = max(start + len(piece) for start, piece in zip(starts, pieces, strict=True))
    if length > 2 * sum(map(len, pieces)):
        raise UnusableError("more than half of it is gaps; fetch the file again")
    samples = np.full(length, np.nan)
    for start, piece in zip(starts, pieces, strict=True):
        samples[start : start + len(piece)] = piece.data
    known = np.isfinite(samples)
    if not known.any():
        raise UnusableError("it holds no samples; fetch the file again")
    in_counts = are_counts(samples[known])
    if not in_counts and stats.channel[1:2] == "H":
        raise not_acceleration(f"a seismometer's record (channel {stats.channel})")
    samples[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), samples[known])
    channel = scaled_channel(source, stats, samples, in_counts=in_counts)
    return channel if known.all() else replace(channel, flags=("gaps",))
