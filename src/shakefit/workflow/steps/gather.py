"""Gather the measured batches of accelerograms into one catalog."""

from shakefit.core import storage
from shakefit.waveforms.gathering import gather
from shakefit.workflow.plan import Plan


def run(plan: Plan, key: str) -> None:
    stage = plan.workspace.stage
    catalog, curves = gather(stage(key, "ingest"), [stage(key, "batches") / batch for batch in plan.batches(key)])
    with plan.workspace.building(plan.catalog_stage(key)) as folder:
        catalog.save(folder)
        storage.save(curves, folder / "curves")
