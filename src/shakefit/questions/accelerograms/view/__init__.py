"""What only the waveforms show: a file a section."""

from shakefit.questions.accelerograms.result import Accelerograms
from shakefit.questions.accelerograms.view import components, noise, stress_drops
from shakefit.report.blocks import Section


def view(result: Accelerograms) -> list[Section]:
    return [section for part in (noise, stress_drops, components) if (section := part.section(result))]
