"""ASCII of NIED's K-NET and KiK-net: 17 lines of header, then counts. ObsPy moves its times from JST to UTC."""

from shakefit.core.units import CM_PER_M
from shakefit.waveforms.channel import Channel, Event, Sensor, broken
from shakefit.waveforms.formats.numbers import count_evidence, damaged, free_numbers
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.formats.through_obspy import read_stream
from shakefit.waveforms.formats.vocabulary import orientation_of

_HEADER_LINES = 17
_FIELD_WIDTH = 9


def recognises(source: Source) -> bool:
    return source.text.startswith("Origin Time") and any(line.startswith("Lat.") for line in source.lines[1:3])


def read(source: Source) -> list[Channel]:
    lines = source.lines
    if len(lines) <= _HEADER_LINES or not lines[_HEADER_LINES - 1].startswith("Memo"):
        raise broken("its header is not K-NET's 17 lines, from Origin Time to Memo")
    if len(lines[-1].rstrip()) % _FIELD_WIDTH not in (0, _FIELD_WIDTH - 1) or lines[-1].endswith("-"):
        raise damaged(len(lines), "is cut short")
    # ObsPy would let 'nan' pass for a count, and name no line.
    counts = free_numbers(lines[_HEADER_LINES:], _HEADER_LINES + 1)
    stats = read_stream("\n".join([*lines[:_HEADER_LINES], "0\n"]).encode(), "KNET")[0].stats
    header = stats.knet
    origin = float(header.evot.timestamp)
    # KiK-net's first sensor is down the hole.
    borehole = stats.channel.endswith("1")
    return [
        Channel(
            counts * stats.calib * CM_PER_M,
            float(stats.delta),
            stats.channel,
            orientation_of(stats.channel),
            corrected=False,
            sensor=Sensor(stats.station, header.stla, header.stlo, off_surface="in a borehole" if borehole else None),
            event=Event(None, origin, header.evla, header.evlo, header.evdp, header.mag, "MJMA", origin % 60 == 0),
            start_time=float(stats.starttime.timestamp),
            header_peak_cm_s2=header.accmax,
            evidence=count_evidence(counts.size, round(header.duration * stats.sampling_rate, 0)),
        )
    ]
