"""The bias, scatter, terms and trends of each model's residuals."""

import math
from dataclasses import dataclass, field

import pandas as pd

from shakefit.questions.result import Csv, Parquet, Result, Summarised


@dataclass(frozen=True)
class Statistics:
    """Of one model's valid rows, in natural logs. `note` says why a value is None."""

    n: int
    n_left_out: int
    n_events: int
    n_stations: int
    bias: float | None = None
    bias_low: float | None = None
    bias_high: float | None = None
    tau: float | None = None
    tau_low: float | None = None
    tau_high: float | None = None
    phi_s2s: float | None = None
    phi_s2s_low: float | None = None
    phi_s2s_high: float | None = None
    phi_ss: float | None = None
    phi_ss_low: float | None = None
    phi_ss_high: float | None = None
    sigma: float | None = None
    sigma_low: float | None = None
    sigma_high: float | None = None
    bias_se: float | None = None
    phi_component: float | None = None
    mean: float | None = None
    rmse: float | None = None
    within_factor_2: float = math.nan
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class ModelStatistics(Statistics):
    paper_range: Statistics
    groups: dict[str, Statistics] | None


ByMeasureAndModel = dict[str, dict[str, ModelStatistics]]


@dataclass(frozen=True)
class Terms(Result):
    """`leading` names, for each measure, the model whose residuals are shown in detail."""

    residuals: Summarised[ByMeasureAndModel] = field(default_factory=dict)
    leading: dict[str, str] = field(default_factory=dict)
    residual_statistics: Csv | None = None
    event_terms: Csv | None = None
    station_terms: Csv | None = None
    model_ranking: Csv | None = None
    residual_statistics_by_group: Csv | None = None
    residual_trends: Csv | None = None
    residual_trend_curves: Csv | None = None
    residual_parts: Parquet | None = None
    worst_records: Csv | None = None
    residual_normality: Csv | None = None
    quantiles: pd.DataFrame | None = None
