"""Trifunac's (1997) strain drop, asperities and slip curves, set against a catalog of ruptures or stress drops."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Checked, Given, Question
from shakefit.questions.recorded_spectra.settings import Settings
from shakefit.questions.stress_drops import StressDropsQuestion
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.asperities.result import Asperities


class AsperitiesQuestion(Question["Asperities"]):
    kinds = ("ruptures", "stress_drops")
    settings = Settings
    needs = (StressDropsQuestion,)

    def fit(self, given: Given) -> "Asperities | None":
        from shakefit.questions.asperities.fit import fit

        return fit(given.catalog, given.settings(Settings), given.log, given.result(StressDropsQuestion))

    def view(self, result: "Asperities") -> list[Section]:
        from shakefit.questions.asperities.view import view

        return view(result)

    def claims(self) -> Checked:
        from shakefit.questions.asperities.claims import claims

        return claims()
