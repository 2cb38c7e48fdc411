"""The random-vibration model as refitted to the catalog."""

from shakefit.questions.record_model.calibration.result import Calibration
from shakefit.questions.record_model.calibration.view import figures, sentences, tables
from shakefit.questions.record_model.terms.result import Terms
from shakefit.report.blocks import Section


def view(result: Calibration, terms: Terms) -> Section:
    return Section(
        "The model calibrated to this catalog",
        sentences.findings(result.calibration, terms),
        sentences.text(result, terms.models),
        figures.figures(result, terms.models),
        tables.tables(result, terms.models),
    )
