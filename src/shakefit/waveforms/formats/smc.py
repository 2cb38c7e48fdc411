"""USGS SMC: 11 lines of text, 48 integers, 50 reals, comments, then samples in cm/s², each after its time if uneven."""

import re

from shakefit.waveforms.channel import Channel, Event, Orientation, Sensor, broken
from shakefit.waveforms.formats.dates import DAY_S, posix_time
from shakefit.waveforms.formats.numbers import count_evidence, fixed_numbers
from shakefit.waveforms.formats.placement import BRIDGE, BUILDING, DAM, STRUCTURE, on_structure, placed
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.formats.uneven import Series, from_pairs
from shakefit.waveforms.formats.vocabulary import first_magnitude, not_acceleration, orientation_of

_TITLE = re.compile(
    r" *\d +(UNCORRECTED ACCELEROGRAM|CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER|UNKNOWN)",
    re.IGNORECASE,
)
_INTEGERS_AT, _REALS_AT, _COMMENTS_AT = 11, 17, 27
_NO_INTEGER, _NO_REAL = -32768, 1e38
_HIGH_PRECISION = 8
_STRUCTURES = {1: BUILDING, 2: BRIDGE, 3: DAM}
_PLACES = {
    BRIDGE: (
        27,
        {1: "at the base of a bridge", 2: "on a bridge's abutment", 3: "on a bridge's deck", 4: "on a bridge's deck"},
    ),
    DAM: (28, {1: "at the base of a dam", 2: "on a dam's crest", 3: "on a dam's abutment"}),
}
"""The integer that gives a sensor's place, and its codes. 0 is the free field."""


def recognises(source: Source) -> bool:
    return bool(_TITLE.match(source.text))


def read(source: Source) -> list[Channel]:
    lines = source.lines
    title = lines[0].strip()[1:].strip().lower()
    if "accelerogram" not in title.partition(" of ")[0]:
        raise not_acceleration(title[:60])
    integers = fixed_numbers(lines[_INTEGERS_AT:_REALS_AT], _INTEGERS_AT + 1, 10)
    reals = fixed_numbers(lines[_REALS_AT:_COMMENTS_AT], _REALS_AT + 1, 15)
    if (integers.size, reals.size) != (48, 50):
        raise broken("its header lacks some of SMC's 48 integers and 50 reals")
    # Numbered from 1, as the format's description does.
    integer = {at: int(value) for at, value in enumerate(integers, 1) if value != _NO_INTEGER}
    real = {at: float(value) for at, value in enumerate(reals, 1) if abs(value) < _NO_REAL}
    if 17 not in integer:
        raise broken("it states no count of samples (integer 17)")
    start = _COMMENTS_AT + max(integer.get(16, 0), 0)
    numbers = fixed_numbers(lines[start:], start + 1, 14 if integer.get(47) == _HIGH_PRECISION else 10)
    if real.get(2, 0) > 0:
        series = Series(numbers, 1 / real[2], count_evidence(numbers.size, integer[17]))
    else:
        # With no rate the samples are uneven, and the count takes in their times.
        series = from_pairs(numbers, integer[17] // 2)
    named = re.search(r"station *=(.*?)component *=(.*)", lines[5][:200], re.IGNORECASE)
    station, component = (named[1].strip(), named[2].strip()) if named else ("", "")
    size = first_magnitude(Mw=real.get(6), Ms=real.get(7), ML=real.get(8))
    event_id = " ".join(lines[3].split()).strip("* ") or None
    sensor = Sensor(station or None, real.get(11), real.get(12), epicentral_km=real.get(17))
    return [
        Channel(
            series.values,
            series.dt_s,
            component or str(integer.get(14, "")),
            _orientation(integer.get(13), component),
            corrected=title.startswith("corrected"),
            sensor=_placed(sensor, station, integer),
            event=Event(event_id, None, real.get(3), real.get(4), real.get(5), *size),
            start_time=_start_time(integer),
            evidence=series.evidence,
            note=series.note,
        )
    ]


def _placed(sensor: Sensor, name: str, integer: dict[int, int]) -> Sensor:
    """By the header's codes, and by the station's name where they are missing."""
    kind = _STRUCTURES.get(integer[19], STRUCTURE) if integer.get(19, 0) > 0 else None
    if kind == BUILDING and 25 in integer:
        return on_structure(sensor, f"on a building's floor {integer[25]}" if integer[25] > 1 else None)
    number, places = _PLACES.get(kind or "", (0, {}))
    if number in integer:
        return on_structure(sensor, places.get(integer[number], f"on a {kind}")) if integer[number] else sensor
    return placed(sensor, name, structure=kind)


def _orientation(degrees_from_up: int | None, component: str) -> Orientation:
    stated = orientation_of(component)
    if degrees_from_up is None or stated == "vertical":
        return stated
    return "horizontal" if degrees_from_up == 90 else "vertical"


def _start_time(integer: dict[int, int]) -> float | None:
    """Film records have no clock: they hold the earthquake's minute, with no seconds or milliseconds."""
    if not all(at in integer for at in range(2, 8)):
        return None
    second = (integer[3] - 1) * DAY_S + integer[6] + integer[7] / 1e3
    return posix_time(integer[2], 1, 1, integer[4], integer[5], second)
