"""The user's own formulas, and Joyner and Boore's two-stage fit."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Given, Question
from shakefit.questions.regressions.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.regressions.result import RegressionsResult


class RegressionsQuestion(Question["RegressionsResult"]):
    kinds = ("records",)
    settings = Settings

    def fit(self, given: Given) -> "RegressionsResult":
        from shakefit.questions.regressions.fit import fit

        return fit(given.catalog, given.settings(Settings), given.log)

    def view(self, result: "RegressionsResult") -> list[Section]:
        from shakefit.questions.regressions.view import view

        return view(result)
