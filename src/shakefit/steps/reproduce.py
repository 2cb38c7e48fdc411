"""Recompute the papers' printed figures, and write their part of the index."""

from shakefit.files import write_csv, write_text
from shakefit.plan import Plan
from shakefit.report.papers import papers_html
from shakefit.reproduction.checks import CHECKS, reproduce


def run(plan: Plan, key: str) -> None:
    results = reproduce()
    with plan.workspace.building(plan.workspace.stage(key, "papers")) as folder:
        write_csv(folder / "site" / "reproduction.csv", results.tables["reproduction"])
        write_text(folder / "papers.html", papers_html(results, CHECKS, folder / "site"))
