# What the rules need to know of the plan. A page is a catalog or a return-period study, under a key made from its name.

import shlex
import sys

from shakefit.workflow.resources import fitting_mb, fitting_minutes, reading_mb
from shakefit.workflow.workspace import INDEX, digest

# A job runs `step NAME PAGE`, which is the module of that name in shakefit.workflow.steps.
shell.prefix(f'set -euo pipefail; step() ( exec {shlex.quote(sys.executable)} -P -m shakefit.workflow.steps "$@" ); ')


wildcard_constraints:
    page=r"\w+-[0-9a-f]{6}",
    batch=r"[0-9a-f]+",


def page_name(wildcards):
    return plan.pages[wildcards.page]["name"]


def settings_hash(wildcards):
    return plan.settings_hash(wildcards.page)


def threads_of(wildcards):
    return plan.threads(wildcards.page)


def batches_of(wildcards):
    ingested = checkpoints.ingest.get(page=wildcards.page).output
    return [*ingested, *expand(rules.measure.output, page=wildcards.page, batch=plan.batches(wildcards.page))]


def catalog_of(page):
    """Only ingest can tell a table from a list of accelerograms, which have yet to be measured."""
    checkpoints.ingest.get(page=page)
    return staged(plan.catalog_stage(page))


def fits_of(page):
    """The catalog's kind chooses the rule. Where the config does not state it, ingest finds it."""
    if page in plan.catalogs and "kind" not in plan.catalogs[page]["options"]:
        checkpoints.ingest.get(page=page)
    return staged(plan.fits_stage(page))


def stage_behind(wildcards):
    """The earliest stage that holds a published file."""
    page, stage = plan.origin_of(wildcards.file)
    if stage == "catalog":
        return catalog_of(page)
    if stage == "fits":
        return fits_of(page)
    if page == INDEX:
        return rules.reproduce.output if stage == "papers" else rules.index.output
    return expand(rules.report.output, page=page)


def staged(folder):
    return str(folder.relative_to(plan.workspace.root))
