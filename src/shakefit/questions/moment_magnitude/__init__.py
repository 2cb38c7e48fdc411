"""log M0 against magnitude (Trifunac 1973, Fig 4), for each magnitude scale that is independent of the moment."""

from typing import TYPE_CHECKING

from shakefit.questions.moment_magnitude.settings import Settings
from shakefit.questions.question import Given, Question
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class MomentMagnitudeQuestion(Question["Results"]):
    kinds = ("records", "ruptures", "stress_drops")
    settings = Settings

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.bag import bag_of
        from shakefit.questions.moment_magnitude.fit import analyse

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.moment_magnitude.view import sections

        return sections(result)
