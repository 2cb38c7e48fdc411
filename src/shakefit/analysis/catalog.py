"""Asking a catalog every question of its kind."""

from collections.abc import Mapping
from importlib import import_module

import pandas as pd

from shakefit.config.settings import Settings
from shakefit.ingest.catalog import Catalog
from shakefit.questions import QUESTIONS
from shakefit.results import Results


def analyse_catalog(
    catalog: Catalog, settings: Settings, measured: Mapping[str, pd.DataFrame] | None = None
) -> Results:
    """Every result for `catalog`. `measured` holds the spectra and traces of an accelerogram catalog."""
    results = Results(
        summary={
            "kind": catalog.kind,
            "rows_read": catalog.rows_read,
            "rows_used": catalog.rows_used,
            "rows_excluded": catalog.rows_excluded,
        },
        details={"ingest": catalog.account()},
        tables={"catalog": catalog.table, "excluded": catalog.excluded, **(measured or {})},
        exports={"excluded": "csv"},
        cautions=list(catalog.cautions),
    )
    reasons = catalog.excluded.groupby(["reason", "measure"], dropna=False, observed=True).size()
    counts = reasons.sort_values(ascending=False, kind="stable").reset_index(name="rows")
    results.add_table("excluded_by_reason", counts, export=None)
    for question in QUESTIONS[catalog.kind]:
        import_module(f"shakefit.analysis.{question}").analyse(catalog, settings, results)
    return results
