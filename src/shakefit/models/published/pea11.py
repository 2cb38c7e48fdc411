"""Pezeshk, Zandieh & Tavakoli (2011), BSSA 101, 1859–1870, for hard rock in eastern North America."""

import numpy as np

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.models.published.model import LN_10, LnMotions, PublishedModel, Scenarios
from shakefit.models.published.tables import Coefficients


def _source(c: Coefficients, s: Scenarios) -> FloatArray:
    return c.c1 + c.c2 * s.magnitude + c.c3 * s.magnitude**2


def _path(c: Coefficients, s: Scenarios) -> FloatArray:
    """Spreading has hinges at 70 and 140 km."""
    m, distance_km = s.magnitude, np.sqrt(s.rupture_km**2 + c.c11**2)
    near = (c.c4 + c.c5 * m) * np.log10(np.minimum(distance_km, 70))
    middle = (c.c6 + c.c7 * m) * np.log10(np.clip(distance_km, 70, 140) / 70)
    far = (c.c8 + c.c9 * m) * np.log10(np.maximum(distance_km, 140) / 140)
    return as_floats(near + middle + far + c.c10 * distance_km)


def _sigma_log10(c: Coefficients, s: Scenarios) -> FloatArray:
    """The scatter of the western models behind it, with the misfit of its own regression."""
    scatter = np.where(s.magnitude <= 7, c.c12 * s.magnitude + c.c13, c.c14 - 6.95e-3 * s.magnitude)
    return as_floats(np.hypot(scatter, c.sigma_regression))


def _equations(c: Coefficients, s: Scenarios, region: str) -> LnMotions:
    return LnMotions(LN_10 * (_source(c, s) + _path(c, s)), sigma=LN_10 * _sigma_log10(c, s))


MODEL = PublishedModel(
    "Pea11",
    "Pezeshk, Zandieh & Tavakoli (2011)",
    _equations,
    inputs=("magnitude", "rupture_km"),
    ranges={"magnitude": (5, 8), "rupture_km": (0, 1000)},
    limits={"magnitude": (-np.inf, 8.5)},  # Its parabola turns down.
    notes=("every site counts as hard rock, whatever its Vs30",),
)
