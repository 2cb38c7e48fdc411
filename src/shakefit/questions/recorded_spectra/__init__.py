"""Recorded Fourier and response spectra against Trifunac's regression (1997) and source model (1973)."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Given, Question
from shakefit.questions.recorded_spectra.settings import Settings
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.recorded_spectra.result import RecordedSpectra


class RecordedSpectraQuestion(Question["RecordedSpectra"]):
    kinds = ("records",)
    settings = Settings

    def fit(self, given: Given) -> "RecordedSpectra | None":
        from shakefit.questions.recorded_spectra.fit import fit

        return fit(given.catalog, given.curves, given.settings(Settings), given.log)

    def view(self, result: "RecordedSpectra") -> list[Section]:
        from shakefit.questions.recorded_spectra.view import view

        return view(result)
