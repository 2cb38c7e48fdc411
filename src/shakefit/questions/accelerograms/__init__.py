"""What only the waveforms show: the window, Gaussian amplitudes, a white spectrum and the spectral stress drop."""

from typing import TYPE_CHECKING

from shakefit.questions.implied_stress_drop import ImpliedStressDropQuestion
from shakefit.questions.question import Given, Question
from shakefit.questions.record_model import RecordModelQuestion
from shakefit.report.blocks import Section
from shakefit.waveforms.settings import Measuring as Settings

if TYPE_CHECKING:
    from shakefit.questions.accelerograms.result import Accelerograms


class AccelerogramsQuestion(Question["Accelerograms"]):
    kinds = ("records",)
    settings = Settings
    needs = (RecordModelQuestion, ImpliedStressDropQuestion)

    def fit(self, given: Given) -> "Accelerograms | None":
        from shakefit.questions.accelerograms.fit import fit

        model, implied = given.result(RecordModelQuestion), given.result(ImpliedStressDropQuestion)
        residuals = model.compared.residuals if model and model.compared else None
        from_a_rms = implied.event_stress_drops if implied else None
        return fit(given.catalog.table, given.curves, residuals, from_a_rms, given.settings(Settings), given.log)

    def view(self, result: "Accelerograms") -> list[Section]:
        from shakefit.questions.accelerograms.view import view

        return view(result)
