"""The papers' catalogs, read as any user's file is."""

from functools import cache

from shakefit.config.table import TableOptions
from shakefit.ingest import load_catalog
from shakefit.ingest.catalog import Catalog
from shakefit.paths import CATALOGS


@cache
def bundled_catalog(name: str) -> Catalog:
    return load_catalog(TableOptions(path=CATALOGS / f"{name}.csv"))
