"""Which earthquake of an event file is the one on a record."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from shakefit.ingest.geometry import great_circle_km
from shakefit.waveforms.channel import Channel, Event, Sensor, is_place

_LONGEST_TRAVEL_S = 300.0
_FASTEST_S_KM_S, _SLOWEST_S_KM_S = 5.0, 2.4
_MINUTE_S = 60.0
_SAME_ORIGIN_S, _SAME_PLACE_KM = 3.0, 50.0
"""Two agencies' solutions for one earthquake lie as close as this."""
_NEAREST_KM = 10.0
_NEGLIGIBLE_MAGNITUDE_GAP = 1.5


def event_of(channel: Channel, events: Sequence[Event], row: Mapping[str, Any]) -> tuple[Event, Event | None]:
    """The record's earthquake, and another of like strength if one falls on it.

    An event file is matched by the clock. Without one it is matched by the header's origin, or else only a lone event
    can be meant.
    """
    near_in_time = _near_in_time(channel, events)
    if on_record := [event for event in near_in_time if _falls_on(channel, event)]:
        placed = all(_apart_km(event, channel.sensor) is not None for event in on_record)
        strength = partial(_strength, sensor=channel.sensor if placed else Sensor())
        strongest, *others = sorted(on_record, key=strength, reverse=True)
        rivals = (event for event in others if strength(event) > strength(strongest) - _NEGLIGIBLE_MAGNITUDE_GAP)
        return _completed(strongest, channel.event), next(rivals, None)
    # A late trigger or a wrong clock, unless the header knows better. The window's flags tell which.
    if near_in_time and channel.event.magnitude is None:
        return _completed(near_in_time[0], channel.event), None
    if channel.start_time is None and (origin := channel.event.time) is not None:
        timed = [event for event in events if event.time is not None and abs(event.time - origin) <= _MINUTE_S]
        if timed or all(event.time is not None for event in events):
            strongest = max(timed, key=lambda event: _strength(event, Sensor()), default=channel.event)
            return _completed(strongest, channel.event), None
    sized = any(name in row for name in ("magnitude", "moment_nm", "corner_frequency_hz"))
    if len(events) == 1 and None in (channel.start_time, events[0].time) and not sized:
        return _completed(events[0], channel.event), None
    return channel.event, None


def _near_in_time(channel: Channel, events: Sequence[Event]) -> list[Event]:
    """The largest first, and each once though several files hold it."""
    if channel.start_time is None:
        return []
    latest = channel.start_time + channel.samples_cm_s2.size * channel.dt_s
    earliest = channel.start_time - _LONGEST_TRAVEL_S
    near = [event for event in events if event.time is not None and earliest <= event.time <= latest]
    distinct: list[Event] = []
    for event in sorted(near, key=lambda event: -_strength(event, Sensor())):
        if not any(_are_one(event, other) for other in distinct):
            distinct.append(event)
    return distinct


def _are_one(event: Event, other: Event) -> bool:
    apart_s = abs((event.time or 0) - (other.time or 0))
    return apart_s < _SAME_ORIGIN_S and (_apart_km(event, other) or 0) < _SAME_PLACE_KM


def _falls_on(channel: Channel, event: Event) -> bool:
    """Whether its S waves can be on the record. With no distance, they may."""
    distance_km = _apart_km(event, channel.sensor)
    if distance_km is None or event.time is None or channel.start_time is None:
        return True
    distance_km, origin_s = math.hypot(distance_km, event.depth_km or _NEAREST_KM), event.time - channel.start_time
    # Some three times T_d: 10 s at magnitude 6.
    shaking_s = 10 ** (min(event.magnitude or 0, 10) / 2 - 2)
    over_s = origin_s + _MINUTE_S * event.to_the_minute + distance_km / _SLOWEST_S_KM_S + shaking_s
    return over_s > 0 and origin_s + distance_km / _FASTEST_S_KM_S < channel.samples_cm_s2.size * channel.dt_s


def _strength(event: Event, sensor: Sensor) -> float:
    """The magnitude, less Hutton & Boore's (1987) loss of log amplitude on the way to a sensor whose place is known."""
    if event.magnitude is None:
        return -math.inf
    distance_km = max(_apart_km(event, sensor) or 0, _NEAREST_KM)
    return event.magnitude - 1.11 * math.log10(distance_km) - 0.00189 * distance_km


def _apart_km(one: Event, other: Event | Sensor) -> float | None:
    if not (is_place(one) and is_place(other)):
        return None
    return float(great_circle_km(one.latitude or 0, one.longitude or 0, other.latitude or 0, other.longitude or 0))


def _completed(event: Event, header: Event) -> Event:
    """A bare event file, with perhaps only a magnitude, leaves the rest to the header."""
    if event.time is None:
        event = replace(event, time=header.time, to_the_minute=header.to_the_minute)
    if event.latitude is None:
        event = replace(event, latitude=header.latitude, longitude=header.longitude)
    if event.magnitude is None:
        event = replace(event, magnitude=header.magnitude, magnitude_type=header.magnitude_type)
    return event if event.depth_km is not None else replace(event, depth_km=header.depth_km)
