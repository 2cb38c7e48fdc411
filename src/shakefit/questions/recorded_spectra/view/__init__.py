"""Recorded Fourier and response spectra against Trifunac's regression (1997) and source model (1973)."""

from shakefit.questions.recorded_spectra.result import RecordedSpectra
from shakefit.questions.recorded_spectra.view.regression import regression_section
from shakefit.questions.recorded_spectra.view.source import source_section
from shakefit.report.blocks import Section


def view(result: RecordedSpectra) -> list[Section]:
    regression, bias = result.regression, result.recorded_spectra.trifunac_1997
    sections = [regression_section(regression, bias) if regression and bias else None, source_section(result)]
    return [section for section in sections if section]
