"""log M0 against magnitude (Trifunac 1973, Fig 4), for each magnitude scale that is independent of the moment."""

import re

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.core.errors import NotEstimableError
from shakefit.core.units import DYN_CM_PER_NM
from shakefit.ingest.catalog import Catalog
from shakefit.models import source, trifunac_1973
from shakefit.questions.bag import Results
from shakefit.questions.moment_magnitude.settings import Settings
from shakefit.questions.result import Fit
from shakefit.stats.regression import fit_line, fit_mean, require_variation

ANALYSIS = "moment_magnitude"
UNNAMED_SCALE = "M"
_SCALES = {"ml": "ML", "ms": "Ms", "mb": "mb", "md": "Md", "mj": "MJMA", "mjma": "MJMA", "mw": "Mw"}
_FEWEST_EVENTS = 5
# Two scales never disagree by this much: such a value is a placeholder, as 0.0 often is.
IMPOSSIBLE_GAP = 3.0
# Beyond a magnitude's own rounding: the moment's, and constants from 16.0 to 16.1.
_CONVERSION_SLACK = 0.04
_CONVERTED_SHARE = 0.8


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    scales = magnitude_scales(catalog.table)
    log_moment = _log_moment_dyn_cm(catalog.table, scales.get("Mw"), settings.physics.moment_constant)
    given = catalog.table.get("moment_nm", pd.Series(np.nan, catalog.table.index)).notna()
    if list(scales) == ["Mw"] and given.any():
        results.skipped["Moment against magnitude"] = "The only magnitude is Mw, which is computed from the moment."
    scales = scales.drop(columns="Mw", errors="ignore")
    if scales.columns.empty or log_moment.isna().all():
        return
    events = _one_row_an_event(scales.assign(log_moment=log_moment), catalog)
    fitted = []
    for scale in scales.columns[events.loc[events["log_moment"].notna(), scales.columns].notna().any()]:
        with results.attempt(f"Moment against magnitude ({scale})"):
            step = _rounding_step(scales[scale].dropna().to_numpy())
            fitted.append(_refit(scale, events, step, settings.physics.moment_constant, results))
    if fitted:
        points, lines, summaries = zip(*fitted, strict=True)
        results.add_table("moment_magnitude_events", pd.concat(points))
        results.add_table("moment_magnitude_lines", pd.concat(lines), export=None)
        results.summary[ANALYSIS] = {summary.pop("scale"): summary for summary in summaries}
        results.details[ANALYSIS] = {"moment_from_mw": bool((~given & log_moment.notna()).any())}


def magnitude_scales(table: pd.DataFrame) -> pd.DataFrame:
    """A column a scale: `magnitude` split by its type, and the user's own columns named ML, Ms, mb and the like."""
    scales: dict[str, pd.Series] = {}
    for header in table.columns:
        if scale := _SCALES.get(_folded(header)):
            values = pd.to_numeric(table[header], errors="coerce").astype(float)
            scales[scale] = values.where(values.abs() <= 10)
    if "magnitude" in table:
        codes, types = pd.factorize(table.get("magnitude_type", pd.Series(None, table.index, object)))
        names = np.array([*map(_scale_named, types), UNNAMED_SCALE], dtype=object)
        magnitude = table["magnitude"].astype(float)
        # What ingest copied from one of those columns is there already.
        for values in scales.values():
            magnitude = magnitude.mask(magnitude == values)
        # Gaps in a file's own Mw are often filled by conversion from other scales, so they stay gaps.
        for scale in dict.fromkeys(name for name in names if name != "Mw" or "Mw" not in scales):
            values = magnitude.where((names == scale)[codes])
            scales[scale] = scales[scale].fillna(values) if scale in scales else values
    return pd.DataFrame(scales, index=table.index).dropna(axis="columns", how="all")


def _folded(name: object) -> str:
    return re.sub(r"[\s_]", "", str(name)).casefold()


def _scale_named(magnitude_type: str) -> str:
    folded = _folded(magnitude_type)
    if folded == "w" or folded.startswith("mw"):
        return "Mw"
    return _SCALES.get(folded) or _SCALES.get(f"m{folded}") or str(magnitude_type)


