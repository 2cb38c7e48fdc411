"""CSMIP volume 2. A channel has 25 lines of text, header numbers, then acceleration, velocity and displacement."""

import re
from collections.abc import Iterator

from shakefit.waveforms.channel import Channel, Event, Sensor, UnusableError, depth_remark
from shakefit.waveforms.formats.numbers import count_flags, damaged, fixed_numbers
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.formats.vocabulary import (
    NUMBER,
    first_magnitude,
    not_acceleration,
    number_after,
    orientation_of,
    unit_cm_s2,
    upper_floor,
    utc_time,
)

_TITLE = re.compile(r"(corrected|uncorrected) accelerogram|response and fourier", re.IGNORECASE)
_ACCELERATION = re.compile(
    rf" *(\d{{1,9}}) +points of accel data equally spaced at +({NUMBER}) +sec(.*)", re.IGNORECASE
)
_PLACE = re.compile(r"(\d{1,2}\.\d+) *([NS]),? *(\d{1,3}\.\d+) *([EW])")
_TEXT_LINES = 25


def recognises(source: Source) -> bool:
    return bool(_TITLE.match(source.text))


def read(source: Source) -> Iterator[Channel]:
    lines = source.lines
    if lines[0].lower().startswith("response"):
        raise not_acceleration("response spectra")
    if lines[0].lower().startswith("uncorrected"):
        raise UnusableError("it is CSMIP's uncorrected volume 1; give the V2 file instead")
    starts = [at for at, line in enumerate(lines) if line[:22].lower() == "corrected accelerogram"]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        yield _channel(lines[start:end], start + 1)


def _channel(lines: list[str], first_line: int) -> Channel:
    at, announced = next(
        ((at, found) for at, line in enumerate(lines) if (found := _ACCELERATION.match(line))), (0, None)
    )
    if announced is None or at < _TEXT_LINES:
        raise damaged(first_line, "starts a channel that has no whole header and 'points of accel data' line")
    unit = re.search(r"(?:\bin|units:) +([\w/^*]+)", announced[3], re.IGNORECASE)
    width = re.search(r"\(\d+[fe]([1-9]\d?)\.\d+\)", announced[3], re.IGNORECASE)
    end = next((line for line in range(at + 1, len(lines)) if "points of" in lines[line].lower()), None)
    if end is None or not any(line.startswith("/&") for line in lines[end:]):
        raise UnusableError(f"it is cut short in the channel that starts on line {first_line}; fetch the file again")
    samples = fixed_numbers(lines[at + 1 : end], first_line + at + 1, int(width[1]) if width else 10)
    text = [line[:200] for line in lines[:_TEXT_LINES]]
    component = " ".join(re.split(r"location", text[7].partition(":")[2], flags=re.IGNORECASE)[0].split()[:2])
    component = component if component.lower().endswith("deg") else component.partition(" ")[0]
    corners = [abs(float(corner)) for corner in re.findall(NUMBER, text[14].lower().partition(" at ")[2])]
    # Either the two corners, or the four ends of two ramps.
    highpass_hz, lowpass_hz = {2: corners, 4: corners[1:3]}.get(len(corners), (None, None))
    return Channel(
        # The format's unit is cm/s², which the oldest files do not repeat.
        samples * (unit_cm_s2(unit[1]) if unit else 1.0),
        float(announced[2]),
        component,
        orientation_of(component),
        corrected=True,
        sensor=_sensor(text),
        event=_event(text),
        start_time=utc_time(text[4]),
        highpass_hz=highpass_hz,
        lowpass_hz=lowpass_hz,
        header_peak_cm_s2=number_after(r"peak acceleration *=", text[17]),
        flags=count_flags(samples.size, int(announced[1])),
    )


def _sensor(text: list[str]) -> Sensor:
    number = re.match(r"station (?:no|id)\. *(\w+)", text[5], re.IGNORECASE)
    place = "".join(re.split(r"location:", text[7], flags=re.IGNORECASE)[1:]).strip()
    depth = re.search(r"(\d+(?:\.\d+)?) *(m|ft|')\.? *(?:depth|deep|down)", place, re.IGNORECASE)
    depth_m = float(depth[1]) * (1 if depth[2].lower() == "m" else 0.3048) if depth else None
    off_surface = depth_remark(depth_m) or upper_floor(place)
    return Sensor(number[1] if number else None, *_place(text[5]), place, off_surface=off_surface)


def _event(text: list[str]) -> Event:
    size = first_magnitude(**{name: number_after(rf"\b{name} *[=:]", text[9]) for name in ("Mw", "Ms", "ML")})
    origin = utc_time(text[3].lower().partition("origin")[2].upper())
    return Event(None, origin, *_place(text[9]), number_after(r"\bH *=", text[9]), *size)


def _place(line: str) -> tuple[float | None, float | None]:
    found = _PLACE.search(line)
    if not found:
        return None, None
    return float(found[1]) * (1 if found[2] == "N" else -1), float(found[3]) * (1 if found[4] == "E" else -1)
