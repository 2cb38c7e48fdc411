"""A question's own rows of fits.csv: added group by group, looked up by name and drawn side by side."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

import numpy as np

from shakefit.questions.result import Fit, Log, finite
from shakefit.report.blocks import Layer, Points
from shakefit.report.wording import ABSENT, with_interval


def interval_holds(fit: Fit, value: float) -> bool:
    return fit.low is not None and fit.high is not None and fit.low <= value <= fit.high


@dataclass(frozen=True)
class GroupLog:
    """The log as one group writes to it. `fits` are that group's, by method and parameter."""

    log: Log
    analysis: str
    name: str
    fits: dict[tuple[str, str], Fit] = field(default_factory=dict)

    def attempt(self, what: str) -> AbstractContextManager[None]:
        return self.log.attempt(f"{what} ({self.name})")

    def add(
        self, method: str, parameter: str, estimate: float | tuple[float, float, float, float], n: int, note: str = ""
    ) -> None:
        """`estimate` is a value, alone or with its standard error and 95% interval."""
        value, se, low, high = estimate if isinstance(estimate, tuple) else (estimate, None, None, None)
        self.fits[method, parameter] = Fit(self.analysis, self.name, method, parameter, value, se, low, high, n, note)
        self.log.fits.append(self.fits[method, parameter])

    def value(self, method: str, parameter: str) -> float | None:
        return finite(fit.estimate) if (fit := self.fits.get((method, parameter))) else None

    def se(self, method: str, parameter: str) -> float | None:
        return fit.se if (fit := self.fits.get((method, parameter))) else None


@dataclass(frozen=True)
class Estimates:
    by_group: dict[str, dict[tuple[str, str], Fit]]

    def get(self, group: str, method: str, parameter: str) -> Fit | None:
        return self.by_group[group].get((method, parameter))

    def text(self, group: str, method: str, parameter: str, digits: int = 3, scale: float = 1.0) -> str:
        """The estimate with its 95% interval, times `scale`."""
        if (fit := self.get(group, method, parameter)) is None:
            return ABSENT
        estimate, low, high = (None if each is None else each * scale for each in (fit.estimate, fit.low, fit.high))
        return with_interval(estimate, low, high, digits)

    def side_by_side(
        self, groups: Sequence[str], methods: Mapping[str, str], parameter: str, scale: float = 1.0, colour: int = 0
    ) -> list[Layer]:
        """For a panel whose x categories are `groups`: a point with its interval for each labelled method."""
        layers: list[Layer] = []
        for place, (method, label) in enumerate(methods.items()):
            fits = {at: fit for at, group in enumerate(groups) if (fit := self.get(group, method, parameter))}
            if fits:
                y, low, high = scale * np.array([[f.estimate, f.low, f.high] for f in fits.values()], dtype=float).T
                x = np.array(list(fits)) + 0.18 * (place - (len(methods) - 1) / 2)
                layers.append(Points(x, y, label, colour=colour + place, y_low=low, y_high=high, emphasis=True))
        return layers
