"""Akkar, Sandıkkaya & Bommer (2014), Bull. Earthq. Eng. 12, 359–387, in its form for the Joyner-Boore distance."""

import numpy as np

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.models.published.model import LnMotions, PublishedModel, RakeLimits, Scenarios
from shakefit.models.published.sites import soil_nonlinearity
from shakefit.models.published.tables import Coefficients

_RAKES = RakeLimits(45, 45)


def _on_rock(c: Coefficients, s: Scenarios) -> FloatArray:
    reverse, normal = _RAKES.reverse_and_normal(s.rake_deg)
    excess = s.magnitude - c.c1
    scaling = np.where(excess <= 0, c.a2, c.a7) * excess + c.a3 * (8.5 - s.magnitude) ** 2
    spreading = (c.a4 + c.a5 * excess) * np.log(s.joyner_boore_km**2 + c.a6**2) / 2
    return as_floats(c.a1 + scaling + spreading + c.a8 * normal + c.a9 * reverse)


def _site(c: Coefficients, s: Scenarios, rock_pga_g: FloatArray) -> FloatArray:
    ln_ratio = np.log(np.minimum(s.vs30_m_s, c.vcon) / c.vref)
    return as_floats(c.b1 * ln_ratio + soil_nonlinearity(ln_ratio, rock_pga_g, c.b2, c.c, c.n)[0])


def _equations(c: Coefficients, s: Scenarios, region: str) -> LnMotions:
    return LnMotions(_on_rock(c, s) + _site(c, s, np.exp(_on_rock(MODEL.coefficients.pga, s))), c.tau, c.phi)


MODEL: PublishedModel = PublishedModel(
    "ASB14",
    "Akkar, Sandıkkaya & Bommer (2014)",
    _equations,
    inputs=("magnitude", "rake_deg", "joyner_boore_km", "vs30_m_s"),
    ranges={"magnitude": (4, 8), "joyner_boore_km": (0, 200), "vs30_m_s": (150, 1200)},
    limits={"magnitude": (-np.inf, 8.5)},  # Its spreading dwindles, and then turns to growth.
    rake_limits=_RAKES,
)
