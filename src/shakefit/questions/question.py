"""What a question is, and what it is given."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from shakefit.core.config.base import Section
from shakefit.questions.papers.claim import Claim
from shakefit.report import blocks

if TYPE_CHECKING:
    import pandas as pd

    from shakefit.ingest.catalog import Catalog
    from shakefit.questions.result import Log

ResultT = TypeVar("ResultT")
SectionT = TypeVar("SectionT", bound=Section)
Checked = Iterable[Claim | blocks.Section]


class Question(ABC, Generic[ResultT]):
    """One thing that is asked of a catalog: a fit that gives a frozen result, and a view of that result.

    Planning a run reads the attributes alone. So that it loads no numpy, each method imports its module when called.

    Attributes
    ----------
    kinds
        The kinds of catalog that it is asked of.
    settings
        The sections of the config that it reads. A change in any other refits nothing.
    needs
        The questions whose results it builds on. They stand before it in `QUESTIONS`.
    """

    kinds: ClassVar[tuple[str, ...]]
    settings: ClassVar[type[Section]] = Section
    needs: ClassVar[tuple[type["Question[Any]"], ...]] = ()

    @abstractmethod
    def fit(self, given: "Given") -> ResultT | None:
        """The result, or None where the catalog has nothing for this question."""

    @abstractmethod
    def view(self, result: ResultT) -> list[blocks.Section]:
        """The result's part of the report. A view estimates nothing."""

    def claims(self) -> Checked:
        """The figures that a paper printed, each beside the computed one, and any sections that draw them."""
        return ()


@dataclass(frozen=True)
class Given:
    """What a fit works from. `curves` holds the spectra and traces of a catalog of accelerograms."""

    catalog: "Catalog"
    curves: "Mapping[str, pd.DataFrame]"
    log: "Log"
    _settings: Section
    _needed: Mapping[type[Question[Any]], Any]

    def settings(self, sections: type[SectionT]) -> SectionT:
        return sections.taken_from(self._settings)

    def result(self, question: type[Question[ResultT]]) -> ResultT | None:
        """The result of a question that is named in `needs`."""
        found: ResultT | None = self._needed[question]
        return found
