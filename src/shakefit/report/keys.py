"""Explaining each symbol or abbreviation once, where a page first uses it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from shakefit.report.blocks import Figure, Section, Table

_INTERVAL = re.compile(r"\(\S+ to \S+\)")
_ROWS_READ = 40


class Keys:
    """Asked about a page's parts in the order in which they are read."""

    def __init__(self) -> None:
        self._explained: set[str] = set()

    def to(self, parts: Iterable[str | Figure | Table | Section], glossary: Mapping[str, str]) -> str:
        """A sentence for each term of `glossary` that `parts` use, and that is not yet explained."""
        text = "\n".join(words for part in parts for words in _words(part))
        used = ["Brackets hold 95% intervals."] if _INTERVAL.search(text) else []
        used += [
            meaning if meaning.endswith(".") else f"{term} is {meaning}."
            for term, meaning in glossary.items()
            if term in text and re.search(rf"(?<!\w){re.escape(term)}(?!\w)", text)
        ]
        new = [sentence for sentence in dict.fromkeys(used) if sentence not in self._explained]
        self._explained.update(new)
        return " ".join(new)


def _words(part: str | Figure | Table | Section) -> Iterator[str]:
    match part:
        case str():
            yield part
        case Figure():
            yield from (part.title, part.caption)
            for panel in part.panels:
                yield from (panel.title, panel.x_label, panel.y_label, *(layer.label for layer in panel.layers))
        case Table():
            yield from (part.title, part.caption, *map(str, part.frame.columns))
            yield from (cell for cell in part.frame.head(_ROWS_READ).to_numpy(object).flat if isinstance(cell, str))
        case Section():
            yield from (*part.findings, *part.text)
            yield from chain(*map(_words, part.figures), *map(_words, part.tables))
