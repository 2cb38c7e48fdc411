"""The user's own formulas, and Joyner and Boore's two-stage fit."""

from shakefit.ingest.catalog import Catalog
from shakefit.questions.bag import Results
from shakefit.questions.regressions.settings import Settings
from shakefit.questions.regressions.two_stage import add_two_stage


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    if settings.regression.formulas:
        # Late, because most studies have no formula and need not load patsy.
        from shakefit.questions.regressions.formulas import add_formulas

        add_formulas(catalog, settings.regression.formulas, results)
    if settings.regression.two_stage and "pga_cm_s2" in catalog.table:
        with results.attempt("Joyner and Boore's two-stage fit"):
            add_two_stage(catalog.table, results)
