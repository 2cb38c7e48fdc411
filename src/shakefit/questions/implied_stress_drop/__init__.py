"""The stress drop at which a model meets each record, and each event."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Given, Question
from shakefit.questions.record_model import RecordModelQuestion
from shakefit.questions.record_model.settings import Settings
from shakefit.questions.terms import TermsQuestion
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class ImpliedStressDropQuestion(Question["Results"]):
    kinds = ("records",)
    settings = Settings
    needs = (
        RecordModelQuestion,
        TermsQuestion,
    )

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.bag import bag_of
        from shakefit.questions.implied_stress_drop.fit import analyse

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.implied_stress_drop.view import sections

        return sections(result)
