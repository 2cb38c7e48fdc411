"""The stress drop at which a model meets each record, and each event."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Given, Question
from shakefit.questions.record_model import RecordModelQuestion
from shakefit.questions.record_model.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.implied_stress_drop.result import ImpliedStressDrops


class ImpliedStressDropQuestion(Question["ImpliedStressDrops"]):
    kinds = ("records",)
    settings = Settings
    needs = (RecordModelQuestion,)

    def fit(self, given: Given) -> "ImpliedStressDrops | None":
        from shakefit.questions.implied_stress_drop.fit import fit

        modelled = given.result(RecordModelQuestion)
        return fit(given.catalog, modelled, given.settings(Settings), given.log) if modelled else None

    def view(self, result: "ImpliedStressDrops") -> list[Section]:
        from shakefit.questions.implied_stress_drop.view import view

        return view(result)
