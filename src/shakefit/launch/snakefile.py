"""What the Snakefile needs of the library."""

import os
import sys
from pathlib import Path
from typing import Any

from shakefit.errors import InputError
from shakefit.plan import Plan

_WORKSPACE_VARIABLE = "SHAKEFIT_WORKSPACE"


def plan_of(workflow: Any) -> Plan:
    """The plan that `shakefit run` or a cluster job's parent made, or else a new one for plain `snakemake`."""
    # Rules name their files from the workspace, so --directory can only say where `results` goes.
    workflow.overwrite_workdir = None
    if _WORKSPACE_VARIABLE in os.environ:
        return Plan.load(Path(os.environ[_WORKSPACE_VARIABLE]))

    from shakefit.launch.planning import plan_for_snakemake

    local = Path("config.yaml")
    default_study = local if local.exists() else Path(str(workflow.basedir)) / "config.yaml"
    try:
        plan = plan_for_snakemake(workflow.config_settings.config, workflow.overwrite_configfiles, default_study)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(2) from None
    os.environ[_WORKSPACE_VARIABLE] = str(plan.workspace.root)
    return plan
