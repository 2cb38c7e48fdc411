"""b-values of seismicity catalogs."""

from contextlib import suppress
from typing import Any, Literal

from pydantic import Field, field_validator

from shakefit.core.config.base import Section
from shakefit.core.config.physics import Physics

_MC_METHODS = ("b_stability", "maximum_curvature")
_LARGEST_MC = 12
_FINEST_BIN = 0.001


class BValueSettings(Section):
    """b-values of seismicity catalogs."""

    mc: float | Literal["b_stability", "maximum_curvature"] = Field(
        "b_stability",
        description="The magnitude of completeness, Mc, or the way to find it: b_stability or maximum_curvature.",
    )
    bin_width: float | None = Field(
        None,
        ge=0,
        le=1,
        description="Round magnitudes to this step. With 0 they are continuous, and with null the step is detected.",
    )
    estimator: Literal["maximum_likelihood", "b_positive"] = Field(
        "maximum_likelihood", description="Which b is the result: maximum_likelihood, or b_positive for aftershocks."
    )
    min_events: int = Field(
        30, ge=3, description="The fewest magnitudes, or rises in magnitude, that a b-value is fitted to."
    )
    stability_range: float = Field(0.5, gt=0, le=5, description="The span of Mc over which b must be stable.")
    curvature_correction: float = Field(
        0.2, ge=0, le=5, description="Maximum curvature adds this to the commonest magnitude to give Mc."
    )
    min_difference: float = Field(0.2, gt=0, le=5, description="The smallest rise in magnitude that b-positive counts.")
    window_events: int = Field(100, ge=10, description="The fewest earthquakes in a window of b against time.")
    years: float | None = Field(
        None,
        gt=0,
        description="The time that the catalog covers. With null, it runs from the first earthquake to the last.",
    )
    resamples: int = Field(
        200,
        ge=0,
        le=10_000,
        description="The number of bootstrap samples for the error of Mc. With 0, there is no bootstrap.",
    )
    seed: int = Field(0, ge=0, description="The seed of the bootstrap.")

    @field_validator("mc", mode="before")
    @classmethod
    def _is_magnitude_or_method(cls, mc: Any) -> Any:
        if mc in _MC_METHODS:
            return mc
        # A config file's numbers arrive as text.
        with suppress(ValueError):
            if abs(magnitude := float(str(mc))) <= _LARGEST_MC:
                return magnitude
        raise ValueError(f"{mc!r} is neither a magnitude nor one of {', '.join(_MC_METHODS)}")

    @field_validator("bin_width")
    @classmethod
    def _is_not_too_fine(cls, width: float | None) -> float | None:
        if width and width < _FINEST_BIN:
            raise ValueError(f"{width:g} is finer than {_FINEST_BIN}; use 0 for continuous magnitudes")
        return width


class Settings(Section):
    physics: Physics = Physics()
    b_value: BValueSettings = BValueSettings()
