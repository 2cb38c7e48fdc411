"""Recorded spectra and peak displacements against the near and far field of Trifunac (1973)."""

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.core.errors import NotEstimableError
from shakefit.models import trifunac_1973
from shakefit.models.source import brune_stress_drop_mpa
from shakefit.models.trifunac_1973 import Dislocation
from shakefit.predictors.records import Records, numbers
from shakefit.questions.bag import Results
from shakefit.questions.recorded_spectra.sampling import amplitudes_at, long_table, spread_by
from shakefit.questions.recorded_spectra.settings import SpectraSettings

_FREQUENCIES_HZ = np.array([0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30])
_NO_SOURCE = "No record has both a distance and a magnitude or moment."


def source_spectra_cm_s(
    frequency_hz: FloatArray, records: Records, spectra: SpectraSettings
) -> tuple[FloatArray, FloatArray]:
    """The near- and far-field spectra, each with a row a record."""
    source, column_hz = _dislocation(records), frequency_hz[:, None]
    eta = trifunac_1973.eta_max(spectra.fault_geometry, spectra.ellipse_factor)
    near = trifunac_1973.near_field_spectrum_cm_s(column_hz, source, records.closest_km, eta)
    return near.T, trifunac_1973.far_field_spectrum_cm_s(column_hz, source, records.hypocentral_km).T


def compare_source_spectra(labels: pd.DataFrame, records: Records, spectra: SpectraSettings, results: Results) -> None:
    observed = amplitudes_at(results.tables["fourier_spectra"], len(records), _FREQUENCIES_HZ)
    near, far = source_spectra_cm_s(_FREQUENCIES_HZ, records, spectra)
    usable = np.isfinite(observed) & (near > 0) & (far > 0)
    if not usable.any():
        raise NotEstimableError(_NO_SOURCE if np.isnan(far).all() else "No spectrum reaches from 0.05 to 30 Hz.")
    zoned = labels.assign(zone=_zones(records))
    rows = long_table(
        zoned, usable, frequency_hz=_FREQUENCIES_HZ, observed_cm_s=observed, near_field_cm_s=near, far_field_cm_s=far
    )
    results.add_table("source_spectra", rows, export="parquet")
    spreads = []
    for model in ("near_field", "far_field"):
        residuals = rows.assign(log10=np.log10(rows["observed_cm_s"] / rows[f"{model}_cm_s"]))
        spreads.append(spread_by(residuals, ["zone", "frequency_hz"], "log10").assign(model=model))
    results.add_table("source_spectra_residuals", pd.concat(spreads))
    compared = usable.any(axis=1)
    results.details["recorded_spectra"] |= {
        "zones": zoned.loc[compared, "zone"].value_counts().to_dict(),
        "median_stress_mpa": np.median(_dislocation(records).stress_mpa[compared]),
    }


def compare_displacements(
    table: pd.DataFrame, labels: pd.DataFrame, records: Records, spectra: SpectraSettings, results: Results
) -> None:
    """The far-field pulse's peak, but the permanent offset for a station in the near field."""
    source, zones = _dislocation(records), _zones(records)
    pulse_cm = trifunac_1973.peak_displacement_cm(
        records.moment_nm, source.radius_km, records.hypocentral_km, records.medium
    )
    offset_cm = source.permanent_displacement_cm(trifunac_1973.eta_max(spectra.fault_geometry, spectra.ellipse_factor))
    predicted_cm = np.where(zones == "near", offset_cm, pulse_cm)
    rows = labels.assign(zone=zones, pgd_cm=numbers(table, "pgd_cm"), predicted_cm=predicted_cm)
    rows = rows[(rows["pgd_cm"] > 0) & (rows["predicted_cm"] > 0)]
    if rows.empty:
        raise NotEstimableError(
            _NO_SOURCE if np.isnan(predicted_cm).all() else "No record has a peak displacement that can be trusted."
        )
    results.add_table("peak_displacements", rows, export="parquet")
    ratio = (rows["pgd_cm"] / rows["predicted_cm"]).median()
    results.summary["recorded_spectra"]["peak_displacement"] = {"n": len(rows), "median_ratio": ratio}


def _dislocation(records: Records) -> Dislocation:
    """The circular source that has the record's moment and corner frequency."""
    stress_mpa = brune_stress_drop_mpa(records.moment_nm, records.corner_frequency_hz, records.medium)
    return Dislocation.from_moment(records.moment_nm, stress_mpa, records.medium)


def _zones(records: Records) -> np.ndarray:
    radii = records.closest_km / _dislocation(records).radius_km
    limits = [radii <= trifunac_1973.NEAR_FIELD_RADII, radii >= trifunac_1973.FAR_FIELD_RADII]
    return np.select(limits, ["near", "far"], "intermediate")
