"""Trifunac's (1997) strain drop, asperities and slip curves, set against a catalog of ruptures or stress drops."""

from dataclasses import replace

from shakefit.ingest.catalog import Catalog
from shakefit.questions.asperities.curves import compare_slip_curves, size_model_curves
from shakefit.questions.asperities.events import event_stresses
from shakefit.questions.asperities.refits import refit_rms_stress, refit_strain_drop, summarise_stresses
from shakefit.questions.asperities.settings import Settings
from shakefit.questions.bag import Results


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    if (converted := results.tables.get("event_stress_drops")) is not None:
        # As the distribution took them: in the convention asked for, and from the corner frequency where not given.
        catalog = replace(catalog, table=catalog.table.assign(stress_drop_mpa=converted["stress_drop_mpa"].to_numpy()))
    if not {"stress_drop_mpa", "slip_m"} & set(catalog.table.columns):
        return
    events = event_stresses(catalog, settings)
    results.summary["asperities"], results.details["asperities"] = {}, settings.spectra.model_dump()
    with results.attempt("Strain drop against moment (Trifunac 1997, eq 18)"):
        refit_strain_drop(events, results)
    with results.attempt("rms stress of asperities (Trifunac 1997, eq 19)"):
        refit_rms_stress(events, results)
    if events[["stress_mpa", "moment_nm"]].notna().all(axis="columns").any():
        results.add_table("event_stresses", events, export="parquet")
        summarise_stresses(events, results)
    curves = size_model_curves(settings.spectra.asperity_area_km2)
    if catalog.kind == "ruptures":
        compare_slip_curves(catalog.table, curves, settings.spectra.size_model, results)
    if {"event_stresses", "slip_against_trifunac"} & set(results.tables):
        results.add_table("source_size_models", curves)
    else:
        del results.summary["asperities"], results.details["asperities"]
