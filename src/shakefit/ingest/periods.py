"""The period in the header of a spectral acceleration, by one rule for all its spellings."""

import re
import unicodedata
from dataclasses import dataclass

_NUMBER = r"(?P<number>\d+(?:[._p,]\d+)?(?:e-\d+)?|\.\d+)"
_UNIT = r"(?:[ _]?(?P<unit>hz|sec|s(?!a)))?"
_NAME = r"(?:p?sa|(?:pseudo[ _-]?)?spectral[ _]?acc(?:el(?:eration)?)?)"
_DAMPING = r"(?:[ _,;(]*(?:5(?:\.0)? ?%|d ?= ?0\.050*)\)?)?"
_GAP = r"[\s_(\[{=:@]*"
_AXIS = rf"(?:(?P<axis>[tf]){_GAP})?"
_SPELLINGS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_AXIS}{_NUMBER}{_UNIT}[ _]*{_NAME}(?!\.?{_GAP}[tf]?{_GAP}\.?\d){_DAMPING}",
        rf"{_NAME}{_DAMPING}(?:\.(?=\d+\.\d))?{_GAP}(?:at )?{_AXIS}{_NUMBER}{_UNIT}{_DAMPING}[)\]}}]?",
        rf"(?P<axis>t){_GAP}{_NUMBER}{_UNIT}[)\]}}]?",
    )
)
# T5_95 is the time between two percentages of the Arias intensity, as T90 is.
_PERCENTAGES = re.compile(r"(0?5|10|15|20)\D(75|80|85|90|95)")
_OTHER_DAMPING = re.compile(r"\d ?%(?! ?g)")
_LONGEST_WHOLE_PERIOD_S = 20


@dataclass(frozen=True)
class Ordinate:
    """A period, and the text on either side of it in the header.

    `sure` is false for T and a whole number, which may be a site's period. `digits` holds the number where it has no
    decimal mark and follows the name directly, as in ShakeMap's psa03.
    """

    period_s: float
    before: str
    after: str
    sure: bool
    digits: str


def ordinate_in(header: str) -> Ordinate | None:
    """SA or PSA beside a period or a frequency, or T before a period."""
    header = unicodedata.normalize("NFKC", header)
    found = next(filter(None, (spelling.search(header) for spelling in _SPELLINGS)), None)
    if found is None or _OTHER_DAMPING.search(header.replace(found[0], " ")):
        return None
    text, unit = found["number"], (found["unit"] or "").lower()
    number, named = float(re.sub("[_pP,]", ".", text)), found.re is not _SPELLINGS[-1]
    whole = text.isdigit() and "=" not in found[0]
    is_duration = _PERCENTAGES.fullmatch(text) or (whole and number > _LONGEST_WHOLE_PERIOD_S)
    if not 0 < number < 1e4 or (not named and (is_duration or unit == "hz")):
        return None
    if unit == "hz" or (found["axis"] or "").lower() == "f":
        # 3.3333 Hz is 0.3 s, rounded.
        number = float(f"{1 / number:.3g}")
    glued = re.fullmatch(r"(?i)p?sa_?\d\d+", found[0])
    return Ordinate(number, header[: found.start()], header[found.end() :], named or not whole, text if glued else "")
