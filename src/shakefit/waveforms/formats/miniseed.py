"""miniSEED, scaled by the StationXML beside it."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from shakefit.waveforms.channel import Channel, Refusal, UnusableError, broken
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
        raise broken("it is cut short inside a data record")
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
        raise not_acceleration("a station's log")
    if any(abs(piece.stats.delta / stats.delta - 1) > 1e-4 for piece in pieces):
        raise UnusableError("its sampling rate changes; split the file there")
    starts = [round((piece.stats.starttime - stats.starttime) / stats.delta) for piece in pieces]
    length = max(start + len(piece) for start, piece in zip(starts, pieces, strict=True))
    if length > 2 * sum(map(len, pieces)):
        raise broken("more than half of it is gaps")
    samples = np.full(length, np.nan)
    for start, piece in zip(starts, pieces, strict=True):
        samples[start : start + len(piece)] = piece.data
    known = np.isfinite(samples)
    if not known.any():
        raise broken("it holds no samples")
    in_counts = are_counts(samples[known])
    if not in_counts and stats.channel[1:2] == "H":
        raise not_acceleration(f"a seismometer's record (channel {stats.channel})")
    samples[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), samples[known])
    channel = scaled_channel(source, stats, samples, in_counts=in_counts)
    if known.all():
        return channel
    missing_s, first_s = np.count_nonzero(~known) * channel.dt_s, np.argmin(known) * channel.dt_s
    return channel.flagged("gaps", f"The file lacks {missing_s:.3g} s of samples, first at {first_s:.1f} s.")
