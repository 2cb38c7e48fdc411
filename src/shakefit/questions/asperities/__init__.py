"""Trifunac's (1997) strain drop, asperities and slip curves, set against a catalog of ruptures or stress drops."""

from typing import TYPE_CHECKING

from shakefit.questions.asperities.settings import Settings
from shakefit.questions.question import Checked, Given, Question
from shakefit.questions.stress_drops import StressDropsQuestion
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class AsperitiesQuestion(Question["Results"]):
    kinds = ("ruptures", "stress_drops")
    settings = Settings
    needs = (StressDropsQuestion,)

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.asperities.fit import analyse
        from shakefit.questions.bag import bag_of

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.asperities.view import sections

        return sections(result)

    def claims(self) -> Checked:
        from shakefit.questions.asperities.claims import claims

        return claims()
