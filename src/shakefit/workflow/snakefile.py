"""What the Snakefile needs of the library."""

import os
import sys
from pathlib import Path
from typing import Any

from shakefit.core.errors import InputError
from shakefit.workflow.plan import Plan

WORKSPACE_VARIABLE = "SHAKEFIT_WORKSPACE"
_STARTED_IN = Path.cwd()


def plan_of(workflow: Any) -> Plan:
    """The plan that `shakefit run` or a cluster job's parent made, or else a new one for plain `snakemake`."""
    _allow_for_workspace(workflow)
    if WORKSPACE_VARIABLE in os.environ:
        return Plan.load(Path(os.environ[WORKSPACE_VARIABLE]))

    from shakefit.workflow.planning import plan_for_snakemake

    local = Path("config.yaml")
    default_study = local if local.exists() else Path(str(workflow.basedir)) / "config.yaml"
    try:
        plan = plan_for_snakemake(workflow.config_settings.config, workflow.overwrite_configfiles, default_study)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(2) from None
    os.environ[WORKSPACE_VARIABLE] = str(plan.workspace.root)
    return plan


def _allow_for_workspace(workflow: Any) -> None:
    """Snakemake works inside the workspace, so that its record of what ran stays with the results."""
    # That leaves --directory to say only where `results` goes.
    workflow.overwrite_workdir = None
    create_report = workflow.create_report

    # The file of --report should not land in a hidden folder.
    def create_report_where_asked(*, report_settings: Any, **others: Any) -> None:
        if getattr(report_settings, "path", None):
            report_settings.path = _STARTED_IN / report_settings.path
        create_report(report_settings=report_settings, **others)

    workflow.create_report = create_report_where_asked
