"""Binary SAC. Its mark for acceleration means nm/s², but is so often set on other units that it is not believed."""

import struct
from dataclasses import replace
from typing import Any

from shakefit.core.arrays import as_floats
from shakefit.core.units import M_PER_KM
from shakefit.waveforms.channel import DEEPEST_EARTHQUAKE_KM, Channel, Event, Sensor, UnusableError, depth_remark
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.formats.stationxml import are_counts, scaled_channel
from shakefit.waveforms.formats.through_obspy import SAC_VERSION_AT, read_stream
from shakefit.waveforms.formats.vocabulary import event_name, not_acceleration

_HEADER_BYTES, _FILE_TYPE_AT = 632, 340
_TIME_SERIES, _ACCELERATION = 1, 8
_QUANTITIES = {6: "displacement", 7: "velocity", 50: "volts"}
_MAGNITUDE_TYPES = {52: "mb", 53: "Ms", 54: "ML", 55: "Mw", 56: "Md"}


def recognises(source: Source) -> bool:
    return len(source.content) >= _HEADER_BYTES and any(
        struct.unpack_from(order, source.content, SAC_VERSION_AT)[0] in (6, 7)
        and struct.unpack_from(order, source.content, _FILE_TYPE_AT)[0] in (1, 2, 3, 4, 51)
        for order in ("<i", ">i")
    )


def read(source: Source) -> list[Channel]:
    trace = read_stream(source.content, "SAC")[0]
    header, samples = trace.stats.sac, as_floats(trace.data)
    if header.get("iftype") != _TIME_SERIES or not header.get("leven", True):
        raise UnusableError("it is not an evenly sampled time series; give the accelerogram instead")
    quantity = header.get("idep")
    if quantity in _QUANTITIES:
        raise not_acceleration(_QUANTITIES[quantity])
    if quantity != _ACCELERATION and trace.stats.channel[1:2] == "H" and len(trace.stats.channel) == 3:
        raise not_acceleration(f"a seismometer's record (channel {trace.stats.channel})")
    channel = scaled_channel(source, trace.stats, samples, in_counts=quantity != _ACCELERATION and are_counts(samples))
    if (degrees_from_up := _number(header, "cmpinc")) is not None and channel.orientation == "unknown":
        channel = replace(channel, orientation="horizontal" if abs(degrees_from_up - 90) <= 10 else "vertical")
    sensor = channel.sensor if channel.sensor.latitude is not None else _sensor(header, channel.sensor)
    event = _event(header, float(trace.stats.starttime.timestamp))
    return [replace(channel, sensor=sensor, event=event, start_time=channel.start_time if "nzyear" in header else None)]


def _number(header: Any, key: str) -> float | None:
    # Through text, so that a single-precision 4.6 does not become 4.5999999.
    return float(str(header[key])) if key in header else None


def _sensor(header: Any, known: Sensor) -> Sensor:
    latitude, longitude, distance_km, depth_m = (_number(header, key) for key in ("stla", "stlo", "dist", "stdp"))
    return Sensor(known.station_id, latitude, longitude, known.location, None, distance_km, depth_remark(depth_m))


def _event(header: Any, start_time: float) -> Event:
    origin_s, depth = _number(header, "o"), _number(header, "evdp")
    # Writers leave 0 for the origin of an earthquake that they know nothing about.
    timed = "nzyear" in header and ("evla" in header or "dist" in header)
    time = start_time - float(header.get("b", 0)) + origin_s if timed and origin_s is not None else None
    return Event(
        event_name(header.get("kevnm", "").strip(), time),
        time,
        _number(header, "evla"),
        _number(header, "evlo"),
        # Older versions of SAC give the depth in metres.
        depth / M_PER_KM if depth is not None and depth > DEEPEST_EARTHQUAKE_KM else depth,
        _number(header, "mag"),
        _MAGNITUDE_TYPES.get(header.get("imagtyp")),
    )
