"""The user's own formulas, and Joyner and Boore's two-stage fit."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Given, Question
from shakefit.questions.regressions.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class RegressionsQuestion(Question["Results"]):
    kinds = ("records",)
    settings = Settings

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.bag import bag_of
        from shakefit.questions.regressions.fit import analyse

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.regressions.view import sections

        return sections(result)
