"""Derras, Bard & Cotton (2014; online in 2013), Bull. Earthq. Eng. 12, 495–516: a network of five neurons."""

import numpy as np

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.core.units import CM_PER_M
from shakefit.models.published.model import LN_10, LnMotions, PublishedModel, RakeLimits, Scenarios, ln_from_log10_cgs
from shakefit.models.published.tables import Coefficients, table

_RAKES = RakeLimits(45, 45)
_NEAREST_KM, _FARTHEST_KM = 0.1, 547.0
_TRAINED = {"magnitude": (3.6, 7.6), "vs30_m_s": (92.0, 1597.7), "depth_km": (0.0, 25.0)}
"""The span of the training data. Outside it the neurons saturate, and the prediction tends to a constant."""


def _scaled(values: FloatArray, least: float, most: float) -> FloatArray:
    return 2 * (values - least) / (most - least) - 1


def _neurons(s: Scenarios) -> FloatArray:
    w = table("dbc13_hidden")
    reverse, normal = _RAKES.reverse_and_normal(s.rake_deg)
    distance_km = np.maximum(s.joyner_boore_km, _NEAREST_KM)
    signal = (
        w.distance * _scaled(np.log10(distance_km), *np.log10([_NEAREST_KM, _FARTHEST_KM]))
        + w.magnitude * _scaled(s.magnitude, *_TRAINED["magnitude"])
        + w.vs30 * _scaled(np.log10(s.vs30_m_s), *np.log10(_TRAINED["vs30_m_s"]))
        + w.depth * _scaled(s.depth_km, *_TRAINED["depth_km"])
        + w.mechanism * _scaled(np.select([normal, reverse], [1.0, 3.0], 4.0), 1, 4)
    )
    return as_floats(np.tanh(signal + w.bias))


def _equations(c: Coefficients, s: Scenarios, region: str) -> LnMotions:
    output = np.hstack([c.w1, c.w2, c.w3, c.w4, c.w5]) @ _neurons(s) + c.bias
    log10_si = c.least + (output + 1) / 2 * (c.most - c.least)
    return LnMotions(ln_from_log10_cgs(c, log10_si + np.log10(CM_PER_M)), LN_10 * c.tau, LN_10 * c.phi)


MODEL = PublishedModel(
    "DBC13",
    "Derras, Bard & Cotton (2014)",
    _equations,
    inputs=("magnitude", "rake_deg", "depth_km", "joyner_boore_km", "vs30_m_s"),
    ranges={"magnitude": (4, 7), "joyner_boore_km": (5, 200), "vs30_m_s": (200, 800)},
    limits={**_TRAINED, "joyner_boore_km": (0, _FARTHEST_KM)},
    rake_limits=_RAKES,
    notes=("a Joyner-Boore distance under 0.1 km counts as 0.1 km",),
)
