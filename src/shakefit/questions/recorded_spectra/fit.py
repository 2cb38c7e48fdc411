"""Recorded Fourier and response spectra against Trifunac's regression (1997) and source model (1973)."""

from shakefit.ingest.catalog import Catalog
from shakefit.predictors.records import labels_of, records_of
from shakefit.questions.bag import Results
from shakefit.questions.recorded_spectra.brune import compare_displacements, compare_source_spectra
from shakefit.questions.recorded_spectra.examples import example_spectra
from shakefit.questions.recorded_spectra.regression import compare_with_regression
from shakefit.questions.recorded_spectra.response_limits import check_response_limits
from shakefit.questions.recorded_spectra.settings import Settings
from shakefit.questions.recorded_spectra.sites import sites_of


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    if "fourier_spectra" not in results.tables:
        return
    records, spectra = records_of(catalog.table, settings.physics), settings.spectra
    labels = labels_of(catalog.table).reset_index(names="record")
    sites = sites_of(catalog.table, records, spectra, results)
    results.summary["recorded_spectra"] = {}
    results.details.setdefault("recorded_spectra", {}).update(spectra.model_dump())
    with results.attempt("Fourier spectra against Trifunac (1997)"):
        compare_with_regression(labels, records, sites, results)
    with results.attempt("Fourier spectra against Trifunac (1973)"):
        compare_source_spectra(labels, records, spectra, results)
        example_spectra(labels, records, sites, spectra, results)
    with results.attempt("Peak displacement against Trifunac (1973)"):
        compare_displacements(catalog.table, labels, records, spectra, results)
    with results.attempt("Limits of the response spectrum"):
        check_response_limits(catalog.table, results)
