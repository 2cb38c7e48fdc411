"""What only the waveforms show: the window, Gaussian amplitudes, a white spectrum and the spectral stress drop."""

from shakefit.ingest.catalog import Catalog
from shakefit.predictors.records import labels_of, records_of
from shakefit.questions.accelerograms.character import add_amplitudes, add_flags, add_whiteness, add_window_length
from shakefit.questions.accelerograms.examples import add_examples
from shakefit.questions.accelerograms.spectral_stress_drops import add_spectral_stress_drops
from shakefit.questions.bag import Results
from shakefit.waveforms.settings import Measuring as Settings

_CURVES = ("fourier_spectra", "response_spectra")


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    """For accelerograms, and for a table of their measures, which has no curves to show."""
    table = catalog.table
    if not {"a_rms_whole_cm_s2", "flags"} <= set(table):
        return
    records, labels = records_of(table, settings.physics), labels_of(table)
    results.summary["accelerograms"] = {"n": len(table)}
    add_flags(table, labels, results)
    add_window_length(table, labels, results)
    add_amplitudes(table, results)
    add_whiteness(table, records, results)
    add_spectral_stress_drops(table, labels, records.moment_nm, results)
    if "traces" in results.tables:
        add_examples(table, records, settings, results)
        results.exports |= dict.fromkeys(_CURVES, "parquet")
        results.summary["accelerograms"]["damping"] = settings.waveforms.damping
    # Only the records that are drawn need these, and for a large catalog they are large.
    for name in ("traces", "window_amplitudes"):
        results.tables.pop(name, None)
