"""Analyse a catalog, or compute a return-period study."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

from shakefit import __version__
from shakefit.analysis.catalog import analyse_catalog
from shakefit.config.hazard import HazardEntry
from shakefit.config.settings import Settings
from shakefit.files import read_json
from shakefit.ingest.catalog import Catalog
from shakefit.plan import Plan
from shakefit.results import Results

SUMMARY_SCHEMA_VERSION = 1
_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "pyarrow", "snakemake")


def run(plan: Plan, key: str) -> None:
    with plan.workspace.building(plan.workspace.stage(key, "analysis")) as folder:
        results, provenance = _hazard(plan, key) if key in plan.hazards else _catalog(plan, key, folder / "ingested")
        versions = {"shakefit": __version__} | {name: version(name) for name in _LIBRARIES}
        results.summary = {
            "schema_version": SUMMARY_SCHEMA_VERSION,
            **results.summary,
            "cautions": results.cautions,
            "skipped": results.skipped,
            "provenance": {"versions": versions, **provenance},
        }
        results.save(folder)


def _catalog(plan: Plan, key: str, catalog_folder: Path) -> tuple[Results, dict[str, Any]]:
    ingested = plan.workspace.stage(key, "ingest")
    if not (ingested / "watched.json").exists():
        catalog, measured = Catalog.load(ingested), None
    else:
        from shakefit.waveforms.pipeline import gather

        batches = [plan.workspace.stage(key, "batches") / batch for batch in plan.batches(key)]
        catalog, measured = gather(ingested, batches)
    catalog.save(catalog_folder)
    settings = plan.settings(key)
    results = analyse_catalog(catalog, Settings.model_validate(settings), measured)
    return results, {
        "settings": {"table": plan.catalogs[key]["portable_options"], **settings},
        "inputs": catalog.sources,
    }


def _hazard(plan: Plan, key: str) -> tuple[Results, dict[str, Any]]:
    from shakefit.analysis import return_periods

    entry = plan.hazards[key]["entry"]
    summaries = {
        name: read_json(plan.workspace.stage(catalog, "analysis") / "results.json")["summary"]
        for name, catalog in plan.drawn_on(key).items()
    }
    results = Results(summary={"kind": "hazard"})
    return_periods.analyse(HazardEntry.model_validate(entry), summaries, results)
    inputs = {
        name: sha256 for summary in summaries.values() for name, sha256 in summary["provenance"]["inputs"].items()
    }
    return results, {"settings": plan.settings(key), "inputs": inputs}
