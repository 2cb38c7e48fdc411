"""What only the waveforms show: the window, Gaussian amplitudes, a white spectrum and the spectral stress drop."""

from typing import TYPE_CHECKING

from shakefit.questions.question import Given, Question
from shakefit.report.blocks import Section
from shakefit.waveforms.settings import Measuring as Settings

if TYPE_CHECKING:
    from shakefit.questions.bag import Results


class AccelerogramsQuestion(Question["Results"]):
    kinds = ("records",)
    settings = Settings

    def fit(self, given: Given) -> "Results":
        from shakefit.questions.accelerograms.fit import analyse
        from shakefit.questions.bag import bag_of

        analyse(given.catalog, given.settings(Settings), bag_of(given.log))
        return bag_of(given.log)

    def view(self, result: "Results") -> list[Section]:
        from shakefit.questions.accelerograms.view import sections

        return sections(result)
