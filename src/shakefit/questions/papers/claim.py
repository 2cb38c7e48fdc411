"""A paper's printed figure beside the computed one, and the rule that sets its status."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

Status = Literal["reproduced", "differs", "untestable"]


@dataclass(frozen=True)
class Claim:
    """A row of reproduction.csv."""

    source: str
    claim: str
    printed: str
    computed: str
    status: Status
    note: str = ""


def compare(
    source: str, claim: str, printed: str, computed: float, *, tolerance: float | None = None, note: str = ""
) -> Claim:
    """Reproduced if `computed` is within one unit of the last printed digit.

    A relative `tolerance` replaces that rule for a figure that the paper itself gives as round or approximate;
    the note then states it.
    """
    figure = Decimal(printed)
    allowed = 10.0 ** int(figure.as_tuple().exponent)
    if tolerance is not None:
        allowed = tolerance * abs(float(figure))
        note = f"{note} Judged to within {tolerance:.0%}.".strip()
    return judge(source, claim, printed, f"{computed:.4g}", abs(computed - float(figure)) <= allowed, note=note)


def judge(source: str, claim: str, printed: str, computed: str, holds: bool, *, note: str = "") -> Claim:
    """For a claim in words or a bound; `note` says what was taken as agreement."""
    return Claim(source, claim, printed, computed, "reproduced" if holds else "differs", note)


def untestable(source: str, claim: str, printed: str, why: str) -> Claim:
    return Claim(source, claim, printed, "", "untestable", why)
