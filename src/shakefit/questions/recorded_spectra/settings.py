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

    soil: Soil = Field(
        "rock", description="The soil under the stations: rock, stiff or deep. A column of this name wins."
    )
    sediment_depth_km: float = Field(
        0.0,
        ge=0,
        le=MAX_SEDIMENT_DEPTH_KM,
        description="The depth of sediments under the stations. A column of this name wins.",
    )
    focal_depth_km: float = Field(
        10.0, ge=0, le=800, description="The focal depth that Trifunac's regression takes where a record has none."
    )
    fault_geometry: FaultGeometry = Field(
        "circular",
        description="The fault's shape in the near-field spectrum: circular, elliptical, dip_slip or strike_slip.",
    )
    ellipse_factor: float = Field(
        1.5,
        ge=1,
        le=2,
        description="Trifunac's factor ν for an elliptical fault, from 1 to 2. The rise time goes as 2/ν.",
    )
    size_model: int = Field(
        3, ge=1, le=4, description="Which of the four source-size models gives length and width from magnitude."
    )
    asperity_area_km2: float = Field(16.0, gt=0, description="The area of the largest single asperity.")
    shape_factor: Literal["empirical", "circular", "dip_slip", "strike_slip_surface", "strike_slip_buried"] = Field(
        "empirical",
        description=(
            "The factor in mean slip = factor × strain drop × width: empirical (Trifunac's own), circular, dip_slip, "
            "strike_slip_surface or strike_slip_buried."
        ),
    )
    rigidity: Literal["medium", "paper"] = Field(
        "medium",
        description=(
            "The rigidity between stress and strain: medium takes it from the density and the shear-wave speed, and "
            "paper takes Trifunac's 40 GPa at magnitude 3 to 10 GPa at 6."
        ),
    )


class Settings(Section):
    physics: Physics = Physics()
    spectra: SpectraSettings = SpectraSettings()
