"""The printed figures of Hanks (1979) and Hanks & McGuire (1981) on rms and peak acceleration."""

from shakefit.questions.question import Checked
from shakefit.questions.record_model.claims import california, closed_forms, energy_integral, radiation


def claims() -> Checked:
    for check in (closed_forms, energy_integral, california, radiation):
        yield from check.claims()
