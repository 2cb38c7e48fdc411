"""Recorded against modelled rms and peak acceleration."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Checked, Given, Question
from shakefit.questions.record_model.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.record_model.result import RecordModel


class RecordModelQuestion(Question["RecordModel"]):
    kinds = ("records",)
    settings = Settings

    def fit(self, given: Given) -> "RecordModel":
        from shakefit.questions.record_model.fit import fit

        return fit(given.catalog, given.settings(Settings), given.log)

    def view(self, result: "RecordModel") -> list[Section]:
        from shakefit.questions.record_model.view import view

        return view(result)

    def claims(self) -> Checked:
        from shakefit.questions.record_model.claims import claims

        return claims()
