"""Recorded against modelled rms and peak acceleration."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Checked, Given, Question
from shakefit.questions.record_model.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class RecordModelQuestion(Question["Results"]):
    kinds = ("records",)
    settings = Settings

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.bag import bag_of
        from shakefit.questions.record_model.fit import analyse

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.record_model.view import sections

        return sections(result)

    def claims(self) -> Checked:
        from shakefit.questions.record_model.claims import claims

        return claims()
