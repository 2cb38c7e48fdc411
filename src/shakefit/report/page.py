"""The report on one catalog or return-period study."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from shakefit.core.cores import shared_out
from shakefit.core.errors import InputError, suggestion
from shakefit.report.blocks import Figure, Section, Table
from shakefit.report.html import DrawnFigure, drawn, render, shown
from shakefit.report.interactive import described, has_marks, library, packed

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


def leading(findings: Sequence[str], most_sentences: int) -> int:
    """How many of the first findings fit in so many sentences. The first always does."""
    totals = accumulate(len(re.findall(r"[.?](?= [^a-z(\d]|$)", finding)) or 1 for finding in findings)
    return max(1, sum(total <= most_sentences for total in totals))


def page_html(page: Page, site: Path | None = None) -> str:
    """With a `site`, each figure is saved there with its data, and the page links to the files that lie there."""
    files, sections, reading = page.files if site else {}, page.sections, page.reading
    beside = [*site.glob("*.*"), *site.glob("tables/*")] if site else []
    in_order = [(figure, section) for section in sections for figure in section.figures]
    made = iter(shared_out(lambda pair: _both_ways(*pair, site), in_order))
    figures = [[next(made) for _ in section.figures] for section in sections]
    interactive = any(figure.description for each in figures for figure in each)
    first = figures[0].pop(0) if figures and figures[0] and not sections[0].explorer else None
    opening = page.findings[: leading(page.findings, _SENTENCES_ON_THE_FIRST_SCREEN)]
    return render(
        "report.html",
        page=page,
        opening=opening,
        key=_key(page, " ".join(opening)),
        first_figure=first,
        sections=[
            (section, drawn, section.explorer and packed(section.explorer))
            for section, drawn in zip(sections, figures, strict=True)
            if drawn or section.text or set(section.findings) - set(opening)
        ],
        tables=[(section, [shown(table, files) for table in section.tables]) for section in sections if section.tables],
        reading=reading and (reading, [shown(table, files) for table in reading.tables]),
        equations=list(dict.fromkeys(equation for section in sections for equation in section.equations)),
        settings=[shown(table, files) for table in page.settings],
        files=sorted(path.relative_to(site or "").as_posix() for path in beside),
        library=library() if interactive else "",
    )


def _key(page: Page, opening: str) -> str:
    """What a reader needs to know to follow the opening."""
    glossary = {term: words for section in page.sections for term, words in section.glossary.items()}
    used = [f"{term} is {words}." for term, words in glossary.items() if re.search(rf"\b{re.escape(term)}\b", opening)]
    return " ".join([*(["Brackets hold 95% intervals."] if re.search(r"\(\S+ to \S+\)", opening) else []), *used])


def _both_ways(figure: Figure, section: Section, site: Path | None) -> DrawnFigure:
    """The fixed image, and the description from which the page draws it again if it has marks to point at."""
    if section.explorer:
        still = drawn(section.explorer.resolved(figure, {}), site)
        return replace(still, figure=figure, description=described(figure), explored=True)
    return replace(drawn(figure, site), description=described(figure) if has_marks(figure) else None)
