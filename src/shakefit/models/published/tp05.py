"""Tavakoli & Pezeshk (2005), BSSA 95, 2283–2296, for hard rock in eastern North America."""

import numpy as np

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.models.published.model import LnMotions, PublishedModel, Scenarios
from shakefit.models.published.tables import Coefficients

_LARGEST_MAGNITUDE = 8.5


def _curvature(s: Scenarios) -> FloatArray:
    """(8.5 − M)^2.5, which has no value above M 8.5."""
    return as_floats(np.maximum(_LARGEST_MAGNITUDE - s.magnitude, 0) ** 2.5)


def _source(c: Coefficients, s: Scenarios) -> FloatArray:
    """f1."""
    return c.c1 + c.c2 * s.magnitude + c.c3 * _curvature(s)


def _spreading(c: Coefficients, s: Scenarios) -> FloatArray:
    """f2, with hinges at 70 and 130 km."""
    beyond = c.c10 * np.log(np.maximum(s.rupture_km / 70, 1)) + c.c11 * np.log(np.maximum(s.rupture_km / 130, 1))
    return as_floats(c.c9 * np.log(s.rupture_km + 4.5) + beyond)


def _attenuation(c: Coefficients, s: Scenarios) -> FloatArray:
    """f3."""
    m = s.magnitude
    distance_km = np.hypot(s.rupture_km, c.c5 * np.exp(c.c6 * m + c.c7 * _curvature(s)))
    return as_floats((c.c4 + c.c13 * m) * np.log(distance_km) + (c.c8 + c.c12 * m) * distance_km)


def _equations(c: Coefficients, s: Scenarios, region: str) -> LnMotions:
    sigma = np.where(s.magnitude < 7.2, c.c14 + c.c15 * s.magnitude, c.c16)
    return LnMotions(_source(c, s) + _spreading(c, s) + _attenuation(c, s), sigma=sigma)


MODEL = PublishedModel(
    "TP05",
    "Tavakoli & Pezeshk (2005)",
    _equations,
    inputs=("magnitude", "rupture_km"),
    ranges={"magnitude": (5, 8.2), "rupture_km": (0, 1000)},
    limits={"magnitude": (-np.inf, _LARGEST_MAGNITUDE)},
    notes=("every site counts as hard rock, whatever its Vs30",),
)
