"""Stress-drop distributions."""

from typing import Self

from pydantic import Field, model_validator

from shakefit.core.config.base import Section
from shakefit.core.config.physics import Physics


class StressDropSettings(Section):
    """Stress-drop distributions."""

    k: float | None = Field(
        None,
        gt=0,
        description=(
            "The constant k behind the catalog's stress drops, in corner frequency = k × shear-wave speed / radius. "
            "With null, it is the layout's, if known."
        ),
    )
    shear_velocity_km_s: float | None = Field(
        None, gt=0, description="The shear-wave speed behind them. With null, it is the layout's, if known."
    )
    target_k: float | None = Field(
        None,
        gt=0,
        description=(
            "Convert the stress drops to this k: 0.372 for Brune, 0.21 for Madariaga. With null, they stay as they are."
        ),
    )
    target_shear_velocity_km_s: float | None = Field(
        None, gt=0, description="Convert the stress drops to this shear-wave speed. With null, they stay as they are."
    )
    lower_bound_mpa: float | None = Field(
        None,
        gt=0,
        description=(
            "Where the range of the two laws starts. With null, it is the smallest value, or the first bin edge above "
            "0."
        ),
    )
    upper_bound_mpa: float | None = Field(
        None, gt=0, description="Where that range ends. With null, it is the largest value, or the last bin edge."
    )
    widest_log10_sd: float = Field(
        1.0,
        gt=0,
        description=(
            "To be preferred, the power law must beat every log-normal up to this standard deviation in log10."
        ),
    )
    measurement_error_log10: float | None = Field(
        None,
        gt=0,
        le=3,
        description=(
            "The standard error of log10 of a stress drop, for rows with no stress_drop_log10_error of their own. "
            "Both laws then allow for it."
        ),
    )

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        if self.lower_bound_mpa and self.upper_bound_mpa and self.lower_bound_mpa >= self.upper_bound_mpa:
            raise ValueError("lower_bound_mpa must be below upper_bound_mpa")
        return self


class Settings(Section):
    physics: Physics = Physics()
    stress_drops: StressDropSettings = StressDropSettings()
