"""Two records' spectra with the models' over them: the nearest record, and one at the median distance."""

import numpy as np
import pandas as pd

from shakefit.models.trifunac_1997.long_periods import Extension
from shakefit.models.trifunac_1997.regression import MAGNITUDE_RANGE, fourier_spectrum_cm_s
from shakefit.predictors.records import Records
from shakefit.questions.bag import Results
from shakefit.questions.recorded_spectra.brune import source_spectra_cm_s
from shakefit.questions.recorded_spectra.settings import SpectraSettings
from shakefit.questions.recorded_spectra.sites import Sites


def example_spectra(
    labels: pd.DataFrame, records: Records, sites: Sites, spectra: SpectraSettings, results: Results
) -> None:
    compared = results.tables["source_spectra"]["record"].unique()
    by_distance = compared[np.argsort(records.hypocentral_km[compared], kind="stable")]
    chosen = dict.fromkeys(by_distance[[0, len(by_distance) // 2]].tolist())
    examples = [_example(record, records, sites, spectra, results.tables["fourier_spectra"]) for record in chosen]
    results.add_table("example_spectra", pd.concat(examples).merge(labels, on="record"), export=None)


def _example(
    record: int, records: Records, sites: Sites, spectra: SpectraSettings, recorded: pd.DataFrame
) -> pd.DataFrame:
    rows = recorded.loc[(recorded["record"] == record) & (recorded["frequency_hz"] > 0)]
    rows = rows[["record", "frequency_hz", "amplitude_cm_s"]].sort_values("frequency_hz")
    frequency_hz, magnitude = rows["frequency_hz"].to_numpy(float), records.magnitude[record]
    (near,), (far,) = source_spectra_cm_s(frequency_hz, records.take(np.array([record])), spectra)
    rows = rows.assign(hypocentral_km=records.hypocentral_km[record], magnitude=magnitude, near=near, far=far)
    if not MAGNITUDE_RANGE[0] <= magnitude <= MAGNITUDE_RANGE[1]:
        return rows
    period_s, site = 1 / frequency_hz, sites.site(record)
    path = (magnitude, sites.epicentral_km[record], sites.depth_km[record])
    extension = Extension.of(*path, spectra.size_model, site)
    beyond = np.where(period_s > extension.cutoff_s, 1, np.nan)
    return rows.assign(
        p10=fourier_spectrum_cm_s(period_s, *path, site, 0.1),
        p50=fourier_spectrum_cm_s(period_s, *path, site),
        p90=fourier_spectrum_cm_s(period_s, *path, site, 0.9),
        near_extension=beyond * extension.near_field_cm_s(period_s),
        far_extension=beyond * extension.far_field_cm_s(period_s),
    )
