"""The workflow's stages in one process, without drawing."""

import tempfile
from pathlib import Path

from shakefit.analysis.catalog import analyse_catalog
from shakefit.config.study import parse_study
from shakefit.ingest.catalog import Catalog
from shakefit.report.catalog_page import sections_of
from shakefit.results import Results
from shakefit.waveforms.pipeline import measure_survey, open_source


def run_pipeline(path, **entry_keys):
    """The results as a report gets them, from disk, and the report's sections."""
    entry = parse_study({"catalogs": {"test": {"path": path, **entry_keys}}}, Path.cwd(), "test").catalogs["test"]
    with tempfile.TemporaryDirectory() as scratch:
        scratch = Path(scratch)
        source, measured = open_source(entry, entry), None
        if isinstance(source, Catalog):
            source.save(scratch)
            catalog = Catalog.load(scratch)
        else:
            catalog, measured = measure_survey(source)
        analyse_catalog(catalog, entry, measured).save(scratch / "analysis")
        results = Results.load(scratch / "analysis")
    return results, sections_of(results)
