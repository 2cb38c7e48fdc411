"""Boore, Stewart, Seyhan & Atkinson (2014), Earthquake Spectra 30, 1057–1085."""

import numpy as np

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.models.published.model import LnMotions, PublishedModel, RakeLimits, Scenarios
from shakefit.models.published.sites import z1p0_cy14_km
from shakefit.models.published.tables import Coefficients, ramp

_SHORTEST_BASIN_PERIOD_S = 0.65


def _source(c: Coefficients, s: Scenarios) -> FloatArray:
    """F_E: a constant for each mechanism, a parabola up to the hinge magnitude, and a line above it."""
    reverse, normal = RakeLimits().reverse_and_normal(s.rake_deg)
    mechanism = np.select([np.isnan(s.rake_deg), normal, reverse], [0, 2, 3], 1)
    excess = s.magnitude - c.mh
    slope = np.where(excess <= 0, c.e4 + c.e5 * excess, c.e6)
    return as_floats(np.hstack([c.e0, c.e1, c.e2, c.e3])[:, mechanism] + slope * excess)


def _path(c: Coefficients, s: Scenarios, region: str) -> FloatArray:
    """F_P = [c1 + c2 (M − M_ref)] ln(R/R_ref) + (c3 + Δc3)(R − R_ref), with R² = Rjb² + h²."""
    high_q, low_q = c.dc3_china_turkey, c.dc3_italy_japan
    regional = {"china": high_q, "turkey": high_q, "italy": low_q, "japan": low_q}.get(region, c.dc3_global)
    distance_km = np.sqrt(s.joyner_boore_km**2 + c.h**2)
    spreading = (c.c1 + c.c2 * (s.magnitude - c.mref)) * np.log(distance_km / c.rref)
    return as_floats(spreading + (c.c3 + regional) * (distance_km - c.rref))


def _linear_site(c: Coefficients, s: Scenarios) -> FloatArray:
    return as_floats(c.c * (np.minimum(np.log(s.vs30_m_s), np.log(c.vc)) - np.log(c.vref)))


def _nonlinear_site(c: Coefficients, s: Scenarios, rock_pga_g: FloatArray) -> FloatArray:
    f2 = c.f4 * (np.exp(c.f5 * (np.minimum(s.vs30_m_s, 760) - 360)) - np.exp(c.f5 * (760 - 360)))
    return as_floats(c.f1 + f2 * np.log(rock_pga_g / c.f3 + 1))


def _basin(c: Coefficients, s: Scenarios, region: str) -> FloatArray:
    """F_δz1, on the depth's excess over the mean for the site's Vs30."""
    excess_km = np.nan_to_num(s.z1p0_km - z1p0_cy14_km(s.vs30_m_s, region == "japan"))
    return as_floats(np.minimum(c.f6 * excess_km, c.f7) * (c.period >= _SHORTEST_BASIN_PERIOD_S))


def _tau(c: Coefficients, s: Scenarios) -> FloatArray:
    return c.tau1 + (c.tau2 - c.tau1) * ramp(s.magnitude, 4.5, 5.5)


def _phi(c: Coefficients, s: Scenarios) -> FloatArray:
    """It falls with magnitude, rises far away, and falls on soft soil."""
    far = ramp(np.log(np.maximum(s.joyner_boore_km, 1)), np.log(c.r1), np.log(c.r2))
    soft = ramp(np.log(s.vs30_m_s), np.log(c.v2), np.log(c.v1))
    return c.phi1 + (c.phi2 - c.phi1) * ramp(s.magnitude, 4.5, 5.5) + c.dphi_r * far - c.dphi_v * soft


def _equations(c: Coefficients, s: Scenarios, region: str) -> LnMotions:
    pga = MODEL.coefficients.pga
    rock_pga_g = np.exp(_source(pga, s) + _path(pga, s, region))
    site = _linear_site(c, s) + _nonlinear_site(c, s, rock_pga_g) + _basin(c, s, region)
    return LnMotions(_source(c, s) + _path(c, s, region) + site, _tau(c, s), _phi(c, s))


MODEL: PublishedModel = PublishedModel(
    "BSSA14",
    "Boore, Stewart, Seyhan & Atkinson (2014)",
    _equations,
    inputs=("magnitude", "rake_deg", "joyner_boore_km", "vs30_m_s", "z1p0_km"),
    ranges={"magnitude": (3, 8.5), "joyner_boore_km": (0, 400), "vs30_m_s": (150, 1500), "z1p0_km": (0, 3)},
    # At long periods their anelastic term is positive, and overtakes the spreading.
    regional_limits={region: {"joyner_boore_km": (0, 400)} for region in ("china", "turkey")},
    regions=("california", "china", "italy", "japan", "new_zealand", "taiwan", "turkey"),
    unspecified_mechanism=True,
)
