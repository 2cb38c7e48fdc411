"""`shakefit run`: a study, or just some files, through the workflow."""

import os
import sys
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shakefit.cli.progress import following_log, print_findings, printable
from shakefit.cli.table_options import with_table_options
from shakefit.core.errors import InputError
from shakefit.core.paths import BUNDLE
from shakefit.workflow.plan import Plan
from shakefit.workflow.runner import snakemake_waiting
from shakefit.workflow.workspace import Workspace

if TYPE_CHECKING:
    from shakefit.workflow.study import Study

_LOG_LINES_SHOWN = 15


@with_table_options
def command(
    context: typer.Context,
    table: dict[str, Any],
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH]...", help="Tables, lists of accelerograms, or folders of accelerograms."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A study. With PATHs, only its settings are used.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")] = Path("results"),
    cores: Annotated[int | None, typer.Option(metavar="N", min=1, help="Jobs at once.  [default: all cores]")] = None,
    compare: Annotated[
        list[str] | None, typer.Option(metavar="MODEL", help="A published model to compare with, such as BSSA14.")
    ] = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show Snakemake's log.")] = False,
) -> None:
    """Analyse catalogs and write their reports.

    With no PATH, runs --config, else ./config.yaml, else the bundled study of the papers' catalogs. Arguments after
    '--' go to Snakemake.
    """
    workspace, for_snakemake = Workspace.inside(out), context.obj or []
    tail: deque[str] = deque(maxlen=_LOG_LINES_SHOWN)
    try:
        with snakemake_waiting(workspace, cores or _usable_cores(), for_snakemake) as let_go:
            from shakefit.workflow.planning import make_plan

            plan = make_plan(_study(paths or [], config, workspace, table, compare or []), out)
            # Snakemake's own arguments, such as --dry-run, are given for the sake of their output.
            with following_log(verbose or bool(for_snakemake), tail) as read_line:
                succeeded = let_go(read_line)
    except KeyboardInterrupt:
        print("Stopped. The same command finishes the job.", file=sys.stderr)
        raise typer.Exit(1) from None
    if not (succeeded and for_snakemake):
        print_findings(plan, out)
    if not succeeded:
        raise typer.Exit(_report_failures(plan, tail))


def _study(
    paths: list[Path], config: Path | None, workspace: Workspace, table: dict[str, Any], compare: list[str]
) -> "Study":
    from shakefit.core.config.validation import merged
    from shakefit.workflow.naming import catalog_names
    from shakefit.workflow.planning import earlier_sources
    from shakefit.workflow.study import parse_study
    from shakefit.workflow.yaml_file import read_yaml

    if table and not paths:
        raise InputError("Table options describe a PATH, and none is given. Add the file, or put them in its entry.")
    if config is None and not paths:
        config = Path("config.yaml") if Path("config.yaml").exists() else BUNDLE / "config.yaml"
    content = read_yaml(config) if config else {}
    if paths:
        named = catalog_names(paths, earlier_sources(workspace))
        content["catalogs"] = {name: {"path": path.absolute(), **table} for name, path in named.items()}
        content["hazard"] = {}
    study = parse_study(content, config.absolute().parent if config else Path.cwd(), str(config or "The command line"))
    if not compare:
        return study
    flags = {"residuals": {"compare": [name.strip() for names in compare for name in names.split(",")]}}
    catalogs = {name: merged(entry.model_dump(exclude_unset=True), flags) for name, entry in study.catalogs.items()}
    return parse_study({**content, "catalogs": catalogs}, Path.cwd(), "--compare")


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _report_failures(plan: Plan, log_tail: deque[str]) -> int:
    """Say what went wrong, and return the exit status."""
    if advice := plan.workspace.full_disk_advice("\n".join(log_tail)):
        print(f"Error: {advice}", file=sys.stderr)
        return 1
    failures, errors = plan.failures(), []
    for key, failure in failures.items():
        about = f" in {plan.pages[key]['name']}" if key in plan.pages and len(plan.pages) > 1 else ""
        errors.append(f"Error{about}: {failure['message']}")
    print(
        printable("\n".join(dict.fromkeys(errors) or ["Error: Snakemake stopped early.", *log_tail])), file=sys.stderr
    )
    return 2 if failures and all(failure["bad_input"] for failure in failures.values()) else 1