def _log_moment_dyn_cm(table: pd.DataFrame, mw: pd.Series | None, moment_constant: float) -> pd.Series:
    moment_nm = table.get("moment_nm", pd.Series(np.nan, table.index)).astype(float)
    log_moment = np.log10(moment_nm.where(moment_nm > 0) * DYN_CM_PER_NM)
    return log_moment if mw is None else log_moment.fillna(source.MOMENT_SLOPE * mw + moment_constant)


def _one_row_an_event(rows: pd.DataFrame, catalog: Catalog) -> pd.DataFrame:
    """Medians by event. Records without an id are one event where all their values agree."""
    ids = catalog.table.get("event_id", pd.Series(None, rows.index, "str"))
    unnamed = rows[ids.isna()]
    unnamed = unnamed.drop_duplicates() if catalog.kind == "records" else unnamed
    named = rows.groupby(ids.rename("event_id"), sort=False).median().reset_index()
    return pd.concat([named, unnamed], ignore_index=True)


def _rounding_step(magnitudes: FloatArray) -> float:
    """0.1 where most magnitudes have one decimal, and else 0.01."""
    return 0.1 if np.mean(np.abs(magnitudes - magnitudes.round(1)) < 1e-6) > 0.5 else 0.01


def _is_conversion(magnitude: FloatArray, log_moment: FloatArray, slope: float, step: float) -> bool:
    """Whether most events lie within rounding of a line of this slope."""
    offset = log_moment - slope * magnitude
    close = np.abs(offset - np.median(offset)) <= abs(slope) * (step / 2 + _CONVERSION_SLACK)
    return bool(close.mean() >= _CONVERTED_SHARE)


def _refit(
    scale: str, events: pd.DataFrame, step: float, moment_constant: float, results: Results
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, object]]:
    pairs = events.dropna(subset=[scale, "log_moment"])
    possible = (pairs[scale] - (pairs["log_moment"] - moment_constant) / source.MOMENT_SLOPE).abs() < IMPOSSIBLE_GAP
    magnitude, log_moment = (pairs.loc[possible, name].to_numpy() for name in (scale, "log_moment"))
    if magnitude.size < _FEWEST_EVENTS:
        raise NotEstimableError(f"It needs {_FEWEST_EVENTS} events that have both, and has {magnitude.size}.")
    require_variation(log_moment, "moment")
    line = fit_line(magnitude, log_moment)
    if any(_is_conversion(magnitude, log_moment, slope, step) for slope in (source.MOMENT_SLOPE, line.slope.value)):
        raise NotEstimableError(
            "Magnitude and moment agree to within rounding, so one was computed from the other, "
            "and a fit would only return that formula."
        )
    offset = fit_mean(log_moment - _paper_log_moment(magnitude)).intercept
    note = "log10 M0 in dyn·cm"
    results.fits += [
        Fit(ANALYSIS, scale, "least_squares", "slope", *line.slope, n=line.n, note=note),
        Fit(ANALYSIS, scale, "least_squares", "intercept", *line.intercept, n=line.n, note=note),
        Fit(ANALYSIS, scale, "mean", "offset_log10", *offset, n=line.n, note="log10 M0 less 1.45 M + 16.0"),
    ]
    points = pd.DataFrame(
        {
            "scale": scale,
            "event_id": pairs["event_id"].astype("str"),
            "magnitude": pairs[scale],
            "log_moment_dyn_cm": pairs["log_moment"],
            "used": possible,
        }
    )
    grid = np.linspace(magnitude.min(), magnitude.max(), 25)
    low, high = line.confidence_band(grid)
    lines = {
        "magnitude": grid,
        "fitted": line.predict(grid),
        "low": low,
        "high": high,
        "paper": _paper_log_moment(grid),
    }
    summary = {
        "scale": scale,
        "n": line.n,
        "n_left_out": int((~possible).sum()),
        "slope": line.slope.value,
        "slope_se": line.slope.se,
        "intercept": line.intercept.value,
        "log10_sd": line.residual_sd,
    }
    return points, pd.DataFrame({"scale": scale, **lines}), summary


def _paper_log_moment(magnitude: FloatArray) -> FloatArray:
    return np.log10(trifunac_1973.moment_from_local_magnitude_nm(magnitude) * DYN_CM_PER_NM)
