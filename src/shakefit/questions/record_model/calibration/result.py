"""The calibrated model, and its score."""

from dataclasses import dataclass

import pandas as pd

from shakefit.models.rvt import RvtModel
from shakefit.questions.result import Csv, Result, Summarised


@dataclass(frozen=True)
class HeldOutScore:
    """Errors in natural logs, all on the same rows. Each other model is spared its own mean bias."""

    folds: int
    n: int
    rmse: float
    mean_error: float
    rmse_without_bias: dict[str, float]


@dataclass(frozen=True)
class CalibrationSummary:
    measure: str
    n: int
    parameters: RvtModel
    intervals: dict[str, tuple[float, float]]
    status: dict[str, str]
    converged: bool
    moment_constant: float
    magnitude_range: tuple[float, float]
    distance_range_km: tuple[float, float]
    max_distance_km: float
    rows_with_rupture_distance: int
    rows_with_vs30: int
    weigh_by_station: bool
    held_out: HeldOutScore | None = None


@dataclass(frozen=True)
class Calibration(Result):
    calibration: Summarised[CalibrationSummary]
    calibration_parameters: Csv
    calibration_trade_offs: Csv
    curves: pd.DataFrame | None
