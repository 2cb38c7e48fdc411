"""The report on one catalog or return-period study."""

from importlib import import_module
from pathlib import Path
from typing import Any

from shakefit.files import write_text
from shakefit.questions import QUESTIONS
from shakefit.report.blocks import Section
from shakefit.report.exports import exported_files
from shakefit.report.html import drawn, render, shown
from shakefit.report.sections import account
from shakefit.results import Results


def sections_of(results: Results) -> list[Section]:
    names = QUESTIONS[results.summary["kind"]]
    return [
        section for name in names for section in import_module(f"shakefit.report.sections.{name}").sections(results)
    ]


def write_catalog_page(name: str, results: Results, site: Path) -> dict[str, Any]:
    """Write report.html and its figures. Returns what the index and the terminal say of it."""
    sections, files = sections_of(results), exported_files(results)
    card = {
        "subject": account.subject(results),
        "findings": [finding for section in sections for finding in section.findings],
        "cautions": results.cautions,
    }
    reading, settings = account.reading(results), account.settings(results)
    page = render(
        "report.html",
        name=name,
        **card,
        skipped=results.skipped,
        figures=[(section, [drawn(figure, site) for figure in section.figures]) for section in sections],
        tables=[(section, [shown(table, files) for table in section.tables]) for section in sections if section.tables],
        reading=reading and (reading, [shown(table, files) for table in reading.tables]),
        equations=list(dict.fromkeys(equation for section in sections for equation in section.equations)),
        settings=[shown(table, files) for table in settings],
        files=sorted(path.relative_to(site).as_posix() for path in [*site.glob("*.*"), *site.glob("tables/*")]),
    )
    write_text(site / "report.html", page)
    return card
