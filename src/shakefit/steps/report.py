"""Write a page with its figures and tables, and publish them together."""

import shutil

from shakefit.files import write_json
from shakefit.plan import Plan
from shakefit.report.catalog_page import write_catalog_page
from shakefit.report.exports import write_exports
from shakefit.results import Results


def run(plan: Plan, key: str) -> None:
    workspace, name = plan.workspace, plan.pages[key]["name"]
    analysis = workspace.stage(key, "analysis")
    results = Results.load(analysis)
    with workspace.building(workspace.stage(key, "report")) as folder:
        site = folder / "site"
        write_exports(results, site)
        if key in plan.catalogs:
            shutil.copyfile(analysis / "ingested" / "catalog.parquet", site / "catalog.parquet")
        write_json(folder / "card.json", write_catalog_page(name, results, site))
        workspace.publish(key, site, workspace.out / name)
