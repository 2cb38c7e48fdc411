"""The refitted random-vibration model."""

from typing import Literal, NamedTuple

from pydantic import Field, field_validator

from shakefit.core.config.base import Section
from shakefit.core.errors import suggestion
from shakefit.predictors.settings import PredictorSettings


class Parameter(NamedTuple):
    """Physical bounds, and a broad prior about a typical value. With `log`, `spread` is in natural logs."""

    symbol: str
    label: str
    low: float
    high: float
    typical: float
    spread: float
    log: bool = False


FEWEST_RECORDS = 20
PARAMETERS = {
    "stress_drop_mpa": Parameter("Δσ", "Δσ from M 5 up (MPa)", 0.01, 500, 10, 2, log=True),
    "stress_drop_slope": Parameter("Δσ's slope", "slope of log Δσ on M below M 5", -0.5, 1, 0, 0.4),
    "quality_factor": Parameter("Q", "Q at 1 Hz", 20, 5000, 300, 1, log=True),
    "quality_exponent": Parameter("η", "exponent η of Q(f)", 0, 0.9, 0.3, 0.3),
    "kappa_s": Parameter("κ", "κ (s)", 0, 0.15, 0.03, 0.03),
    "spreading_near": Parameter("near spreading", "near spreading exponent", 0.5, 2, 1, 0.4),
    "spreading_far": Parameter("far spreading", "far spreading exponent", 0, 2, 0.75, 0.5),
    "vs30_slope": Parameter("the Vs30 slope", "Vs30 slope", -1.5, 0.5, -0.4, 0.5),
    "saturation_km": Parameter("saturation", "saturation depth at M 6 (km)", 0, 40, 6, 1, log=True),
    "saturation_slope": Parameter("saturation's slope", "slope of log saturation depth on M", 0, 0.6, 0.25, 0.2),
}
"""The fields of `models.rvt.RvtModel` that are fitted."""


class CalibrationSettings(Section):
    """brune_rvt, refitted to the catalog with event and station effects, and scored on events held out."""

    enabled: bool = Field(True, description="Whether to fit the models calibrated and calibrated_held_out.")
    measure: Literal["pga", "a_rms"] | None = Field(
        None, description="The measure to fit; both are predicted. null: the one with more rows, and pga in a tie."
    )
    max_distance_km: float = Field(200.0, gt=0, description="Records farther away are neither fitted nor predicted.")
    folds: int = Field(5, ge=2, le=100, description="The number of groups of whole events that are held out in turn.")
    weigh_by_station: bool = Field(
        False, description="Let station effects weigh the fit as event effects do. Intervals allow for both either way."
    )
    fixed: dict[str, float] = Field({}, description=f"Values to hold in place of fitting: {', '.join(PARAMETERS)}.")

    @field_validator("fixed")
    @classmethod
    def _within_bounds(cls, fixed: dict[str, float]) -> dict[str, float]:
        for name, value in fixed.items():
            if name not in PARAMETERS:
                raise ValueError(f"'{name}' is not a parameter of the model. {suggestion(name, PARAMETERS)}")
            bounds = PARAMETERS[name]
            if not bounds.low <= value <= bounds.high:
                raise ValueError(f"{name} must lie between {bounds.low:g} and {bounds.high:g}, but is {value:g}.")
        return fixed


class Settings(PredictorSettings):
    calibration: CalibrationSettings = CalibrationSettings()
