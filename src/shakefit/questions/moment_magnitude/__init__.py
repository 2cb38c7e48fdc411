"""log M0 against magnitude (Trifunac 1973, Fig 4), for each magnitude scale that is independent of the moment."""

from typing import TYPE_CHECKING

from shakefit.core.config import base
from shakefit.core.config.physics import Physics
from shakefit.questions.question import Given, Question
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.moment_magnitude.result import MomentMagnitude


class Settings(base.Section):
    physics: Physics = Physics()


class MomentMagnitudeQuestion(Question["MomentMagnitude"]):
    kinds = ("records", "ruptures", "stress_drops")
    settings = Settings

    def fit(self, given: Given) -> "MomentMagnitude | None":
        from shakefit.questions.moment_magnitude.fit import fit

        return fit(given.catalog, given.settings(Settings).physics.moment_constant, given.log)

    def view(self, result: "MomentMagnitude") -> list[Section]:
        from shakefit.questions.moment_magnitude.view import view

        return view(result)
