"""One earthquake and site, and the quantities that several models share."""

import math
from dataclasses import dataclass
from typing import Any

from shakefit.models import hanks, source
from shakefit.models.rvt import RvtModel
from shakefit.models.trifunac_1973 import Dislocation, eta_max
from shakefit.models.trifunac_1997.regression import SOILS, Site
from shakefit.questions.scenario.calibrated import Calibrated
from shakefit.questions.scenario.settings import Settings


@dataclass(frozen=True)
class Scenario:
    """`distance_km` is hypocentral. The stress drop, the medium and the soil are those of `settings`."""

    magnitude: float
    distance_km: float
    settings: Settings
    depth_km: float | None = None
    rupture_km: float | None = None
    vs30_m_s: float | None = None
    mechanism: str | None = None
    vertical: bool = False
    probability: float = 0.5
    calibrated: Calibrated | None = None

    @property
    def moment_nm(self) -> float:
        return float(source.moment_from_magnitude_nm(self.magnitude, self.settings.physics.moment_constant))

    @property
    def stress_drop_mpa(self) -> float:
        return self.settings.physics.reference_stress_drop_mpa

    @property
    def medium(self) -> source.Medium:
        physics = self.settings.physics
        return source.Medium(physics.density_g_cm3, physics.shear_velocity_km_s, physics.quality_factor)

    @property
    def corner_frequency_hz(self) -> float:
        return float(source.corner_frequency_hz(self.moment_nm, self.stress_drop_mpa, self.medium))

    @property
    def f_max_hz(self) -> float:
        return float(hanks.f_max_hz(self.distance_km, self.medium, self.settings.physics.f_max_hz))

    @property
    def closest_km(self) -> float:
        return self.distance_km if self.rupture_km is None else self.rupture_km

    @property
    def focal_depth_km(self) -> float:
        assumed_km = min(self.settings.spectra.focal_depth_km, self.distance_km)
        return assumed_km if self.depth_km is None else self.depth_km

    @property
    def epicentral_km(self) -> float:
        return math.sqrt(self.distance_km**2 - self.focal_depth_km**2)

    @property
    def dislocation(self) -> Dislocation:
        return Dislocation.from_moment(self.moment_nm, self.stress_drop_mpa, self.medium)

    @property
    def radii_away(self) -> float:
        return self.closest_km / float(self.dislocation.radius_km)

    @property
    def eta(self) -> float:
        return eta_max(self.settings.spectra.fault_geometry, self.settings.spectra.ellipse_factor)

    @property
    def site(self) -> Site:
        spectra = self.settings.spectra
        return Site(spectra.sediment_depth_km, SOILS.index(spectra.soil), self.vertical)

    @property
    def rvt_models(self) -> dict[str, tuple[RvtModel, float]]:
        """The random-vibration models by name, each with the distance that it takes."""
        medium = self.settings.physics.model_dump(exclude={"reference_stress_drop_mpa", "moment_constant"})
        reference = RvtModel(self.stress_drop_mpa, **medium, **self.settings.residuals.brune_rvt.model_dump())
        models = {"brune_rvt": (reference, self.distance_km)}
        return models | ({"calibrated": (self.calibrated.model, self.closest_km)} if self.calibrated else {})

    def described(self) -> dict[str, Any]:
        return {
            "magnitude": self.magnitude,
            "moment_nm": self.moment_nm,
            "hypocentral_km": self.distance_km,
            "epicentral_km": self.epicentral_km,
            "depth_km": self.focal_depth_km,
            "rupture_km": self.rupture_km,
            "stress_drop_mpa": self.stress_drop_mpa,
            "vs30_m_s": self.vs30_m_s,
            "mechanism": self.mechanism,
            "vertical": self.vertical,
            "probability": self.probability,
            **self.settings.physics.model_dump(exclude={"reference_stress_drop_mpa"}),
            **self.settings.residuals.brune_rvt.model_dump(),
            **self.settings.spectra.model_dump(exclude={"focal_depth_km"}),
        }
