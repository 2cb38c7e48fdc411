"""Trifunac's spectra and asperities."""

from typing import Literal

from pydantic import Field

from shakefit.core.config.base import Section
from shakefit.core.config.physics import Physics

MAX_SEDIMENT_DEPTH_KM = 20

Soil = Literal["rock", "stiff", "deep"]
FaultGeometry = Literal["circular", "elliptical", "dip_slip", "strike_slip"]


class SpectraSettings(Section):
    """Trifunac's spectra and asperities."""

    soil: Soil = Field("rock", description="Soil under the stations: rock, stiff or deep. A column `soil` wins.")
    sediment_depth_km: float = Field(
        0.0,
        ge=0,
        le=MAX_SEDIMENT_DEPTH_KM,
        description="Depth of sediments under the stations. A column of this name wins.",
    )
    focal_depth_km: float = Field(
        10.0, ge=0, le=800, description="Focal depth for the regression's attenuation, where none is given."
    )
    fault_geometry: FaultGeometry = Field(
        "circular", description="For the near-field spectrum: circular, elliptical, dip_slip or strike_slip."
    )
    ellipse_factor: float = Field(1.5, ge=1, le=2, description="ν of an elliptical fault, whose η is 2/ν.")
    size_model: int = Field(
        3, ge=1, le=4, description="Which of the four source-size models gives length and width from magnitude."
    )
    asperity_area_km2: float = Field(16.0, gt=0, description="Area of the largest single asperity, A0.")
    shape_factor: Literal["empirical", "circular", "dip_slip", "strike_slip_surface", "strike_slip_buried"] = Field(
        "empirical",
        description="C0 in ū = C0 σ W/μ: empirical (C0*), circular, dip_slip, strike_slip_surface, strike_slip_buried.",
    )
    rigidity: Literal["medium", "paper"] = Field(
        "medium", description="μ between stress and strain: medium (ρβ²), or paper (40 GPa at M 3 to 10 GPa at M 6)."
    )


class Settings(Section):
    physics: Physics = Physics()
    spectra: SpectraSettings = SpectraSettings()
