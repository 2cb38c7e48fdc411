"""Filters, exclusions and groups."""

from dataclasses import replace

import pandas as pd

from shakefit.config.table import TableOptions
from shakefit.ingest.catalog import Catalog


def select_rows(catalog: Catalog, options: TableOptions) -> Catalog:
    """`catalog` without the rows that `options` leave out, and with its `group` column."""
    table, excluded = catalog.table, catalog.excluded
    for name, ids in (("station_id", options.exclude_stations), ("event_id", options.exclude_events)):
        if ids:
            lost = table[name].isin(ids)
            rows = pd.DataFrame({"source_row": table.loc[lost, "source_row"], "reason": f"{name} excluded"})
            table, excluded = table[~lost], pd.concat([excluded, rows], ignore_index=True)
    if options.group_by:
        table = table.assign(group=table[options.group_by].astype("str"))
    return replace(catalog, table=table.reset_index(drop=True), excluded=excluded)
