"""Analyse a catalog, or compute a return-period study."""

from shakefit.core import storage
from shakefit.core.files import read_json, write_json
from shakefit.ingest.catalog import Catalog
from shakefit.questions.answers import ask, ask_return_periods
from shakefit.questions.return_periods.settings import HazardEntry
from shakefit.questions.settings import Settings
from shakefit.workflow.plan import Plan


def run(plan: Plan, key: str) -> None:
    stage = plan.workspace.stage
    with plan.workspace.building(stage(key, "analysis")) as folder:
        if key in plan.hazards:
            drawn_on = plan.drawn_on(key).items()
            summaries = {name: read_json(stage(catalog, "analysis") / "summary.json") for name, catalog in drawn_on}
            answers = ask_return_periods(HazardEntry.model_validate(plan.hazards[key]["entry"]), summaries)
        else:
            ingested = stage(key, "ingest")
            if not (ingested / "watched.json").exists():
                catalog, curves = Catalog.load(ingested), None
            else:
                from shakefit.waveforms.pipeline import gather

                catalog, curves = gather(ingested, [stage(key, "batches") / batch for batch in plan.batches(key)])
            catalog.save(folder / "ingested")
            settings = Settings.model_validate(plan.settings(key))
            answers = ask(catalog, settings, curves, plan.catalogs[key]["portable_options"])
        storage.save(answers, folder)
        write_json(folder / "summary.json", answers.summary)
