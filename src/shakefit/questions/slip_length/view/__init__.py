"""Slip against length, and Scholz's L and W models: a file a section."""

from shakefit.questions.slip_length.result import SlipLength
from shakefit.questions.slip_length.view import doubts, histories, laws, refit, width
from shakefit.report.blocks import Section


def view(result: SlipLength) -> list[Section]:
    return [section for part in (refit, laws, width, histories, doubts) if (section := part.section(result))]
