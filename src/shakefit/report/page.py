"""The report on one catalog or return-period study."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

from shakefit.core.cores import shared_out
from shakefit.core.errors import InputError, suggestion
from shakefit.report.blocks import Figure, Section, Table
from shakefit.report.html import DrawnFigure, ShownTable, drawn, render, shown
from shakefit.report.interactive import packed
from shakefit.report.keys import Keys

_SENTENCES_ON_THE_FIRST_SCREEN = 5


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
    def figure_names(self) -> list[str]:
        return [figure.name for section in self.sections for figure in section.figures]

    def figure(self, name: str, chosen: Mapping[str, str]) -> Figure:
        """`chosen` is for a figure that follows the reader's choices."""
        for section in self.sections:
            for figure in (each for each in section.figures if each.name == name):
                if chosen and not section.explorer:
                    free = [each.name for other in self.sections if other.explorer for each in other.figures]
                    way_out = f"Choose one of {', '.join(free)}." if free else "Leave that out."
                    raise InputError(f"The figure '{name}' has no choice of {next(iter(chosen))}. {way_out}")
                return section.explorer.resolved(figure, chosen) if section.explorer else figure
        raise InputError(f"This catalog has no figure '{name}'. {suggestion(name, self.figure_names)}")


@dataclass(frozen=True)
class _ShownSection:
    """What is left of a section once the first screen has taken its share. `data` is its explorer's."""

    title: str
    findings: list[str]
    text: list[str]
    key: str
    figures: list[DrawnFigure]
    tables: list[ShownTable]
    data: dict[str, Any] | None


def _leading(findings: Sequence[str]) -> Sequence[str]:
    """As many of the first findings as fit on the first screen. The first always does."""
    totals = accumulate(len(re.findall(r"[.?](?= [^a-z(\d]|$)", finding)) or 1 for finding in findings)
    return findings[: max(1, sum(total <= _SENTENCES_ON_THE_FIRST_SCREEN for total in totals))]


def page_html(page: Page, site: Path | None = None) -> str:
    """With a `site`, each figure is saved there with its data, and the page links to the files that lie there."""
    files = page.files if site else {}
    beside = [*site.glob("*.*"), *site.glob("tables/*")] if site else []
    in_order = [(figure, section) for section in page.sections for figure in section.figures]
    images = shared_out(lambda pair: drawn(pair[0], site, pair[1].explorer), in_order)
    made = dict(zip(page.figure_names, images, strict=True))
    first = next((figure for figure, section in in_order if not (section.explorer or figure.folded)), None)
    opening, cautions = _leading(page.findings), _leading(page.cautions)
    keys, glossary = Keys(), {term: words for each in page.sections for term, words in each.glossary.items()}
    opening_key, figure_key = keys.to([*opening, *cautions], glossary), keys.to([first] if first else [], glossary)

    def rest_of(section: Section) -> _ShownSection:
        return _ShownSection(
            section.title,
            [finding for finding in section.findings if finding not in opening],
            section.text,
            keys.to([section], section.glossary),
            [made[figure.name] for figure in section.figures if figure is not first],
            [shown(table, files) for table in section.tables],
            packed(section.explorer) if section.explorer else None,
        )

    sections = sorted(page.sections, key=lambda section: (not section.asked, not section.explorer))
    return render(
        "report.html",
        page=page,
        opening=opening,
        opening_key=opening_key,
        first_cautions=cautions,
        first_figure=first and made[first.name],
        figure_key=figure_key,
        sections=[each for each in map(rest_of, sections) if each.findings or each.text or each.figures or each.tables],
        reading=page.reading and rest_of(page.reading),
        equations=list(dict.fromkeys(equation for section in page.sections for equation in section.equations)),
        settings=[shown(table, files) for table in page.settings],
        files=sorted(path.relative_to(site or "").as_posix() for path in beside),
    )
