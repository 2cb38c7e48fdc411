"""Each event's stress drop from its spectra, beside the one from its a_rms."""

from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.models.hanks import HANKS_MCGUIRE_1981
from shakefit.questions.accelerograms.character import measured
from shakefit.questions.bag import Results
from shakefit.questions.result import Fit
from shakefit.stats.regression import cluster_codes, t_estimate

TITLE = "Stress drop from the spectra"
_LEAST_MOMENT_SHARE = 0.25


def add_spectral_stress_drops(
    table: pd.DataFrame, labels: pd.DataFrame, moment_nm: FloatArray, results: Results
) -> None:
    names = ("spectral_stress_drop_mpa", "spectral_moment_nm", "fitted_corner_hz", "kappa_s", "falloff")
    fits = labels.assign(**{name: measured(table, name) for name in names})
    fits["station"] = cluster_codes(fits["station_id"], len(fits))
    solved = (fits[list(names[:3])] > 0).all(axis="columns")
    summary: dict[str, Any] = {"n": int(solved.sum())}
    results.summary["accelerograms"]["spectral_fits"] = summary
    if "spectral_fit_note" in table:
        summary["not_fitted"] = table["spectral_fit_note"].value_counts().to_dict()
    if not solved.any():
        results.skipped[TITLE] = "No component has both a distance and a corner inside its usable band."
        return
    if too_small := (solved & (fits["spectral_moment_nm"] < _LEAST_MOMENT_SHARE * moment_nm)).sum():
        results.cautions.append(
            f"{too_small:,} of {solved.sum():,} fitted spectra show under a quarter of their earthquake's moment. "
            "If a filter has taken the long periods, their corner and the stress drop from spectra are too high."
        )
    shares = (fits["spectral_moment_nm"] / moment_nm)[solved]
    summary["moment_ratio"] = float(np.exp(np.log(shares).mean()))
    components = fits.groupby("event_id", dropna=False).size()
    events = pd.DataFrame([_of_event(part) for _, part in fits[solved].groupby("event_id", dropna=False)])
    events.insert(1, "components", components.reindex(events["event_id"]).to_numpy())
    events["a_rms_stress_drop_mpa"] = events["event_id"].map(_from_a_rms(results)).astype(float)
    results.add_table("spectral_stress_drops", events.astype({"event_id": "str"}))
    ln_values = np.log(events["stress_drop_mpa"])
    mean = t_estimate(ln_values.mean(), ln_values.sem(), len(events) - 1)
    interval = np.exp([mean.low, mean.high]) if len(events) > 1 else events[["low_mpa", "high_mpa"]].iloc[0]
    value, (low, high) = float(np.exp(mean.value)), interval.tolist()
    ratio = np.exp(np.log(events["stress_drop_mpa"] / events["a_rms_stress_drop_mpa"]).mean())
    summary |= {"n_events": len(events), "geometric_mean_mpa": value, "low_mpa": low, "high_mpa": high}
    summary["ratio_to_a_rms"] = float(ratio)
    results.fits.append(
        Fit("spectral_stress_drop", "all", "geometric mean", "stress_drop_mpa", value, None, low, high, len(events))
    )


def _of_event(fits: pd.DataFrame) -> dict[str, object]:
    """Geometric means over stations, as a station's two components are far from independent."""
    logs = np.log(fits[["spectral_stress_drop_mpa", "spectral_moment_nm", "fitted_corner_hz"]])
    stations = logs.groupby(fits["station"]).mean()
    ln_values = stations["spectral_stress_drop_mpa"]
    mean = t_estimate(ln_values.mean(), ln_values.sem(), len(stations) - 1)
    return {
        "event_id": fits["event_id"].iloc[0],
        "fitted": len(fits),
        "stress_drop_mpa": np.exp(mean.value),
        "low_mpa": np.exp(mean.low),
        "high_mpa": np.exp(mean.high),
        "moment_nm": np.exp(stations["spectral_moment_nm"].mean()),
        "corner_frequency_hz": np.exp(stations["fitted_corner_hz"].mean()),
        "kappa_s": fits["kappa_s"].median(),
        "falloff": fits["falloff"].median(),
    }


def _from_a_rms(results: Results) -> dict[str, float]:
    events = results.tables.get("event_stress_drops")
    if events is None:
        return {}
    chosen = events[(events["measure"] == "a_rms") & (events["model"] == HANKS_MCGUIRE_1981.name)]
    return dict(zip(chosen["event_id"], chosen["stress_drop_mpa"], strict=True))
