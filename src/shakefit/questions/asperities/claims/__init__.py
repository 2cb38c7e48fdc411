"""The printed figures of Trifunac (1973) and Trifunac (1997)."""

from shakefit.questions.asperities.claims import dislocation, source_sizes, spectra, stresses
from shakefit.questions.question import Checked


def claims() -> Checked:
    yield from dislocation.claims()
    yield from spectra.claims()
    yield from source_sizes.claims()
    yield from stresses.claims()
