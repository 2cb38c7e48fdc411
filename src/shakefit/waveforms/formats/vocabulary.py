"""The words of headers: units, directions, dates and places."""

import re
from datetime import UTC, datetime, timedelta

from shakefit.ingest.units import parse_unit
from shakefit.waveforms.channel import Orientation, UnusableError

NUMBER = r"[-+]?(?:\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})(?:[eE][-+]?\d{1,3})?"

_VERTICAL = re.compile(r"UP|DOWN|DWN|DN|V|VER|VRT|VERT|VERTICAL|UD\d?|U|Z|[A-Z][HNLG]Z")
_HORIZONTAL = re.compile(
    r"\d{1,3}|[NS]\d{1,2}[EW]|(NS|EW|SN|WE)\d?|[NSEWLTRXY]|H[12]?|[A-Z][HNLG][NE12RTXY]"
    r"|NORTH|SOUTH|EAST|WEST|LONG|LONGITUDINAL|TRAN|TRANS|TRANSVERSE|RADIAL|RADL|TANG|HORIZONTAL|FN|FP|LN|TR"
)
_UPPER_FLOOR = re.compile(r"\broof\b|\b(?!1st)\d{1,3}(?:st|nd|rd|th) (?:floor|level)", re.IGNORECASE)


def unit_cm_s2(unit: str) -> float:
    """The size of a unit of acceleration in any usual spelling. Velocity, displacement and counts are refused."""
    parsed = parse_unit(unit, "acceleration")
    if parsed and parsed.log_base is None:
        return parsed.factor
    word = unit.strip().lower().rstrip(".")
    if length := re.fullmatch(r"(?:[cmnuµ]?m|in|ft)(/s(?:ec)?)?", word):
        raise not_acceleration(f"{'velocity' if length[1] else 'displacement'} ({unit.strip()})")
    if word in ("count", "counts"):
        raise UnusableError("it holds counts with no scale; give the record in a unit of acceleration")
    raise UnusableError(f"'{unit.strip()[:40]}' is not a known unit of acceleration, such as g, cm/s2 or m/s2")


def not_acceleration(quantity: str) -> UnusableError:
    return UnusableError(f"it holds {quantity}, not acceleration; give the accelerogram instead")


def orientation_of(component: str) -> Orientation:
    """From a component's name, such as '090', 'S16E', 'HNZ' or 'Up'."""
    words = re.findall(r"[A-Z0-9]+", re.sub(r"\b([NSEWU])-([NSEWD])\b", r"\1\2", component.upper()))
    if words and _VERTICAL.fullmatch(words[0]):
        return "vertical"
    return "horizontal" if words and _HORIZONTAL.fullmatch(words[0]) else "unknown"


def component_in_name(file_name: str) -> str:
    """A direction that a file's name spells out, as in 'elcentro_NS.dat', or else ''."""
    words = re.findall(r"[A-Z0-9]+", file_name.upper())
    named = [word for word in words if not word.isdigit() and orientation_of(word) != "unknown"]
    # A lone letter is a direction only at the end of the name.
    return next((word for word in reversed(named) if len(word) > 1 or word in words[-2:]), "")


def upper_floor(location: str) -> str | None:
    """What `Sensor.off_surface` holds for a sensor whose place is described so."""
    found = _UPPER_FLOOR.search(location)
    return f"on a building's {found[0].lower()}" if found else None


def event_name(name: str | None, origin_time: float | None) -> str | None:
    """A region's name, or 0, serves many earthquakes. None leaves such a one to be named by its time."""
    return name if name and (origin_time is None or re.search(r"[1-9]", name)) else None


def first_magnitude(**by_scale: float | None) -> tuple[float | None, str | None]:
    """The first that is known, and its scale."""
    return next(((size, scale) for scale, size in by_scale.items() if size is not None), (None, None))


def number_after(label: str, text: str) -> float | None:
    """The number that follows the pattern `label`, in any letter case."""
    found = re.search(rf"(?:{label})\s{{0,80}}({NUMBER})", text, re.IGNORECASE)
    return float(found[1]) if found else None


def utc_time(text: str) -> float | None:
    """POSIX seconds of '2019/05/05 06:47:34.2 UTC' or '8/24/14, 10:20:33.0 UTC'. Local times are not read."""
    found = re.search(
        r"(\d{1,4})[/-] ?(\d\d?)[/-] ?(\d{1,4}),? +(\d\d?): ?(\d\d?): ?(\d\d?(?:\.\d*)?) *(?:UTC|GMT)", text
    )
    if not found:
        return None
    first, second, third, hour, minute = map(int, found.groups()[:5])
    year, month, day = (first, second, third) if len(found[1]) == 4 else (third, first, second)
    if year < 100:
        year += 1900 if year >= 60 else 2000
    return posix_time(year, month, day, hour, minute, float(found[6]))


def posix_time(year: int, month: int, day: int, hour: int, minute: int, second: float) -> float | None:
    """None for a date that does not exist, which is how headers leave one blank."""
    try:
        return (datetime(year, month, day, hour, minute, tzinfo=UTC) + timedelta(seconds=second)).timestamp()
    except (ValueError, OverflowError):
        return None
