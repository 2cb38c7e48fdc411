"""Atkinson & Boore (2006), BSSA 96, 2181–2205, for eastern North America, at their stress parameter of 140 bar."""

import numpy as np

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.core.units import GRAVITY_CM_S2
from shakefit.models.published.model import LN_10, LnMotions, PublishedModel, Scenarios, ln_from_log10_cgs
from shakefit.models.published.tables import Coefficients, ramp, table

_HARD_ROCK_M_S, _BOUNDARY_M_S = 2000.0, 760.0
_NEAREST_KM = 1.0
_SIGMA_LOG10 = 0.30


def _log10_on_rock(c: Coefficients, s: Scenarios) -> FloatArray:
    """In cm/s² or cm/s. Spreading has hinges at 10, 70 and 140 km."""
    m, distance_km = s.magnitude, np.maximum(s.rupture_km, _NEAREST_KM)
    near = (c.c8 + c.c9 * m) * np.maximum(np.log10(10 / distance_km), 0)
    middle = (c.c4 + c.c5 * m) * np.log10(np.minimum(distance_km, 70))
    far = (c.c6 + c.c7 * m) * np.maximum(np.log10(distance_km / 140), 0)
    return as_floats(c.c1 + c.c2 * m + c.c3 * m**2 + near + middle + far + c.c10 * distance_km)


def _ln_shaking(pga_g: FloatArray) -> FloatArray:
    """ln(PGA/0.1 g), and that of 0.06 g in weak shaking.

    The paper has a corner there. Its verification table has the cubic from 0.03 to 0.09 g of Boore & Atkinson (2008),
    whose site term this is.
    """
    floor, span, rise = np.log(0.06 / 0.1), np.log(0.09 / 0.03), np.log(0.09 / 0.06)
    x = ramp(np.log(pga_g), np.log(0.03), np.log(0.09))
    return np.where(x < 1, floor + (3 * rise - span) * x**2 + (span - 2 * rise) * x**3, np.log(pga_g / 0.1))


def _soil(c: Coefficients, s: Scenarios, boundary_pga_cm_s2: FloatArray) -> FloatArray:
    """In ln, against the B/C boundary."""
    ln_vs30 = np.log(s.vs30_m_s)
    soft, stiff = ramp(ln_vs30, np.log(300), np.log(180)), ramp(ln_vs30, np.log(_BOUNDARY_M_S), np.log(300))
    nonlinear = (c.b2 * stiff + (c.b1 - c.b2) * soft) * _ln_shaking(boundary_pga_cm_s2 / GRAVITY_CM_S2)
    return as_floats(c.blin * np.log(s.vs30_m_s / _BOUNDARY_M_S) + nonlinear)


def _equations(c: Coefficients, s: Scenarios, region: str) -> LnMotions:
    soil = _soil(table("ab06_site").at(c.period), s, 10 ** _log10_on_rock(MODEL.coefficients.pga, s))
    hard_rock = _log10_on_rock(table("ab06_hard_rock").at(c.period), s)
    log10 = np.where(s.vs30_m_s >= _HARD_ROCK_M_S, hard_rock, _log10_on_rock(c, s) + soil / LN_10)
    return LnMotions(ln_from_log10_cgs(c, log10), sigma=np.full(log10.shape, _SIGMA_LOG10 * LN_10))


MODEL: PublishedModel = PublishedModel(
    "AB06",
    "Atkinson & Boore (2006)",
    _equations,
    inputs=("magnitude", "rupture_km", "vs30_m_s"),
    ranges={"magnitude": (3.5, 8), "rupture_km": (0, 1000)},
    limits={"magnitude": (-np.inf, 8.5)},  # Its parabola turns down.
    notes=("the stress parameter is the authors' 14 MPa (140 bar)", "a rupture distance under 1 km counts as 1 km"),
)
