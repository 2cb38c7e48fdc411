"""Slip against length."""

from pydantic import Field

from shakefit.core.config.base import Section
from shakefit.core.config.physics import Physics


class ShapeFactors(Section):
    """C in Δσ = C μ ū / W, by mechanism."""

    strike_slip: float = Field(0.3, gt=0, description="Scholz's value.")
    thrust: float = Field(0.6, gt=0, description="Scholz's value.")
    normal: float = Field(0.6, gt=0, description="Scholz gives none; this is his value for the other dip slip.")
    other: float = Field(0.45, gt=0, description="Oblique or unknown. Scholz gives none; this is midway.")


class ScalingSettings(Section):
    """Slip against length."""

    rigidity_gpa: float = Field(30.0, gt=0, description="Rigidity μ, for static and dynamic stress drops.")
    shape_factors: ShapeFactors = Field(
        ShapeFactors(), description="C in Δσ = C μ ū / W, for ruptures whose stress drop is not given."
    )
    error_ratio: float = Field(
        1.0, gt=0, description="Error of log slip over error of log length, in the errors-in-both fit."
    )
    rigidity_tolerance: float = Field(
        1.25, gt=1, description="An outlying M0/(L W ū) is flagged once it is this factor from its mechanism's median."
    )
    seismogenic_depth_km: float = Field(
        15.0, gt=0, description="h0. A rupture is large, in Scholz's sense, once its radius passes h0 / (2 sin dip)."
    )
    dip_deg: float = Field(90.0, gt=0, le=90, description="The dip in that rule.")


class Settings(Section):
    physics: Physics = Physics()
    scaling: ScalingSettings = ScalingSettings()
