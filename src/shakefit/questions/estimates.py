"""An analysis's rows of fits.csv, looked up by name and drawn side by side."""

from collections.abc import Mapping, Sequence

import numpy as np

from shakefit.questions.bag import Results
from shakefit.questions.result import Fit
from shakefit.report.blocks import Layer, Points
from shakefit.report.wording import ABSENT, with_interval


class Estimates:
    def __init__(self, results: Results, analysis: str) -> None:
        self._fits = {(fit.group, fit.method, fit.parameter): fit for fit in results.fits if fit.analysis == analysis}

    def get(self, group: str, method: str, parameter: str) -> Fit | None:
        return self._fits.get((group, method, parameter))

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
