"""Campbell & Bozorgnia (2014), Earthquake Spectra 30, 1087–1115."""

import numpy as np

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.models.published.model import LnMotions, PublishedModel, RakeLimits, Scenarios
from shakefit.models.published.sites import soil_nonlinearity, z2p5_cb14_km
from shakefit.models.published.tables import Coefficients, ramp

_ROCK_M_S = as_floats([1100.0])
_SOIL_C, _SOIL_N = 1.88, 1.18
_AT_LEAST_PGA_BELOW_S = 0.25


def _magnitude(c: Coefficients, s: Scenarios) -> FloatArray:
    """f_mag: four straight lines."""
    bends = np.hstack([c.c2, c.c3, c.c4]) @ np.maximum(s.magnitude - as_floats([[4.5], [5.5], [6.5]]), 0)
    return as_floats(c.c0 + c.c1 * s.magnitude + bends)


def _spreading(c: Coefficients, s: Scenarios) -> FloatArray:
    """f_dis."""
    return as_floats((c.c5 + c.c6 * s.magnitude) * np.log(s.rupture_km**2 + c.c7**2) / 2)


def _mechanism(c: Coefficients, s: Scenarios) -> FloatArray:
    """f_flt."""
    reverse, normal = RakeLimits().reverse_and_normal(s.rake_deg)
    taper = ramp(s.magnitude, 4.5, 5.5)
    return c.c8 * (reverse * taper) + c.c9 * (normal * taper)


def _hanging_wall(c: Coefficients, s: Scenarios) -> FloatArray:
    """f_hng: tapers on Rx, Rrup, magnitude, depth and dip."""
    edge_km, end_km = s.width_km * np.cos(np.radians(s.dip_deg)), 62 * s.magnitude - 350
    over, beyond = s.rx_km / edge_km, (s.rx_km - edge_km) / (end_km - edge_km)
    across = np.where(
        over < 1, c.h1 + (c.h2 + c.h3 * over) * over, np.maximum(c.h4 + (c.h5 + c.h6 * beyond) * beyond, 0)
    )
    nearness = 1 - np.divide(s.joyner_boore_km, s.rupture_km, out=np.zeros(len(over)), where=s.rupture_km > 0)
    depth = np.where(s.ztor_km <= 16.66, 1 - 0.06 * s.ztor_km, 0)
    tapers = (s.rx_km >= 0) * nearness * ramp(s.magnitude, 5.5, 6.5) * depth * (90 - s.dip_deg) / 45
    return as_floats(c.c10 * across * (1 + c.a2 * (s.magnitude - 6.5)) * tapers)


def _hypocentre(c: Coefficients, s: Scenarios) -> FloatArray:
    """f_hyp."""
    return as_floats((c.c17 + (c.c18 - c.c17) * ramp(s.magnitude, 5.5, 6.5)) * np.clip(s.depth_km - 7, 0, 13))


def _dip(c: Coefficients, s: Scenarios) -> FloatArray:
    """f_dip."""
    return c.c19 * (ramp(s.magnitude, 5.5, 4.5) * s.dip_deg)


def _attenuation(c: Coefficients, s: Scenarios, region: str) -> FloatArray:
    """f_atn."""
    regional = {"italy": c.dc20_italy_japan, "japan": c.dc20_italy_japan, "china": c.dc20_china}
    return as_floats((c.c20 + regional.get(region, c.dc20_global)) * np.maximum(s.rupture_km - 80, 0))


def _linear_site(c: Coefficients, vs30_m_s: FloatArray, japan: bool) -> FloatArray:
    """The linear part of f_site."""
    ln_ratio, soil = np.log(vs30_m_s) - np.log(c.k1), c.k2 * _SOIL_N
    site = (c.c11 + soil) * ln_ratio
    if japan:
        site += (c.c13 + soil) * ln_ratio + (c.c12 + soil) * np.minimum(np.log(vs30_m_s / 200), 0)
    return as_floats(site)


def _basin(c: Coefficients, z2p5_km: FloatArray, japan: bool) -> FloatArray:
    """f_sed: sediments under 1 km deep, and basins over 3 km."""
    deep = np.exp(-0.75) * (1 - np.exp(-0.25 * np.maximum(z2p5_km - 3, 0)))
    return as_floats((c.c14 + c.c15 * japan) * np.minimum(z2p5_km - 1, 0) + c.c16 * c.k3 * deep)


def _source_and_path(c: Coefficients, s: Scenarios, region: str) -> FloatArray:
    source = _magnitude(c, s) + _mechanism(c, s) + _hanging_wall(c, s) + _hypocentre(c, s) + _dip(c, s)
    return source + _spreading(c, s) + _attenuation(c, s, region)


def _site(c: Coefficients, s: Scenarios, rock_pga_g: FloatArray, japan: bool) -> tuple[FloatArray, FloatArray]:
    """f_site + f_sed, and α, its slope on the rock's ln PGA."""
    z2p5_km = np.where(np.isnan(s.z2p5_km), z2p5_cb14_km(s.vs30_m_s, japan), s.z2p5_km)
    nonlinear, slope = soil_nonlinearity(np.log(s.vs30_m_s) - np.log(c.k1), rock_pga_g, c.k2, _SOIL_C, _SOIL_N)
    return _linear_site(c, s.vs30_m_s, japan) + nonlinear + _basin(c, z2p5_km, japan), slope


def _rock_deviations(c: Coefficients, s: Scenarios) -> tuple[FloatArray, FloatArray]:
    """τ and φ beneath the soil."""
    large = ramp(s.magnitude, 4.5, 5.5)
    return c.tau1 + (c.tau2 - c.tau1) * large, np.sqrt((c.phi1 + (c.phi2 - c.phi1) * large) ** 2 - c.phi_af**2)


def _equations(c: Coefficients, s: Scenarios, region: str) -> LnMotions:
    pga, japan = MODEL.coefficients.pga, region == "japan"
    ln_pga = _source_and_path(pga, s, region)
    rock_site = _linear_site(pga, _ROCK_M_S, japan) + _basin(pga, z2p5_cb14_km(_ROCK_M_S, japan), japan)
    rock_pga_g = np.exp(ln_pga + rock_site)
    site, slope = _site(c, s, rock_pga_g, japan)
    median = _source_and_path(c, s, region) + site
    short = ((c.period > 0) & (c.period < _AT_LEAST_PGA_BELOW_S)).ravel()
    median[short] = np.maximum(median[short], ln_pga + _site(pga, s, rock_pga_g, japan)[0])
    tau_variance, phi_variance = (
        own**2 + (passed := slope * of_pga) * (passed + 2 * c.rho * own)
        for own, of_pga in zip(_rock_deviations(c, s), _rock_deviations(pga, s), strict=True)
    )
    return LnMotions(median, np.sqrt(tau_variance), np.sqrt(phi_variance + c.phi_af**2))


MODEL: PublishedModel = PublishedModel(
    "CB14",
    "Campbell & Bozorgnia (2014)",
    _equations,
    inputs=(
        *("magnitude", "rake_deg", "dip_deg", "ztor_km", "width_km", "depth_km"),
        *("rupture_km", "joyner_boore_km", "rx_km", "vs30_m_s", "z2p5_km"),
    ),
    ranges={
        "magnitude": (3.3, 8.5),
        "rupture_km": (0, 300),
        "vs30_m_s": (150, 1500),
        "depth_km": (0, 20),
        "dip_deg": (15, 90),
        "z2p5_km": (0, 10),
    },
    regions=("california", "china", "italy", "japan", "taiwan"),
)
