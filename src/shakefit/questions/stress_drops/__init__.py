"""The distribution of a catalog's stress drops: Caputo's (1980) power law against Hanks's (1979) log-normal."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Checked, Given, Question
from shakefit.questions.stress_drops.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.stress_drops.result import StressDrops


class StressDropsQuestion(Question["StressDrops"]):
    kinds = ("stress_drops",)
    settings = Settings

    def fit(self, given: Given) -> "StressDrops":
        from shakefit.questions.stress_drops.fit import fit

        return fit(given.catalog, given.settings(Settings), given.log)

    def view(self, result: "StressDrops") -> list[Section]:
        from shakefit.questions.stress_drops.view import view

        return view(result)

    def claims(self) -> Checked:
        from shakefit.questions.stress_drops.claims import claims

        return claims()
