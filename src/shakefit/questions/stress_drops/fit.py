"""The distribution of a catalog's stress drops: Caputo's (1980) power law against Hanks's (1979) log-normal."""

import pandas as pd

from shakefit.ingest.catalog import Catalog
from shakefit.questions.bag import Results
from shakefit.questions.result import ALL
from shakefit.questions.stress_drops import curves
from shakefit.questions.stress_drops.conventions import conventions_of
from shakefit.questions.stress_drops.laws import FittedGroup, fit_group
from shakefit.questions.stress_drops.samples import event_groups, histogram_groups, is_histogram
from shakefit.questions.stress_drops.settings import Settings
from shakefit.questions.stress_drops.trend import fit_moment_trend


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    conventions = conventions_of(catalog, settings, results)
    binned = is_histogram(catalog.table)
    if binned:
        groups = histogram_groups(catalog, conventions, results)
    else:
        groups = event_groups(catalog.table, conventions, settings, results)
    fitted = [fit_group(group, settings.stress_drops, results) for group in groups]
    summary = {each.group.name: each.summary | conventions.summary(each.summary["median_mpa"]) for each in fitted}
    for group in groups:
        if group.events is not None:
            summary[group.name] |= fit_moment_trend(group.name, group.events, results)
    results.summary["stress_drop"] = summary
    results.details["stress_drops"] = {
        "binned": binned,
        "factor": conventions.factor,
        "widest_log10_sd": settings.stress_drops.widest_log10_sd,
        **vars(conventions),
    }

    if summary[ALL]["power_law_method"] == "log_density_regression":
        results.cautions.append(_first_bin_caution(fitted[0]))

    comparisons = [row for each in fitted for row in each.comparison_rows()]
    if comparisons:
        results.add_table("stress_drop_laws", pd.DataFrame(comparisons))
    drawn = [each for each in fitted if each.group.sample.n and not each.group.pooled]
    if drawn:
        results.add_table("stress_drop_bins", pd.concat(map(curves.observed_bins, drawn)))
        results.add_table("stress_drop_curves", pd.concat(map(curves.law_curves, drawn)), export=None)
    if not binned and summary[ALL]["n"]:
        results.add_table("stress_drop_exceedance", curves.exceedance(fitted[0]), export=None)


def _first_bin_caution(fitted: FittedGroup) -> str:
    text = "Caputo's regression leans on a first bin that starts at 0, where a power law cannot hold."
    if whole := fitted.comparisons.get("whole"):
        text += (
            f" Without that bin the likelihood gives an α of {whole.alpha.value:.2f} ± {whole.alpha.se:.2f}, against "
            f"the regression's {fitted.summary['power_law_alpha']:.2f}."
        ).replace(" -", " −")
    return text
