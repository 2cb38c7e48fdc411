"""The report on one catalog or return-period study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from shakefit.report.blocks import Figure, Section, Table
from shakefit.report.html import drawn, render, shown


@dataclass(frozen=True)
class Page:
    """`reading` tells how the file was read, and `files` gives the path of each published table by its name."""

    name: str
    subject: str
    sections: Sequence[Section]
    cautions: Sequence[str]
    skipped: Mapping[str, str]
    reading: Section | None
    settings: Sequence[Table]
    files: Mapping[str, str]

    @property
    def findings(self) -> list[str]:
        return [finding for section in self.sections for finding in section.findings]

    @property
    def figures(self) -> dict[str, Figure]:
        return {figure.name: figure for section in self.sections for figure in section.figures}


def page_html(page: Page, site: Path | None = None) -> str:
    """With a `site`, each figure is saved there with its data, and the page links to the files that lie there."""
    files, sections, reading = page.files if site else {}, page.sections, page.reading
    beside = [*site.glob("*.*"), *site.glob("tables/*")] if site else []
    return render(
        "report.html",
        page=page,
        figures=[(section, [drawn(figure, site) for figure in section.figures]) for section in sections],
        tables=[(section, [shown(table, files) for table in section.tables]) for section in sections if section.tables],
        reading=reading and (reading, [shown(table, files) for table in reading.tables]),
        equations=list(dict.fromkeys(equation for section in sections for equation in section.equations)),
        settings=[shown(table, files) for table in page.settings],
        files=sorted(path.relative_to(site or "").as_posix() for path in beside),
    )
