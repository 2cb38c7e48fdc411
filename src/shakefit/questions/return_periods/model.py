"""The earthquakes of a return-period study, and the zone that they fall in."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from shakefit.core.arrays import FloatArray
from shakefit.models import caputo
from shakefit.models.source import Medium, moment_from_magnitude_nm, moment_magnitude
from shakefit.questions.return_periods.settings import HazardEntry

GIVEN = "given"
ENGINEERING_MAGNITUDE = 4.0
"""The smallest magnitude of the records that the a_rms formula was tested on."""
_Z_95 = 1.96


@dataclass(frozen=True)
class Parameter:
    """`limits` are its 95% interval, where that is not simply two standard errors either way."""

    value: float
    se: float | None = None
    source: str = GIVEN
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class HazardModel:
    """`rate` is the zone's yearly number above `rate_magnitude`; both are absent where the entry gives D."""

    entry: HazardEntry
    nu: Parameter
    alpha: Parameter
    min_stress_drop: Parameter
    max_stress_drop: Parameter
    rate: Parameter | None
    rate_magnitude: float | None

    @property
    def zone(self) -> caputo.Zone:
        entry = self.entry
        radii = entry.inner_radius_km, entry.outer_radius_km
        return caputo.Zone(*(float(np.hypot(entry.distance_km or radius or 0.0, entry.depth_km)) for radius in radii))

    @property
    def k_cgs(self) -> float:
        medium = Medium(density_g_cm3=self.entry.density_g_cm3, quality_factor=self.entry.quality_factor)
        return caputo.acceleration_constant_cgs(medium)

    @property
    def min_magnitude(self) -> float | None:
        """Carried down to any size, a rate gives exceedances from microearthquakes, for which eq 5 fails."""
        return ENGINEERING_MAGNITUDE if self.entry.min_magnitude is None and self.rate else self.entry.min_magnitude

    def moment_nm(self, magnitude: float | None) -> float:
        return 0.0 if magnitude is None else float(moment_from_magnitude_nm(magnitude, self.entry.moment_constant))

    @property
    def largest_magnitude(self) -> float:
        moment_nm = caputo.crack_moment_nm(self.max_stress_drop.value, self.entry.max_size_km)
        return float(moment_magnitude(moment_nm, self.entry.moment_constant))

    @property
    def largest_a_rms_cm_s2(self) -> float:
        return caputo.largest_a_rms_cm_s2(self.population(), self.zone, self.k_cgs)

    @property
    def smallest_source(self) -> tuple[float, float]:
        """Radius in km and magnitude of the least earthquake that gives the level: largest stress drop, nearest."""
        p2 = self.max_stress_drop.value
        size_km = float(caputo.size_reaching_km(self.entry.a_rms_cm_s2, p2, self.zone.nearest_km, self.k_cgs))
        return size_km, float(moment_magnitude(caputo.crack_moment_nm(p2, size_km), self.entry.moment_constant))

    def rate_per_year(self, levels_cm_s2: ArrayLike, population: caputo.Population) -> FloatArray:
        return caputo.exceedance_rate_per_year(levels_cm_s2, population, self.zone, self.k_cgs)

    def population(self, **changes: float) -> caputo.Population:
        """The zone's earthquakes, with any fields changed before the density is scaled to the rate or to D."""
        shape = caputo.Population(
            self.nu.value,
            self.alpha.value,
            self.min_stress_drop.value,
            self.max_stress_drop.value,
            self.entry.max_size_km,
            self.entry.min_size_km,
            self.moment_nm(self.min_magnitude),
        )
        shape = replace(shape, **changes)
        if self.rate:
            return shape.with_rate(self.rate.value, self.moment_nm(self.rate_magnitude))
        assert self.entry.log10_d_cgs is not None
        return shape.with_d(self.entry.log10_d_cgs)

    def drawn_populations(self, rng: np.random.Generator) -> Iterator[caputo.Population]:
        """Independent draws: α is normal, and ν − 1 and the rate, which must stay positive, are log-normal."""
        assert self.rate is not None
        for z_nu, z_alpha, z_rate in rng.standard_normal((self.entry.draws, 3)):
            nu = self._nu_at(z_nu)
            population = self.population(nu=nu, alpha=self.alpha.value + (self.alpha.se or 0) * z_alpha)
            yield replace(
                population, scale=population.scale * _log_normal_factor(self.rate.value, self.rate.se, z_rate)
            )

    def _nu_at(self, z: float) -> float:
        excess = self.nu.value - 1
        if self.nu.limits is None or self.nu.limits[0] <= 1:
            return 1 + excess * _log_normal_factor(excess, self.nu.se, z)
        # Each side has its own width, so that the draws' middle 95% is the interval.
        return 1 + excess * float(((self.nu.limits[int(z > 0)] - 1) / excess) ** (abs(z) / _Z_95))


def ring_area_km2(entry: HazardEntry) -> float | None:
    if entry.inner_radius_km is None or entry.outer_radius_km is None:
        return None
    return float(np.radians(entry.sector_deg) / 2 * (entry.outer_radius_km**2 - entry.inner_radius_km**2))


def _log_normal_factor(value: float, se: float | None, z: float) -> float:
    return float(np.exp(z * np.sqrt(np.log1p(((se or 0) / value) ** 2))))
