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
from shakefit.predictors.settings import MEASURE_NAMES
from shakefit.questions.bag import Results
from shakefit.questions.result import Fit
from shakefit.questions.terms.samples import Sample
from shakefit.questions.terms.splitting import Split, Splitter
from shakefit.stats.crossed import CrossedFit, CrossedStructure
from shakefit.stats.regression import UPPER_QUANTILE, varies

MOST_BINS = 8
FEWEST_UNITS = 4
LINE_POINTS = 15


@dataclass(frozen=True)
class Predictor:
    """`part` is the part of the residual that it bears on: event, station or within_event."""

    column: str
    noun: str
    part: str
    logarithmic: bool


PREDICTORS = (
    Predictor("magnitude", "magnitude", "event", logarithmic=False),
    Predictor("depth_km", "depth", "event", logarithmic=False),
    Predictor("hypocentral_km", "distance", "within_event", logarithmic=True),
    Predictor("vs30_m_s", "Vs30", "station", logarithmic=True),
)


def add_trends(splits: dict[Sample, Split], splitter: Splitter, results: Results) -> None:
    slopes, curves = [], []
    for sample, split in splits.items():
        for predictor in PREDICTORS:
            x = splitter.rows.numbers(predictor.column)[sample.rows]
            x = np.log(np.where(x > 0, x, np.nan)) if predictor.logarithmic else x
            if not varies(x[np.isfinite(x)]) or split.fit.phi_ss == 0:
                continue
            with results.attempt(f"Trend of {MEASURE_NAMES[sample.measure]} residuals with {predictor.noun}"):
                slope, curve = _trend(sample, split, x, predictor, splitter)
                key = {**sample.key, "predictor": predictor.column}
                slopes.append({**key, "part": predictor.part, "logarithmic": predictor.logarithmic, **slope})
                curves.append(curve.assign(**key)[[*key, *curve]])
                name = f"slope_{'ln_' * predictor.logarithmic}{predictor.column}"
                values = (slope[column] for column in ("slope", "se", "low", "high", "n"))
                results.fits.append(Fit("terms", f"{sample.measure} {sample.model}", "reml", name, *values))
    if slopes:
        results.add_table("residual_trends", pd.DataFrame(slopes))
        results.add_table("residual_trend_curves", pd.concat(curves))


def _trend(
    sample: Sample, split: Split, by_row: FloatArray, predictor: Predictor, splitter: Splitter
) -> tuple[dict[str, Any], pd.DataFrame]:
    known = np.isfinite(by_row)
    recordings = splitter.recordings(sample.rows[known])
    x, y = recordings.means(by_row[known]), recordings.means(sample.residuals[known]) - split.bias
    units = _units(recordings.structure, predictor)
    if (count := units.max() + 1) < FEWEST_UNITS or not varies(x):
        noun = "records" if predictor.part == "within_event" else f"{predictor.part}s"
        raise NotEstimableError(f"It needs at least {FEWEST_UNITS} {noun} with differing values, and has {count}.")
    fit = recordings.structure.fit(y, np.column_stack([np.ones_like(x), x]), start=split.fit)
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
    curve = pd.concat([_line(fit, x), _bins(recordings.structure, fit, x, y, units)])
    return slope, curve.assign(x=np.exp(curve["x"])) if predictor.logarithmic else curve


def _units(structure: CrossedStructure, predictor: Predictor) -> IntArray:
    """What each recording counts as for this trend: its event, its station, or itself."""
    factor = {"event": structure.event, "station": structure.station}.get(predictor.part)
    return factor.codes if factor else np.arange(structure.rows)


def _estimates(kind: str, x: FloatArray, values: FloatArray, variances: FloatArray, fit: CrossedFit) -> pd.DataFrame:
    reach = stdtrit(fit.degrees_of_freedom.min(), UPPER_QUANTILE) * np.sqrt(np.maximum(variances, 0))
    return pd.DataFrame({"kind": kind, "x": x, "value": values, "low": values - reach, "high": values + reach})


def _line(fit: CrossedFit, x: FloatArray) -> pd.DataFrame:
    design = np.column_stack([np.ones(LINE_POINTS), np.linspace(x.min(), x.max(), LINE_POINTS)])
    variances = np.einsum("ij,jk,ik->i", design, fit.covariance, design)
    return _estimates("line", design[:, 1], design @ fit.coefficients, variances, fit)


def _bins(structure: CrossedStructure, fit: CrossedFit, x: FloatArray, y: FloatArray, units: IntArray) -> pd.DataFrame:
    """Generalised least-squares means in bins of equal width; a bin that holds too few units is merged."""
    of_unit = np.bincount(units, x) / np.bincount(units)
    unit_bins = _bin_numbers(of_unit)
    counts = np.bincount(unit_bins)
    members = np.eye(len(counts))[unit_bins[units]]
    weighted = structure.solve(members, fit.tau, fit.phi_s2s, fit.phi_ss)
    covariance = as_floats(np.linalg.inv(members.T @ weighted))
    centres = np.bincount(unit_bins, of_unit) / counts
    return _estimates("bin", centres, covariance @ (weighted.T @ y), covariance.diagonal(), fit).assign(units=counts)


def _bin_numbers(values: FloatArray) -> IntArray:
    fewest = int(np.clip(len(values) // (2 * MOST_BINS), 2, 5))
    ordered, edges, taken = np.sort(values), [], 0
    for edge in np.linspace(ordered[0], ordered[-1], MOST_BINS + 1)[1:-1]:
        below = int(np.searchsorted(ordered, edge))
        if min(below - taken, len(values) - below) >= fewest:
            edges.append(edge)
            taken = below
    return np.searchsorted(edges, values, side="right")
