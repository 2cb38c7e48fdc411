"""A0(T) from the records, in place of the approximation to the paper's description of it."""

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.core.errors import NotEstimableError
from shakefit.models.trifunac_1997.attenuation import ExtendedSource, approximate_exponent
from shakefit.predictors.records import Records
from shakefit.questions.bag import Results
from shakefit.questions.recorded_spectra.sites import Sites
from shakefit.questions.result import Fit
from shakefit.stats.regression import Estimate, cluster_codes, fit_through_origin, t_estimate

_FEWEST_DEGREES_OF_FREEDOM = 4
_LEAST_LOG_DISTANCE_SD = 0.05
_MOST_STEPS, _SETTLED = 60, 1e-5


def refit_attenuation(residuals: pd.DataFrame, records: Records, sites: Sites, results: Results) -> None:
    """Each event has its own level, so an error in a magnitude cannot pass for a decay with distance."""
    refits = []
    failures: dict[str, list[str]] = {}
    for period_s, rows in residuals.groupby("period_s"):
        record = rows["record"].to_numpy()
        magnitude = records.magnitude[record]
        source = ExtendedSource.at_period(period_s, magnitude, sites.depth_km[record])
        approximate = float(approximate_exponent(period_s))
        epicentral_km = sites.epicentral_km[record]
        attenuation = rows["residual_log10"].to_numpy() + source.attenuation(epicentral_km, approximate)
        # Records that name no event are taken as one event where their magnitudes agree.
        events = cluster_codes(rows["event_id"].fillna(pd.Series(magnitude, rows.index).astype("str")), len(rows))
        stations = cluster_codes(
            rows["station_id"].fillna(pd.Series(epicentral_km, rows.index).astype("str")), len(rows)
        )
        try:
            exponent = _fit_exponent(attenuation, source, epicentral_km, approximate, events, stations)
        except NotEstimableError as reason:
            failures.setdefault(str(reason), []).append(f"{period_s:g}")
            continue
        group, note = f"{period_s:g} s", f"the approximation is {approximate:.3f}"
        results.fits.append(Fit("recorded_spectra", group, "within_event", "a0", *exponent, n=len(rows), note=note))
        refits.append((period_s, len(rows), approximate, *exponent))
    if not refits:
        raise NotEstimableError(" ".join(failures))
    results.skipped |= {f"Refit of A0(T) at {', '.join(periods)} s": why for why, periods in failures.items()}
    columns = ["period_s", "n", "approximate", "refitted", "se", "low", "high"]
    results.add_table("attenuation_refit", pd.DataFrame(refits, columns=columns))


def _fit_exponent(
    attenuation: FloatArray,
    source: ExtendedSource,
    epicentral_km: FloatArray,
    exponent: float,
    events: IntArray,
    stations: IntArray,
) -> Estimate:
    """Least squares, repeated because R0 moves with A0."""
    # Two components of one record are one distance.
    recordings = len(np.unique(events * (stations.max() + 1) + stations))
    spare = recordings - (events.max() + 1) - 1
    if spare < _FEWEST_DEGREES_OF_FREEDOM:
        raise NotEstimableError("Too few stations recorded the same event: it takes six, or more over several events.")
    for _ in range(_MOST_STEPS):
        log_distance, far_loss = source.attenuation_terms(epicentral_km, exponent)
        x, y = _within(events, log_distance), _within(events, attenuation - far_loss)
        if x.std() < _LEAST_LOG_DISTANCE_SD:
            raise NotEstimableError(
                "The distances hardly differ inside the transition distance R0 (45 to 170 km), which is where A0 acts."
            )
        step = float(x @ y / (x @ x)) - exponent
        if abs(step) < _SETTLED:
            line = fit_through_origin(x, y, stations)
            # The events' levels took degrees of freedom that the line knows nothing of.
            se = line.slope.se * np.sqrt((recordings - 1) / spare)
            return t_estimate(line.slope.value, se, min(spare, line.degrees_of_freedom))
        exponent += step / 2
    raise NotEstimableError("The fit does not settle on one value.")


def _within(events: IntArray, values: FloatArray) -> FloatArray:
    return values - (np.bincount(events, values) / np.bincount(events))[events]
