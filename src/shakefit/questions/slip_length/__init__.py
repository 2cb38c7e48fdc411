"""Slip against length on a catalog of ruptures, after Scholz (1982)."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Checked, Given, Question
from shakefit.questions.slip_length.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class SlipLengthQuestion(Question["Results"]):
    kinds = ("ruptures",)
    settings = Settings

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.bag import bag_of
        from shakefit.questions.slip_length.fit import analyse

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.slip_length.view import sections

        return sections(result)

    def claims(self) -> Checked:
        from shakefit.questions.slip_length.claims import claims

        return claims()
