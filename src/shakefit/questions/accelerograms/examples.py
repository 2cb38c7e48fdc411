"""The records that the report draws, each with its trace and its spectrum beside the model's."""

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray, IntArray
from shakefit.models import rvt
from shakefit.models.hanks import HANKS_MCGUIRE_1981
from shakefit.models.spectral_fit import CornerSpectrum
from shakefit.predictors.records import Records
from shakefit.questions.accelerograms.character import flags_of, measured
from shakefit.questions.bag import Results
from shakefit.waveforms.settings import Measuring as Settings


def add_examples(table: pd.DataFrame, records: Records, settings: Settings, results: Results) -> None:
    misfit = _misfit_ln(len(table), results)
    flag_counts = flags_of(table).str.count(r"\w+").to_numpy()
    shown, worst = _chosen(flag_counts, misfit, settings.waveforms.records_shown)
    columns = ["file", "station_id", "component", "hypocentral_km", "window_start_s", "window_s", "window_source"]
    examples = table.reindex(columns=[*columns, "a_rms_cm_s2", "flags"]).iloc[shown]
    results.add_table(
        "shown_records", examples.assign(record=shown, worst=np.isin(shown, worst), residual_ln=misfit[shown]), None
    )
    traces, spectra = results.tables["traces"], results.tables["fourier_spectra"]
    results.add_table("shown_traces", traces[traces["record"].isin(shown)], export=None)
    spectra = spectra[spectra["record"].isin(shown)]
    at, frequency = spectra["record"].to_numpy(), spectra["frequency_hz"].to_numpy()
    parameters = (measured(table, name)[at] for name in ("omega0_cm_s", "fitted_corner_hz", "kappa_s", "falloff"))
    curves = {
        "model_cm_s": _model_cm_s(records.take(at), frequency, settings),
        "fitted_cm_s": CornerSpectrum(*parameters).amplitude_cm_s(frequency),
    }
    results.add_table("shown_spectra", spectra.assign(**curves), export=None)


def _misfit_ln(count: int, results: Results) -> FloatArray:
    """Of each record's a_rms to the 1981 form; NaN where there is none."""
    misfit = np.full(count, np.nan)
    if (residuals := results.tables.get("residuals")) is not None:
        chosen = residuals[(residuals["measure"] == "a_rms") & (residuals["model"] == HANKS_MCGUIRE_1981.name)]
        misfit[chosen["record"]] = chosen["residual_ln"]
    return misfit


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


def _model_cm_s(records: Records, frequency_hz: FloatArray, settings: Settings) -> FloatArray:
    """The spectrum behind the closed forms: Brune's at the reference stress drop, with 1/R and constant Q."""
    model = rvt.RvtModel(
        settings.physics.reference_stress_drop_mpa,
        quality_factor=records.quality_factor,
        density_g_cm3=records.density_g_cm3,
        shear_velocity_km_s=records.shear_velocity_km_s,
    )
    return rvt.fourier_amplitude_cm_s(
        frequency_hz, records.moment_nm, records.hypocentral_km, model, corner_frequency_hz=records.measured_corner_hz
    )
