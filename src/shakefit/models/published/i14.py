"""Idriss (2014), Earthquake Spectra 30, 1155–1177, for rock."""

import numpy as np

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.models.published.model import LnMotions, PublishedModel, RakeLimits, Scenarios
from shakefit.models.published.tables import Coefficients, table

_LARGE_MAGNITUDE = 6.75
_STIFFEST_M_S = 1200.0


def _median(c: Coefficients, s: Scenarios) -> FloatArray:
    """Normal faulting counts as strike-slip."""
    m, (reverse, _) = s.magnitude, RakeLimits().reverse_and_normal(s.rake_deg)
    source = c.alpha1 + c.alpha2 * m + c.alpha3 * (8.5 - m) ** 2 + c.phi * reverse
    path = c.gamma * s.rupture_km - (c.beta1 + c.beta2 * m) * np.log(s.rupture_km + 10)
    return as_floats(source + path + c.xi * np.log(np.minimum(s.vs30_m_s, _STIFFEST_M_S)))


def _sigma(c: Coefficients, s: Scenarios) -> FloatArray:
    return as_floats(1.18 + 0.035 * np.log(np.clip(c.period, 0.05, 3)) - 0.06 * np.clip(s.magnitude, 5, 7.5))


def _equations(c: Coefficients, s: Scenarios, region: str) -> LnMotions:
    large = _median(table("i14_large").at(c.period), s)
    return LnMotions(np.where(s.magnitude <= _LARGE_MAGNITUDE, _median(c, s), large), sigma=_sigma(c, s))


MODEL = PublishedModel(
    "I14",
    "Idriss (2014)",
    _equations,
    inputs=("magnitude", "rake_deg", "rupture_km", "vs30_m_s"),
    ranges={"magnitude": (5, 8), "rupture_km": (0, 150), "vs30_m_s": (450, 2000)},
    notes=("a Vs30 above 1,200 m/s counts as 1,200 m/s",),
)
