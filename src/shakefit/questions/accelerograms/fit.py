"""What only the waveforms show: the window, Gaussian amplitudes, a white spectrum and the spectral stress drop."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri

from shakefit.core.arrays import FloatArray, IntArray, as_floats
from shakefit.models import rvt
from shakefit.models.hanks import HANKS_MCGUIRE_1981
from shakefit.models.heterogeneity import displacement_spectrum_shape
from shakefit.models.spectral_fit import CornerSpectrum
from shakefit.predictors.records import Records, labels_of, numbers, records_of
from shakefit.questions.accelerograms.result import Accelerograms, Examples, Overall, SpectralFits, Spread
from shakefit.questions.result import ALL, Fit, Log, finite
from shakefit.stats.regression import cluster_codes, t_estimate
from shakefit.waveforms.settings import Measuring as Settings

Curves = Mapping[str, pd.DataFrame]

_STRETCHES = {name: f"a_rms_{name}_cm_s2" for name in ("shorter", "longer", "energy")}
_SOLVED = ["spectral_stress_drop_mpa", "spectral_moment_nm", "fitted_corner_hz"]
_MEASURES = [*_STRETCHES.values(), *_SOLVED, "omega0_cm_s", "kappa_s", "falloff", "band_low_hz", "band_high_hz"]
_MEASURES += ["a_rms_cm_s2", "duration_5_95_s", "window_s", "kurtosis", "gaussian_distance", "spectral_slope"]
_SLOPE_POINTS = 20
_LEAST_MOMENT_SHARE = 0.25


def fit(
    catalog_table: pd.DataFrame,
    curves: Curves,
    residuals: pd.DataFrame | None,
    event_stress_drops: pd.DataFrame | None,
    settings: Settings,
    log: Log,
) -> Accelerograms | None:
    """For accelerograms, and for a table of their measures, which has no curves to show."""
    if not {"a_rms_whole_cm_s2", "flags"} <= set(catalog_table):
        return None
    records, labels = records_of(catalog_table, settings.physics), labels_of(catalog_table)
    table = catalog_table.reset_index(drop=True)
    # In a user's table these columns have not been checked.
    measures = table.reindex(columns=_MEASURES).apply(pd.to_numeric, errors="coerce").astype(float)
    table = table.assign(**measures.where(np.isfinite(measures)), flags=table["flags"].astype("str").fillna(""))
    flagged = labels.assign(flags=table["flags"]).query("flags != ''")
    flags = _counts(flagged["flags"].str.split(";").explode())
    if flags:
        kinds = ", ".join(f"{flag.replace('_', ' ')} {count:,}" for flag, count in flags.items())
        log.cautions.append(f"Flagged, and kept: {len(flagged):,} of {len(table):,} components ({kinds}).")
    ratios = {name: table[column] / table["a_rms_cm_s2"] for name, column in _STRETCHES.items()}
    windows = table[["kurtosis", "spectral_slope"]].assign(
        shaking=table["duration_5_95_s"] / table["window_s"], **ratios
    )
    from_a_rms = _of_1981_a_rms(event_stress_drops, "event_id", "stress_drop_mpa")
    fits, events = _stress_drops(table.assign(**labels), records.moment_nm, from_a_rms, log)
    overall = Overall(
        n=len(table),
        flagged=len(flagged),
        flags=flags,
        window_source=_counts(table.get("window_source")),
        a_rms_ratio={name: _spread(values) for name, values in ratios.items()},
        **{name: _spread(table[name]) for name in ("kurtosis", "gaussian_distance", "spectral_slope")},
        model_spectral_slope=_spread(_model_slopes(table, records)),
        spectral_fits=fits,
        damping=settings.waveforms.damping if curves else None,
    )
    fourier, response = curves.get("fourier_spectra"), curves.get("response_spectra")
    scores = _normal_scores(curves["window_amplitudes"]) if curves else None
    examples = _examples(table, records, curves, residuals, settings) if curves else None
    return Accelerograms(overall, flagged, events, fourier, response, catalog_table, windows, scores, examples)


def _counts(texts: pd.Series | None) -> dict[str, int]:
    return {} if texts is None else dict(texts.value_counts().to_dict())


def _spread(values: pd.Series | FloatArray) -> Spread:
    known = values[~np.isnan(values)]
    return Spread(known.size, *map(finite, np.percentile(known, [10, 50, 90]))) if known.size else Spread(0)


def _of_1981_a_rms(rows: pd.DataFrame | None, key: str, column: str) -> pd.Series:
    if rows is None:
        return pd.Series(dtype=float)
    return rows[(rows["measure"] == "a_rms") & (rows["model"] == HANKS_MCGUIRE_1981.name)].set_index(key)[column]


def _normal_scores(amplitudes: pd.DataFrame) -> pd.DataFrame:
    shares = amplitudes.groupby("level")["share_below"]
    pooled = pd.DataFrame({"pooled": shares.mean(), "low": shares.quantile(0.1), "high": shares.quantile(0.9)})
    return ndtri(pooled).replace([np.inf, -np.inf], np.nan).reset_index()


def _model_slopes(table: pd.DataFrame, records: Records) -> FloatArray:
    """The model's own spectrum is only roughly white, so its slope over each record's band stands beside theirs."""
    corner_hz, f_max_hz = records.corner_frequency_hz, records.f_max_hz
    low = np.fmax(numbers(table, "band_low_hz"), corner_hz)
    high = np.fmin(numbers(table, "band_high_hz"), f_max_hz)
    rows = ~np.isnan(numbers(table, "spectral_slope") + corner_hz + records.hypocentral_km) & (high > low)
    ln_frequency = np.linspace(np.log(low[rows]), np.log(high[rows]), _SLOPE_POINTS)
    frequency, centred = np.exp(ln_frequency), ln_frequency - ln_frequency.mean(axis=0)
    travel_s = (records.hypocentral_km / records.shear_velocity_km_s / records.quality_factor)[rows]
    source = frequency**2 * displacement_spectrum_shape(frequency, corner_hz[rows], 2)
    return as_floats(((np.log(source) - np.pi * frequency * travel_s) * centred).sum(axis=0) / (centred**2).sum(axis=0))


def _stress_drops(
    table: pd.DataFrame, moment_nm: FloatArray, from_a_rms: pd.Series, log: Log
) -> tuple[SpectralFits, pd.DataFrame | None]:
    """Each event's stress drop from its spectra, beside the one from its a_rms."""
    solved, not_fitted = (table[_SOLVED] > 0).all(axis="columns"), _counts(table.get("spectral_fit_note"))
    if not solved.any():
        reason = "No component has both a distance and a corner inside its usable band."
        log.skipped["Stress drop from the spectra"] = reason
        return SpectralFits(0, not_fitted), None
    shares = (table["spectral_moment_nm"] / moment_nm)[solved]
    if too_small := (shares < _LEAST_MOMENT_SHARE).sum():
        log.cautions.append(
            f"{too_small:,} of {len(shares):,} fitted spectra show under a quarter of their earthquake's moment. "
            "If a filter has taken the long periods, their corner and the stress drop from spectra are too high."
        )
    fits = table.assign(station=cluster_codes(table["station_id"], len(table)))[solved]
    events = pd.DataFrame([_of_event(part) for _, part in fits.groupby("event_id", dropna=False)])
    components = table.groupby("event_id", dropna=False).size()
    events.insert(1, "components", components.reindex(events["event_id"]).to_numpy())
    events["a_rms_stress_drop_mpa"] = events["event_id"].map(from_a_rms.to_dict()).astype(float)
    mean, low, high = _geometric_mean(events["stress_drop_mpa"])
    if len(events) == 1:
        low, high = map(finite, events[["low_mpa", "high_mpa"]].iloc[0])
    row = Fit("spectral_stress_drop", ALL, "geometric mean", "stress_drop_mpa", mean, None, low, high, len(events))
    log.fits.append(row)
    to_a_rms = events["stress_drop_mpa"] / events["a_rms_stress_drop_mpa"]
    share, ratio = (finite(np.exp(np.log(values).mean())) for values in (shares, to_a_rms))
    overall = SpectralFits(len(shares), not_fitted, share, len(events), mean, low, high, ratio)
    return overall, events.astype({"event_id": "str", "low_mpa": float, "high_mpa": float})


