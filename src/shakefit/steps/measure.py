"""Measure one batch of accelerograms."""

from shakefit.files import read_json
from shakefit.plan import Plan
from shakefit.waveforms.pipeline import measure_batch


def run(plan: Plan, key: str, batch: str) -> None:
    workspace = plan.workspace
    with workspace.building(workspace.stage(key, "batches") / batch) as folder:
        measure_batch(read_json(workspace.stage(key, "ingest") / "batches" / f"{batch}.json"), folder)
