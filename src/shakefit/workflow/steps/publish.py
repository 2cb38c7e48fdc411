"""Publish one file that was asked for by name, and leave the rest of the results as they are."""

import shutil
from pathlib import Path

from shakefit.core.errors import InputError, suggestion
from shakefit.core.files import replacing
from shakefit.workflow.plan import Plan
from shakefit.workflow.workspace import INDEX, files_below


def run(plan: Plan, _: str, file: str) -> None:
    (key, stage), workspace = plan.origin_of(file), plan.workspace
    name, target = file if key == INDEX else file.partition("/")[2], workspace.out / file
    copies, tables = _offered(plan, key, stage)
    if name not in copies and name not in tables:
        raise InputError(f"{target} is not among the results. {suggestion(name, [*copies, *tables])}")
    with workspace.writing(key, [target]):
        if name in tables:
            from shakefit.core.tables import write_table

            write_table(target, tables[name])
        else:
            with replacing(target) as scratch:
                shutil.copyfile(copies[name], scratch)
    plan.receipt(file).touch()


def _offered(plan: Plan, key: str, stage: str) -> tuple[dict[str, Path], dict[str, object]]:
    """What a stage holds, by published name: finished files, and tables that have yet to be written."""
    if stage == "catalog":
        from shakefit.ingest.catalog import Catalog

        folder = plan.catalog_stage(key)
        return {"catalog.parquet": folder / "catalog.parquet"}, {"excluded.csv": Catalog.load(folder).excluded}
    if stage == "fits":
        from shakefit.core import storage

        answers = storage.load(plan.fits_stage(key))
        tables = {file: answers.to_publish[table] for table, file in answers.files.items()}
        return {"summary.json": plan.fits_stage(key) / "summary.json"}, tables
    site = plan.workspace.stage(key, stage) / "site"
    return {name: site / name for name in files_below(site)}, {}
