"""Write a page with its figures and tables, and publish them together."""

import shutil

from shakefit.core import storage
from shakefit.core.files import write_json, write_table, write_text
from shakefit.questions.account.view import page_of
from shakefit.report.page import page_html
from shakefit.workflow.plan import Plan


def run(plan: Plan, key: str) -> None:
    workspace, name = plan.workspace, plan.pages[key]["name"]
    answers = storage.load(plan.fits_stage(key))
    with workspace.building(workspace.stage(key, "report")) as folder:
        site, page = folder / "site", page_of(name, answers)
        for table, file in answers.files.items():
            write_table(site / file, answers.tables[table])
        shutil.copy(plan.fits_stage(key) / "summary.json", site)
        if key in plan.catalogs:
            shutil.copy(plan.catalog_stage(key) / "catalog.parquet", site)
        write_text(site / "report.html", page_html(page, site))
        write_json(folder / "card.json", {each: getattr(page, each) for each in ("subject", "findings", "cautions")})
        workspace.publish(key, site, workspace.out / name)
