"""The printed figures of Hanks (1979) and Hanks & McGuire (1981) on rms and peak acceleration."""

from shakefit.questions.papers.claim import DATA, EQUATIONS, resting_on
from shakefit.questions.question import Checked
from shakefit.questions.record_model.claims import california, closed_forms, oroville, radiation


def claims() -> Checked:
    yield from resting_on(EQUATIONS, closed_forms.claims())
    yield from resting_on(DATA, oroville.oroville_claims(), california.claims(), radiation.claims())
