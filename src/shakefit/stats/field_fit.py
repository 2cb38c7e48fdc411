"""How much of a variance is a smooth field, and over what length, from a likelihood on a grid of both."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.stats.crossed import CrossedFit
from shakefit.stats.regression import UPPER_QUANTILE

SHARES = np.linspace(0, 0.9, 19)
LEAST_GAIN = 2.0
"""In log-likelihood, for a field to be kept: Akaike's price for its size and its length."""
DRAWS = 4000


@dataclass(frozen=True)
class Field:
    """One that the data do not show has no variance and no length."""

    variance: float = 0.0
    length: float | None = None

    def covariance(self, separation: FloatArray) -> FloatArray:
        return self.variance * np.exp(-separation / (self.length or 1.0))


class Surface(NamedTuple):
    """By length and by the field's share of the variance: the deviance, and the variance that is then most likely.

    `correlations` has, for each length, the mean correlation between two of the values, which hides some variance.
    """

    lengths: FloatArray
    correlations: FloatArray
    deviances: FloatArray
    scales: FloatArray

    def split(self, variance: float) -> tuple[Field, float]:
        """The field, which is none unless it pays its way, and what is left of a crossed fit's `variance`."""
        place, column = np.unravel_index(np.argmin(self.deviances), self.deviances.shape)
        if not self.deviances[0, 0] - self.deviances[place, column] > 2 * LEAST_GAIN:
            return Field(), variance
        share = float(SHARES[column])
        total = float(variance / (1 - share * self.correlations[place]))
        return Field(share * total, float(self.lengths[place])), (1 - share) * total

    def draws(self, variance: FloatArray, random: np.random.Generator) -> tuple[FloatArray, FloatArray, FloatArray]:
        """In proportion to the likelihood: the variance among the values, its part outside the field, the length."""
        weights = np.exp((self.deviances.min() - self.deviances.ravel()) / 2)
        place, column = np.unravel_index(
            random.choice(weights.size, DRAWS, p=weights / weights.sum()), self.scales.shape
        )
        total, step = variance * self.scales[place, column] / self.scales[0, 0], self.lengths[1] / self.lengths[0]
        length = self.lengths[place] * step ** random.uniform(-0.5, 0.5, DRAWS)
        return total * (1 - SHARES[column] * self.correlations[place]), total * (1 - SHARES[column]), length


def limits(crossed: CrossedFit, source: Surface | None, path: Surface | None) -> dict[str, tuple[float, float]]:
    """95% limits, from seeded draws, of the scatter that each kind of term leaves and of each field."""
    random, found = np.random.default_rng(0), {}
    parts = {}
    for field, surface, name in (("source", source, "tau"), ("path", path, "phi_ss")):
        whole = left = _variances(crossed, name, random)
        if surface:
            whole, left, found[f"{field}_length"] = surface.draws(whole, random)
        parts[field], found[f"{field}_field_sd"] = (whole, left), np.sqrt(whole - left)
    single_station, single_path = np.add(parts["source"], parts["path"])
    found["sigma_ergodic"] = np.sqrt(single_station + _variances(crossed, "phi_s2s", random))
    found["sigma_single_station"], found["sigma_single_path"] = np.sqrt(single_station), np.sqrt(single_path)
    return {
        name: (float(np.quantile(draws, 1 - UPPER_QUANTILE)), float(np.quantile(draws, UPPER_QUANTILE)))
        for name, draws in found.items()
    }


def _variances(crossed: CrossedFit, name: str, random: np.random.Generator) -> FloatArray:
    """Draws of one of a fit's standard deviations that have its limits on either side, squared."""
    value = getattr(crossed, name) or 0.0
    (low, high), reach = crossed.intervals.get(name, (value, value)), random.normal(size=DRAWS) / ndtri(UPPER_QUANTILE)
    return as_floats(np.maximum(value + reach * np.where(reach > 0, high - value, value - low), 0) ** 2)
