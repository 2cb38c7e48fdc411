"""Slip against length on a catalog of ruptures, after Scholz (1982)."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Checked, Given, Question
from shakefit.questions.slip_length.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.slip_length.result import SlipLength


class SlipLengthQuestion(Question["SlipLength"]):
    kinds = ("ruptures",)
    settings = Settings

    def fit(self, given: Given) -> "SlipLength":
        from shakefit.questions.slip_length.fit import fit

        return fit(given.catalog, given.settings(Settings), given.log)

    def view(self, result: "SlipLength") -> list[Section]:
        from shakefit.questions.slip_length.view import view

        return view(result)

    def claims(self) -> Checked:
        from shakefit.questions.slip_length.claims import claims

        return claims()
