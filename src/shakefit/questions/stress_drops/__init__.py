"""The distribution of a catalog's stress drops: Caputo's (1980) power law against Hanks's (1979) log-normal."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Checked, Given, Question
from shakefit.questions.stress_drops.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class StressDropsQuestion(Question["Results"]):
    kinds = ("stress_drops",)
    settings = Settings

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.bag import bag_of
        from shakefit.questions.stress_drops.fit import analyse

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.stress_drops.view import sections

        return sections(result)

    def claims(self) -> Checked:
        from shakefit.questions.stress_drops.claims import claims

        return claims()
