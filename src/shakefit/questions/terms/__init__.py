"""Each residual split into bias, event term, station term and remainder, and what the parts show."""

from typing import TYPE_CHECKING

from shakefit.core.config.base import Section as Settings
from shakefit.questions.question import Given, Question
from shakefit.questions.record_model import RecordModelQuestion
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class TermsQuestion(Question["Results"]):
    kinds = ("records",)
    settings = Settings
    needs = (RecordModelQuestion,)

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.bag import bag_of
        from shakefit.questions.terms.fit import analyse

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.terms.view import sections

        return sections(result)
