"""The residuals of every measure and model, for the reader of a report to choose among."""

from typing import TYPE_CHECKING

from shakefit.predictors.settings import PredictorSettings
from shakefit.questions.question import Given, Question
from shakefit.questions.record_model import RecordModelQuestion
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.explorer.result import Explorable


class ExplorerQuestion(Question["Explorable"]):
    kinds = ("records",)
    settings = PredictorSettings
    needs = (RecordModelQuestion,)

    def fit(self, given: Given) -> "Explorable | None":
        from shakefit.questions.explorer.fit import fit

        return fit(given.catalog, given.settings(PredictorSettings), given.result(RecordModelQuestion))

    def view(self, result: "Explorable") -> list[Section]:
        from shakefit.questions.explorer.view import view

        return view(result)
