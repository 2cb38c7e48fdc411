"""Recorded Fourier and response spectra against Trifunac's regression (1997) and source model (1973)."""

from shakefit.report.blocks import Section
from shakefit.report.sections.recorded_spectra.regression import regression_section
from shakefit.report.sections.recorded_spectra.source import source_section
from shakefit.results import Results


def sections(results: Results) -> list[Section]:
    if "recorded_spectra" not in results.summary:
        return []
    return [section for section in (regression_section(results), source_section(results)) if section]
