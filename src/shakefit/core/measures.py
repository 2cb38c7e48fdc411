"""Measures of ground motion."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from shakefit.core.errors import InputError

USUAL_PERIODS_S = (
    0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4,
    0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10,
)  # fmt: skip
"""Those of the NGA-West2 models."""
_SPECTRAL = re.compile(r"p?sa(?:_(?P<plain>[\d.e+-]+)s?(?:_cm_s2)?|\((?P<bracketed>[\d.e+-]+)s?\))")


@dataclass(frozen=True)
class Measure:
    """One measure of horizontal motion. PSA is 5% damped, and alone has a period."""

    kind: Literal["a_rms", "pga", "pgv", "psa"]
    period_s: float | None = None

    def __post_init__(self) -> None:
        if (self.kind == "psa") != (self.period_s is not None):
            raise ValueError(f"PSA has a period and no other measure does, but {self.kind} has {self.period_s}.")
        if self.period_s is not None and not 0 < self.period_s < math.inf:
            raise ValueError(f"A period must be above zero, but is {self.period_s:g} s.")

    @property
    def name(self) -> str:
        """As in a config and in results: `pga`, `psa_0.1s`."""
        return self.kind if self.period_s is None else f"{self.kind}_{self.period_s:g}s"

    @property
    def unit(self) -> str:
        return "cm/s" if self.kind == "pgv" else "cm/s2"

    @property
    def column(self) -> str:
        """Its column in a canonical table."""
        return f"{self.name}_{self.unit.replace('/', '_')}"

    @property
    def title(self) -> str:
        """As in a sentence."""
        if self.period_s is not None:
            return f"PSA at {self.period_s:g} s"
        return self.kind if self == A_RMS else self.kind.upper()

    @staticmethod
    def parse(text: str) -> "Measure":
        """From a name, a column or `SA(0.1)`, in any case."""
        word = "".join(text.lower().split())
        for measure in (A_RMS, PGA, PGV):
            if word in (measure.name, measure.column):
                return measure
        spectral = _SPECTRAL.fullmatch(word)
        try:
            return Measure("psa", float(spectral["plain"] or spectral["bracketed"]) if spectral else None)
        except ValueError:
            raise InputError(
                f"{text!r} is not a measure. Give a_rms, pga, pgv, or PSA at a period above zero, "
                "as psa_0.1s or SA(0.1)."
            ) from None


A_RMS, PGA, PGV = Measure("a_rms"), Measure("pga"), Measure("pgv")
