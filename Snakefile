# shakefit: catalogs in, refits and residual reports out.
#
# Rules build in results/.shakefit, and `report` and `index` publish from there. Their params are hashes of the code,
# the inputs and their own slice of the config, so a change reruns just what depends on it.

import sys

from shakefit.workflow.snakefile import plan_of
from shakefit.workflow.workspace import digest

plan = plan_of(workflow)


workdir: plan.workspace.root


wildcard_constraints:
    page=r"\w+-[0-9a-f]{6}",
    batch=r"[0-9a-f]+",


def page_name(wildcards):
    return plan.pages[wildcards.page]["name"]


include: "workflow/rules/ingest.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.index.output,
    message:
        "Done"


onerror:
    # One bad catalog does not keep the others out of the index.
    for failure in plan.workspace.unfinished_jobs():
        logger.error(failure["message"])
    shell("{sys.executable:q} -P -m shakefit.workflow.steps index")
