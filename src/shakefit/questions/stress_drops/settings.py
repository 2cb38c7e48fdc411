"""Stress-drop distributions."""

from typing import Self

from pydantic import Field, model_validator

from shakefit.core.config.base import Section
from shakefit.core.config.physics import Physics


class StressDropSettings(Section):
    """Stress-drop distributions."""

    k: float | None = Field(
        None, gt=0, description="The k in f0 = kβ/r behind the catalog's stress drops. null: its layout's, if known."
    )
    shear_velocity_km_s: float | None = Field(
        None, gt=0, description="The β behind the catalog's stress drops. null: its layout's, if known."
    )
    target_k: float | None = Field(
        None, gt=0, description="Convert stress drops to this k (Brune 0.372, Madariaga 0.21). null: leave them."
    )
    target_shear_velocity_km_s: float | None = Field(
        None, gt=0, description="Convert stress drops to this β. null: leave them."
    )
    lower_bound_mpa: float | None = Field(
        None,
        gt=0,
        description="Where the two laws' likelihoods start. null: the smallest value, or the first bin edge above 0.",
    )
    upper_bound_mpa: float | None = Field(
        None, gt=0, description="Where they end. null: the largest value, or the last bin edge."
    )
    widest_log10_sd: float = Field(
        1.0, gt=0, description="The power law is preferred when it beats every log-normal up to this width."
    )
    measurement_error_log10: float | None = Field(
        None,
        gt=0,
        le=3,
        description="The standard error of log10 of a stress drop, for rows with no stress_drop_log10_error of their "
        "own. Both laws are then fitted through it. null: none.",
    )

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        if self.lower_bound_mpa and self.upper_bound_mpa and self.lower_bound_mpa >= self.upper_bound_mpa:
            raise ValueError("lower_bound_mpa must be below upper_bound_mpa")
        return self


class Settings(Section):
    physics: Physics = Physics()
    stress_drops: StressDropSettings = StressDropSettings()
