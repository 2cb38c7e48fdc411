"""The random-vibration model as refitted to the catalog."""

from shakefit.questions.record_model.calibration.result import Calibration
from shakefit.questions.record_model.calibration.view import figures, sentences, tables
from shakefit.questions.record_model.terms.result import ByMeasureAndModel
from shakefit.report.blocks import Section


def view(result: Calibration, statistics: ByMeasureAndModel) -> Section:
    return Section(
        "Calibrated model",
        sentences.findings(result.calibration, statistics),
        sentences.text(result),
        figures.figures(result),
        tables.tables(result),
    )
