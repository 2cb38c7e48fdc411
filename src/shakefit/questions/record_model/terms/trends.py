"""Trends of the residuals with magnitude, depth, distance and Vs30, one at a time.

A line through the terms themselves would be too flat, since they are shrunk toward zero, and too sure, since records
share events and stations. So each slope and each bin's mean is a fixed effect of the crossed model.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from shakefit.core.arrays import FloatArray, IntArray, as_floats
from shakefit.core.errors import NotEstimableError
from shakefit.questions.record_model.terms.samples import Sample, stacked, with_periods
from shakefit.questions.record_model.terms.splitting import Split, Splitter
from shakefit.questions.result import Fit, Log
from shakefit.stats.crossed import CrossedFit, CrossedStructure
from shakefit.stats.regression import UPPER_QUANTILE, varies

MOST_BINS = 8
FEWEST_UNITS = 4
LINE_POINTS = 15
CLOSE_ENOUGH_SE = 0.05
"""For a trend that is not drawn, variances this near their best move a slope's interval by under 1% of its width."""

Columns = dict[str, Any]


@dataclass(frozen=True)
class Variable:
    """`part` is the part of the residual that it bears on: event, station or within_event."""

    column: str
    noun: str
    part: str
    logarithmic: bool


VARIABLES = (
    Variable("magnitude", "magnitude", "event", logarithmic=False),
    Variable("depth_km", "depth", "event", logarithmic=False),
    Variable("hypocentral_km", "distance", "within_event", logarithmic=True),
    Variable("vs30_m_s", "Vs30", "station", logarithmic=True),
)


class TrendTables:
    """The slopes, and the lines and binned means that show some of them, gathered split by split."""

    def __init__(self, splitter: Splitter, log: Log) -> None:
        self.splitter, self.log = splitter, log
        self.slopes: list[Columns] = []
        self.curves: list[pd.DataFrame] = []
        self.values = {}
        for variable in VARIABLES:
            x = splitter.rows.numbers(variable.column)
            self.values[variable] = np.log(np.where(x > 0, x, np.nan)) if variable.logarithmic else x

    def add(self, sample: Sample, split: Split, drawn: bool) -> None:
        for variable, values in self.values.items():
            x = values[sample.rows]
            if not varies(x[np.isfinite(x)]) or split.fit.phi_ss == 0:
                continue
            what = "some spectral" if sample.measure.period_s else sample.measure.title
            with self.log.attempt(f"Trend of {what} residuals with {variable.noun}"):
                slope, curve = _trend(sample, split, x, variable, self.splitter, drawn)
                key = {**sample.key, "predictor": variable.column}
                self.slopes.append({**key, "part": variable.part, "logarithmic": variable.logarithmic, **slope})
                self.curves += [pd.DataFrame(key | curve)] if drawn else []
                name = f"slope_{'ln_' * variable.logarithmic}{variable.column}"
                found = (slope[column] for column in ("slope", "se", "low", "high", "n"))
                self.log.fits.append(Fit("terms", f"{sample.measure.name} {sample.model}", "reml", name, *found))

    def frames(self) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
        return with_periods(pd.DataFrame(self.slopes)) if self.slopes else None, stacked(self.curves)


def _trend(
    sample: Sample, split: Split, by_row: FloatArray, variable: Variable, splitter: Splitter, drawn: bool
) -> tuple[Columns, Columns]:
    known, recordings, residuals = np.isfinite(by_row), split.recordings, split.residuals
    if not known.all():
        recordings, by_row, residuals = splitter.recordings(sample.rows[known]), by_row[known], residuals[known]
    if variable.part == "event" and not len(recordings.structure.event.names):
        raise NotEstimableError("Nothing says which records are of one earthquake. Give a column of event ids.")
    x, y = recordings.means(by_row), recordings.means(residuals) - split.bias
    units = _units(recordings.structure, variable)
    if (count := units.max() + 1) < FEWEST_UNITS or not varies(x):
        noun = "records" if variable.part == "within_event" else f"{variable.part}s"
        raise NotEstimableError(f"It needs at least {FEWEST_UNITS} {noun} with differing values, and has {count}.")
    design, within_se = np.array([np.ones_like(x), x]).T, 0.0 if drawn else CLOSE_ENOUGH_SE
    fit = recordings.structure.fit(y, design, start=split.fit, terms=False, within_se=within_se)
    low, high = fit.coefficient_intervals[1]
    slope = {
        "n": int(known.sum()),
        "slope": fit.coefficients[1],
        "se": fit.standard_errors[1],
        "low": low,
        "high": high,
        "degrees_of_freedom": fit.degrees_of_freedom[1],
        "p_value": fit.p_values[1],
        "change_over_range": fit.coefficients[1] * np.ptp(np.quantile(x, [0.05, 0.95])),
    }
    if not drawn:
        return slope, {}
    line, bins = _line(fit, x), _bins(recordings.structure, fit, x, y, units)
    curve = {name: np.concatenate([line[name], bins[name]]) for name in line}
    return slope, curve | {"x": np.exp(curve["x"])} if variable.logarithmic else curve


def _units(structure: CrossedStructure, variable: Variable) -> IntArray:
    """What each recording counts as for this trend: its event, its station, or itself."""
    factor = {"event": structure.event, "station": structure.station}.get(variable.part)
    return factor.codes if factor else np.arange(structure.rows)


def _estimates(kind: str, x: FloatArray, values: FloatArray, variances: FloatArray, fit: CrossedFit) -> Columns:
    reach = stdtrit(fit.degrees_of_freedom.min(), UPPER_QUANTILE) * np.sqrt(np.maximum(variances, 0))
    return {"kind": [kind] * len(x), "x": x, "value": values, "low": values - reach, "high": values + reach}


def _line(fit: CrossedFit, x: FloatArray) -> Columns:
    design = np.column_stack([np.ones(LINE_POINTS), np.linspace(x.min(), x.max(), LINE_POINTS)])
    variances = np.einsum("ij,jk,ik->i", design, fit.covariance, design)
    return _estimates("line", design[:, 1], design @ fit.coefficients, variances, fit) | {
        "units": [np.nan] * LINE_POINTS
    }


def _bins(structure: CrossedStructure, fit: CrossedFit, x: FloatArray, y: FloatArray, units: IntArray) -> Columns:
    """Generalised least-squares means in bins of equal width; a bin that holds too few units is merged."""
    of_unit = np.bincount(units, x) / np.bincount(units)
    unit_bins = _bin_numbers(of_unit)
    counts = np.bincount(unit_bins)
    members = np.eye(len(counts))[unit_bins[units]]
    weighted = structure.solve(members, fit.tau, fit.phi_s2s, fit.phi_ss)
    covariance = as_floats(np.linalg.inv(members.T @ weighted))
    centres = np.bincount(unit_bins, of_unit) / counts
    return _estimates("bin", centres, covariance @ (weighted.T @ y), covariance.diagonal(), fit) | {"units": counts}


def _bin_numbers(values: FloatArray) -> IntArray:
    fewest = int(np.clip(len(values) // (2 * MOST_BINS), 2, 5))
    ordered, edges, taken = np.sort(values), [], 0
    for edge in np.linspace(ordered[0], ordered[-1], MOST_BINS + 1)[1:-1]:
        below = int(np.searchsorted(ordered, edge))
        if min(below - taken, len(values) - below) >= fewest:
            edges.append(edge)
            taken = below
    return np.searchsorted(edges, values, side="right")
