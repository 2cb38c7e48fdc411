"""Slip against length on a catalog of ruptures, after Scholz (1982)."""

import pandas as pd

from shakefit.ingest.catalog import Catalog
from shakefit.questions.bag import Results
from shakefit.questions.result import ALL
from shakefit.questions.slip_length.cautions import cautions
from shakefit.questions.slip_length.group import GroupFits
from shakefit.questions.slip_length.length_or_width import weigh_length_against_width
from shakefit.questions.slip_length.moment_scaling import fit_aspect_ratio, fit_moment_scaling
from shakefit.questions.slip_length.refit import refit_slip_on_length
from shakefit.questions.slip_length.ruptures import rupture_table, slip_profiles
from shakefit.questions.slip_length.settings import Settings
from shakefit.questions.source_rows import group_positions


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    ruptures = rupture_table(catalog.table, settings)
    results.add_table("rupture_scaling", ruptures)
    results.add_table("slip_profiles", slip_profiles(ruptures), export=None)
    results.cautions += cautions(ruptures, settings.scaling)

    subsets = {ALL: ruptures}
    for column in ("mechanism", "group"):
        subsets |= {name: ruptures.iloc[rows] for name, rows in group_positions(ruptures[column], results).items()}
    groups = [GroupFits(name, rows, results) for name, rows in subsets.items()]
    for group in groups:
        refit_slip_on_length(group, settings.scaling)
        if group.worth_fitting:
            weigh_length_against_width(group)
            fit_moment_scaling(group)
            fit_aspect_ratio(group)

    results.summary["scaling"] = {group.name: group.summary for group in groups}
    for name in dict.fromkeys(name for group in groups for name in group.tables):
        parts = [part.assign(group=group.name) for group in groups for part in group.tables.get(name, [])]
        table = pd.concat(parts)
        results.add_table(name, table[["group", *table.columns.drop("group")]])
