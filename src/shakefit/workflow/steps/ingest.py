"""Read a table, or survey accelerograms and split them into batches."""

import shutil

from shakefit.core.config.table import TableOptions
from shakefit.core.files import write_json
from shakefit.ingest.catalog import Catalog
from shakefit.questions.settings import Settings, sections_read
from shakefit.waveforms.pipeline import open_source
from shakefit.waveforms.settings import Measuring
from shakefit.workflow.plan import Plan
from shakefit.workflow.workspace import digest, file_signatures


def run(plan: Plan, key: str) -> None:
    page = plan.catalogs[key]
    settings = Settings.model_validate(page["settings"])
    source = open_source(TableOptions.model_validate(page["options"]), Measuring.taken_from(settings))
    with plan.workspace.building(plan.workspace.stage(key, "ingest")) as folder:
        source.save(folder)
        if isinstance(source, Catalog):
            write_json(folder / "source.json", {"kind": source.kind, "sections": sections_read(source.kind, False)})
            return
        # A batch is named for all that it depends on, so one that has been measured never needs measuring again.
        batches = {digest([batch, plan.code["measure"]]): batch for batch in source.batches}
        for name, batch in batches.items():
            write_json(folder / "batches" / f"{name}.json", batch)
        write_json(
            folder / "source.json",
            {"kind": "records", "sections": sections_read("records", True), "batches": list(batches)},
        )
        watched = {"files": file_signatures(source.watched), "measuring": plan.measuring_hash(key)}
        write_json(folder / "watched.json", watched)
    for measured in plan.workspace.stage(key, "batches").glob("*"):
        if measured.name not in batches:
            shutil.rmtree(measured)
