# shakefit: catalogs in, refits and residual reports out.
#
#   ingest ─┬─ record_against_model ──────┬─ report ── index
#           ├─ refit_slip_against_length ─┤
#           ├─ refit_stress_drops ────────┤
#           └─ refit_b_value ─────────────┘
#
# Rules build in results/.shakefit and publish from there, so a job that fails leaves earlier results whole. Their params
# are hashes of the code, the inputs and their own slice of the config, so a change reruns just what depends on it.

from shakefit.workflow.snakefile import plan_of

plan = plan_of(workflow)


workdir: plan.workspace.root


include: "workflow/rules/common.smk"
include: "workflow/rules/ingest.smk"
include: "workflow/rules/refit.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.index.output,
    message:
        "Done"


onerror:
    for failure in plan.workspace.unfinished_jobs():
        logger.error(failure["message"])
    # One bad catalog does not keep the others out of the index.
    shell("step index")
