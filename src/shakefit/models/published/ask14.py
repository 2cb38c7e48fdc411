"""Abrahamson, Silva & Kamai (2014), Earthquake Spectra 30, 1025–1055, for main shocks."""

import numpy as np

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.models.published.model import LnMotions, PublishedModel, RakeLimits, Scenarios
from shakefit.models.published.sites import soil_nonlinearity, z1p0_ask14_km
from shakefit.models.published.tables import Coefficients, ramp

_ROCK_M_S = as_floats([1180.0])
_PHI_AMPLIFICATION = 0.4


def _magnitude_and_distance(c: Coefficients, s: Scenarios) -> FloatArray:
    """f1. Below M2 the spreading and the parabola are held, and the small events' own slope takes over."""
    held, below = np.maximum(s.magnitude, c.m2), np.minimum(s.magnitude - c.m2, 0)
    excess = held - c.m1
    scaling = np.where(excess > 0, c.a5, c.a4) * excess + c.a8 * (8.5 - held) ** 2 + (c.a6 + c.a7 * below) * below
    saturation_km = 1 + (c.c4 - 1) * ramp(s.magnitude, 4, 5)
    ln_distance = np.log(s.rupture_km**2 + saturation_km**2) / 2
    return as_floats(c.a1 + scaling + (c.a2 + c.a3 * excess) * ln_distance + c.a17 * s.rupture_km)


def _mechanism(c: Coefficients, s: Scenarios) -> FloatArray:
    """f7 and f8."""
    reverse, normal = RakeLimits().reverse_and_normal(s.rake_deg)
    taper = ramp(s.magnitude, 4, 5)
    return c.a11 * (reverse * taper) + c.a12 * (normal * taper)


def _hanging_wall(c: Coefficients, s: Scenarios) -> FloatArray:
    """f4: five tapers, on dip, magnitude, distance across strike, depth, and distance along strike."""
    dip = (90 - np.maximum(s.dip_deg, 30)) / 45
    excess = s.magnitude - 6.5
    magnitude = np.where(excess > -1, 1 + 0.2 * excess - 0.8 * np.minimum(excess, 0) ** 2, 0)
    widths = s.rx_km / (s.width_km * np.cos(np.radians(s.dip_deg)))
    across = np.where(widths < 1, 0.25 + 1.5 * widths - 0.75 * widths**2, ramp(widths, 3, 1))
    depth = 1 - np.minimum(s.ztor_km, 10) ** 2 / 100
    along = ramp(s.ry0_km - s.rx_km * np.tan(np.radians(20)), 5, 0)
    return as_floats(c.a13 * np.where(s.rx_km > 0, dip * magnitude * across * depth * along, 0))


def _rupture_depth(c: Coefficients, s: Scenarios) -> FloatArray:
    """f6."""
    return c.a15 * ramp(s.ztor_km, 0, 20)


def _regional_attenuation(c: Coefficients, s: Scenarios, region: str) -> FloatArray | float:
    slopes = {"taiwan": c.a25, "china": c.a28, "japan": c.a29}
    return slopes[region] * s.rupture_km if region in slopes else 0.0


def _ln_speed_ratio(c: Coefficients, vs30_m_s: FloatArray) -> FloatArray:
    """ln(V*/V_lin), where V* is Vs30 up to the speed V1 beyond which it no longer matters."""
    v1_m_s = np.where(c.period >= 3, 800, 1500 * (np.maximum(c.period, 0.5) / 0.5) ** -0.35)
    return as_floats(np.minimum(np.log(vs30_m_s), np.log(v1_m_s)) - np.log(c.vlin))


def _between_bins(vs30_m_s: FloatArray, by_centre: dict[int, FloatArray]) -> FloatArray:
    """Coefficients that are given for bins of Vs30, linear between the bins' centres."""
    shares = [np.interp(vs30_m_s, list(by_centre), row) for row in np.eye(len(by_centre))]
    return as_floats(np.hstack(list(by_centre.values())) @ np.array(shares))


def _linear_site(c: Coefficients, vs30_m_s: FloatArray, region: str) -> FloatArray:
    """The linear part of f5, with Taiwan's f12 or Japan's f13."""
    site = (c.a10 + c.b * c.n + c.a31 * (region == "taiwan")) * _ln_speed_ratio(c, vs30_m_s)
    if region != "japan":
        return site
    bins = {150: c.a36, 250: c.a37, 350: c.a38, 450: c.a39, 600: c.a40, 850: c.a41, 1150: c.a42}
    return site + _between_bins(vs30_m_s, bins)


def _basin(c: Coefficients, s: Scenarios, region: str) -> FloatArray:
    """f10."""
    ln_ratio = np.log((s.z1p0_km + 0.01) / (z1p0_ask14_km(s.vs30_m_s, region == "japan") + 0.01))
    slope = _between_bins(s.vs30_m_s, {150: c.a43, 250: c.a44, 400: c.a45, 700: c.a46})
    return as_floats(slope * np.nan_to_num(ln_ratio))


def _linear_phi(c: Coefficients, s: Scenarios, region: str) -> FloatArray:
    if region == "japan":
        return c.s5 + (c.s6 - c.s5) * ramp(s.rupture_km, 30, 80)
    large, measured = ramp(s.magnitude, 4, 6), s.vs30_measured == 1
    return np.where(measured, c.s1m + (c.s2m - c.s1m) * large, c.s1e + (c.s2e - c.s1e) * large)


def _equations(c: Coefficients, s: Scenarios, region: str) -> LnMotions:
    source = _mechanism(c, s) + _hanging_wall(c, s) + _rupture_depth(c, s)
    base = _magnitude_and_distance(c, s) + source + _regional_attenuation(c, s, region)
    rock_g = np.exp(base + _linear_site(c, _ROCK_M_S, region))
    nonlinear, slope = soil_nonlinearity(np.log(s.vs30_m_s) - np.log(c.vlin), rock_g, c.b, c.c, c.n)
    median = base + _linear_site(c, s.vs30_m_s, region) + nonlinear + _basin(c, s, region)
    # Soil that yields passes on only a part of the scatter in the rock beneath it.
    passed = 1 + slope
    tau = (c.s3 + (c.s4 - c.s3) * ramp(s.magnitude, 5, 7)) * passed
    rock_variance = _linear_phi(c, s, region) ** 2 - _PHI_AMPLIFICATION**2
    return LnMotions(median, tau, np.sqrt(rock_variance * passed**2 + _PHI_AMPLIFICATION**2))


MODEL = PublishedModel(
    "ASK14",
    "Abrahamson, Silva & Kamai (2014)",
    _equations,
    inputs=(
        *("magnitude", "rake_deg", "dip_deg", "ztor_km", "width_km", "rupture_km", "rx_km", "ry0_km"),
        *("vs30_m_s", "vs30_measured", "z1p0_km"),
    ),
    ranges={"magnitude": (3, 8.5), "rupture_km": (0, 300), "vs30_m_s": (180, 1000)},
    regions=("california", "china", "italy", "japan", "taiwan"),
    notes=("every earthquake counts as a main shock",),
)
