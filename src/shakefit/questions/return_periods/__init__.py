"""Return periods of rms acceleration, after Caputo (1980)."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Checked, Given, Question
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.return_periods.result import ReturnPeriodsResult


class ReturnPeriodsQuestion(Question["ReturnPeriodsResult"]):
    kinds = ()

    def fit(self, given: Given) -> None:
        """It is asked of no catalog, but of an entry under `hazard`: see `answers.ask_return_periods`."""

    def view(self, result: "ReturnPeriodsResult") -> list[Section]:
        from shakefit.questions.return_periods.view import view

        return view(result)

    def claims(self) -> Checked:
        from shakefit.questions.return_periods.claims import claims

        return claims()
