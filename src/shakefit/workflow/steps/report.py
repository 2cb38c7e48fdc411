"""Write a page with its figures and tables, and publish them together."""

import shutil

from shakefit.core import storage
from shakefit.core.files import write_csv, write_json, write_text
from shakefit.questions.account.view import page_of
from shakefit.report.page import page_html
from shakefit.workflow.plan import Plan


def run(plan: Plan, key: str) -> None:
    workspace, name = plan.workspace, plan.pages[key]["name"]
    analysis = workspace.stage(key, "analysis")
    answers = storage.load(analysis)
    with workspace.building(workspace.stage(key, "report")) as folder:
        site, page = folder / "site", page_of(name, answers)
        write_json(site / "summary.json", answers.summary)
        (site / "tables").mkdir()
        for table, file in answers.files.items():
            if file.endswith(".csv"):
                write_csv(site / file, answers.tables[table])
            else:
                answers.tables[table].to_parquet(site / file, index=False)
        if key in plan.catalogs:
            shutil.copyfile(analysis / "ingested" / "catalog.parquet", site / "catalog.parquet")
        write_text(site / "report.html", page_html(page, site))
        write_json(
            folder / "card.json", {"subject": page.subject, "findings": page.findings, "cautions": page.cautions}
        )
        workspace.publish(key, site, workspace.out / name)
