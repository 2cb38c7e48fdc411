"""Measure one batch of accelerograms."""

from shakefit.core.files import read_json
from shakefit.waveforms.batch import measure_batch
from shakefit.workflow.plan import Plan


def run(plan: Plan, key: str, batch: str) -> None:
    workspace = plan.workspace
    with workspace.building(workspace.stage(key, "batches") / batch) as folder:
        measure_batch(read_json(workspace.stage(key, "ingest") / "batches" / f"{batch}.json"), folder)
