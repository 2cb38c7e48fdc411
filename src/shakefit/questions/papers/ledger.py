"""Every check of the papers, gathered into one table."""

import pandas as pd

from shakefit.questions import QUESTIONS
from shakefit.questions.papers.claim import Claim
from shakefit.report.blocks import Section


def reproduce() -> tuple[pd.DataFrame, list[Section]]:
    """A row for each printed figure, paper by paper, and the sections that draw some of them."""
    checked = [each for question in QUESTIONS for each in question.claims()]
    claims = pd.DataFrame([vars(each) for each in checked if isinstance(each, Claim)])
    sections = [each for each in checked if isinstance(each, Section)]
    return claims.sort_values("source", kind="stable", ignore_index=True), sections
