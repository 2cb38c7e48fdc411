"""The printed figures of Trifunac (1973) and Trifunac (1997)."""

from collections.abc import Iterator

from shakefit.reproduction.claims import Claim
from shakefit.reproduction.trifunac import dislocation, source_sizes, spectra, stresses
from shakefit.results import Results


def claims(results: Results) -> Iterator[Claim]:
    yield from dislocation.claims()
    yield from spectra.claims()
    yield from source_sizes.claims(results)
    yield from stresses.claims(results)
