"""USGS SMC: 11 lines of text, 48 integers, 50 reals, comments, then samples in cm/s² in fixed fields."""

import re

from shakefit.waveforms.channel import Channel, Event, Orientation, Sensor, UnusableError
from shakefit.waveforms.formats.numbers import count_flags, fixed_numbers
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.formats.vocabulary import first_magnitude, not_acceleration, orientation_of, posix_time

_TITLE = re.compile(
    r" *\d +(UNCORRECTED ACCELEROGRAM|CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER|UNKNOWN)",
    re.IGNORECASE,
)
_INTEGERS_AT, _REALS_AT, _COMMENTS_AT = 11, 17, 27
_NO_INTEGER, _NO_REAL = -32768, 1e38
_HIGH_PRECISION = 8
_BUILDING = 1
_SECONDS_PER_DAY = 86400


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
        raise UnusableError("its header lacks some of SMC's 48 integers and 50 reals; fetch the file again")
    # Numbered from 1, as the format's description does.
    integer = {at: int(value) for at, value in enumerate(integers, 1) if value != _NO_INTEGER}
    real = {at: float(value) for at, value in enumerate(reals, 1) if abs(value) < _NO_REAL}
    if real.get(2, 0) <= 0 or 17 not in integer:
        raise UnusableError("it states no sampling rate or count, as for uneven samples; give the corrected record")
    start = _COMMENTS_AT + max(integer.get(16, 0), 0)
    samples = fixed_numbers(lines[start:], start + 1, 14 if integer.get(47) == _HIGH_PRECISION else 10)
    named = re.search(r"station *=(.*?)component *=(.*)", lines[5][:200], re.IGNORECASE)
    station, component = (named[1].strip(), named[2].strip()) if named else ("", "")
    size = first_magnitude(Mw=real.get(6), Ms=real.get(7), ML=real.get(8))
    event_id = " ".join(lines[3].split()).strip("* ") or None
    floor = integer.get(25, 0) if integer.get(19) == _BUILDING else 0
    aloft = f"on a building's floor {floor}" if floor > 1 else None
    return [
        Channel(
            samples,
            1 / real[2],
            component or str(integer.get(14, "")),
            _orientation(integer.get(13), component),
            corrected=title.startswith("corrected"),
            sensor=Sensor(station or None, real.get(11), real.get(12), epicentral_km=real.get(17), off_surface=aloft),
            event=Event(event_id, None, real.get(3), real.get(4), real.get(5), *size),
            start_time=_start_time(integer),
            flags=count_flags(samples.size, integer[17]) + (("on_structure",) if integer.get(19, 0) > 0 else ()),
        )
    ]


def _orientation(degrees_from_up: int | None, component: str) -> Orientation:
    stated = orientation_of(component)
    if degrees_from_up is None or stated == "vertical":
        return stated
    return "horizontal" if degrees_from_up == 90 else "vertical"


def _start_time(integer: dict[int, int]) -> float | None:
    """Film records have no clock: they hold the earthquake's minute, with no seconds or milliseconds."""
    if not all(at in integer for at in range(2, 8)):
        return None
    second = (integer[3] - 1) * _SECONDS_PER_DAY + integer[6] + integer[7] / 1e3
    return posix_time(integer[2], 1, 1, integer[4], integer[5], second)
