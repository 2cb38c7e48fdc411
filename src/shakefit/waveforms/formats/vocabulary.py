"""The words of headers: units, directions, dates and places."""

import re
from datetime import UTC, datetime, timedelta

from shakefit.units import CM_PER_INCH, CM_PER_M, GRAVITY_CM_S2
from shakefit.waveforms.channel import Orientation, UnusableError

NUMBER = r"[-+]?(?:\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})(?:[eE][-+]?\d{1,3})?"

_LENGTHS_CM = {"m": CM_PER_M, "cm": 1.0, "mm": 0.1, "um": 1e-4, "nm": 1e-7, "in": CM_PER_INCH, "ft": 12 * CM_PER_INCH}
_NAMED_CM_S2 = {
    "g": GRAVITY_CM_S2,
    "g's": GRAVITY_CM_S2,
    "g/10": GRAVITY_CM_S2 / 10,
    "%g": GRAVITY_CM_S2 / 100,
    "mg": GRAVITY_CM_S2 / 1e3,
    "ug": GRAVITY_CM_S2 / 1e6,
    "gal": 1.0,
    "gals": 1.0,
    "mgal": 1e-3,
}
_PER_SECOND_SQUARED = ("/s2", "/s/s", "/ss", "s-2", "s2")
_VERTICAL = re.compile(r"UP|DOWN|DWN|DN|V|VER|VRT|VERT|VERTICAL|UD\d?|U|Z|[A-Z][HNLG]Z")
_HORIZONTAL = re.compile(
    r"\d{1,3}|[NS]\d{1,2}[EW]|(NS|EW|SN|WE)\d?|[NSEWLTRXY]|H[12]?|[A-Z][HNLG][NE12RTXY]"
    r"|NORTH|SOUTH|EAST|WEST|LONG|LONGITUDINAL|TRAN|TRANS|TRANSVERSE|RADIAL|RADL|TANG|HORIZONTAL|FN|FP|LN|TR"
)
_UPPER_FLOOR = re.compile(r"\broof\b|\b(?!1st)\d{1,3}(?:st|nd|rd|th) (?:floor|level)", re.IGNORECASE)


def unit_cm_s2(unit: str) -> float:
    """The size of a unit of acceleration in any usual spelling. Velocity, displacement and counts are refused."""
    word = re.sub(r"[\s^*()·_]", "", unit.lower().translate(str.maketrans("²⁻µμ", "2-uu"))).rstrip(".")
    word = re.sub(r"sec(ond)?s?", "s", word)
    if word in _NAMED_CM_S2:
        return _NAMED_CM_S2[word]
    for length, size_cm in _LENGTHS_CM.items():
        if word in (length + ending for ending in _PER_SECOND_SQUARED):
            return size_cm
        if word in (length, f"{length}/s"):
            raise not_acceleration(f"{'displacement' if word == length else 'velocity'} ({unit.strip()})")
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
