"""The b-value of a seismicity catalog, and what it implies after Hanks (1979)."""

from typing import TYPE_CHECKING

from shakefit.questions.b_value.settings import Settings
from shakefit.questions.question import Checked, Given, Question
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.b_value.result import BValueResult


class BValueQuestion(Question["BValueResult"]):
    kinds = ("seismicity",)
    settings = Settings

    def fit(self, given: Given) -> "BValueResult":
        from shakefit.questions.b_value.fit import fit

        return fit(given.catalog, given.settings(Settings), given.log)

    def view(self, result: "BValueResult") -> list[Section]:
        from shakefit.questions.b_value.view import view

        return view(result)

    def claims(self) -> Checked:
        from shakefit.questions.b_value.claims import claims

        return claims()
