"""Recorded Fourier and response spectra against Trifunac's regression (1997) and source model (1973)."""

from shakefit.questions.bag import Results
from shakefit.questions.recorded_spectra.view.regression import regression_section
from shakefit.questions.recorded_spectra.view.source import source_section
from shakefit.report.blocks import Section


def sections(results: Results) -> list[Section]:
    if "recorded_spectra" not in results.summary:
        return []
    return [section for section in (regression_section(results), source_section(results)) if section]