def _of_event(fits: pd.DataFrame) -> dict[str, object]:
    """Geometric means over stations, as a station's two components are far from independent."""
    stations = np.exp(np.log(fits[_SOLVED]).groupby(fits["station"]).mean())
    stress_drop, moment, corner = (_geometric_mean(stations[name]) for name in _SOLVED)
    return {
        "event_id": fits["event_id"].iloc[0],
        "fitted": len(fits),
        **dict(zip(("stress_drop_mpa", "low_mpa", "high_mpa"), stress_drop, strict=True)),
        "moment_nm": moment[0],
        "corner_frequency_hz": corner[0],
        **fits[["kappa_s", "falloff"]].median(),
    }


def _geometric_mean(values: pd.Series) -> tuple[float, float | None, float | None]:
    """With its 95% interval."""
    mean = t_estimate(np.log(values).mean(), np.log(values).sem(), len(values) - 1)
    return float(np.exp(mean.value)), finite(np.exp(mean.low)), finite(np.exp(mean.high))


def _examples(
    table: pd.DataFrame, records: Records, curves: Curves, residuals: pd.DataFrame | None, settings: Settings
) -> Examples:
    """The records that the report draws, each with its trace and its spectrum beside the model's."""
    misfit = _of_1981_a_rms(residuals, "record", "residual_ln").reindex(table.index).to_numpy()
    flag_counts = table["flags"].str.count(r"\w+").to_numpy()
    shown, worst = _chosen(flag_counts, misfit, settings.waveforms.records_shown)
    columns = ["file", "station_id", "component", "hypocentral_km", "window_start_s", "window_s", "flags"]
    rows = table.reindex(columns=columns).assign(record=table.index, worst=table.index.isin(worst), residual_ln=misfit)
    traces, spectra = (curves[name][curves[name]["record"].isin(shown)] for name in ("traces", "fourier_spectra"))
    at, frequency = spectra["record"].to_numpy(), spectra["frequency_hz"].to_numpy()
    parameters = (numbers(table, name)[at] for name in ("omega0_cm_s", "fitted_corner_hz", "kappa_s", "falloff"))
    fitted = CornerSpectrum(*parameters).amplitude_cm_s(frequency)
    # The spectrum behind the closed forms: Brune's at the reference stress drop, with 1/R and constant Q.
    of = records.take(at)
    brune = rvt.RvtModel(settings.physics.reference_stress_drop_mpa, **vars(of.medium))
    model = rvt.fourier_amplitude_cm_s(
        frequency, of.moment_nm, of.hypocentral_km, brune, corner_frequency_hz=of.measured_corner_hz
    )
    return Examples(rows.iloc[shown], traces, spectra.assign(model_cm_s=model, fitted_cm_s=fitted))


def _chosen(flag_counts: IntArray, misfit_ln: FloatArray, most: int) -> tuple[IntArray, IntArray]:
    """All, if few. Else a quarter with the most flags, a quarter furthest from the model, and an even sample."""
    everyone = np.arange(flag_counts.size)
    if everyone.size <= most:
        return everyone, everyone[:0]
    size = np.nan_to_num(np.abs(misfit_ln))
    flagged = np.lexsort((-size, -flag_counts))[: min(most // 4, np.count_nonzero(flag_counts))]
    furthest = [at for at in np.argsort(-size, kind="stable")[:most] if size[at] and at not in flagged]
    worst = np.array([*flagged, *furthest], np.intp)[: most // 2]
    rest = np.setdiff1d(everyone, worst)
    return np.concatenate([worst, rest[np.linspace(0, rest.size - 1, most - worst.size).astype(np.intp)]]), worst
