"""The b-value of a seismicity catalog, and what it implies after Hanks (1979)."""

from typing import TYPE_CHECKING

from shakefit.questions.b_value.settings import Settings
from shakefit.questions.question import Checked, Given, Question
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class BValueQuestion(Question["Results"]):
    kinds = ("seismicity",)
    settings = Settings

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.b_value.fit import analyse
        from shakefit.questions.bag import bag_of

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.b_value.view import sections

        return sections(result)

    def claims(self) -> Checked:
        from shakefit.questions.b_value.claims import claims

        return claims()
