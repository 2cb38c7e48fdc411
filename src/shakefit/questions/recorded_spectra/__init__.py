"""Recorded Fourier and response spectra against Trifunac's regression (1997) and source model (1973)."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Given, Question
from shakefit.questions.recorded_spectra.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class RecordedSpectraQuestion(Question["Results"]):
    kinds = ("records",)
    settings = Settings

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.bag import bag_of
        from shakefit.questions.recorded_spectra.fit import analyse

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.recorded_spectra.view import sections

        return sections(result)
