"""The two failures that a user can do something about."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input or config. The message names the file, the place and the way out; the exit status is 2."""


class NotEstimableError(ValueError):
    """The data cannot support a fit. The message says why, and the report lists the fit as skipped."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `word`, or else lists them all."""
    names = sorted(known)
    nearest = get_close_matches(word, names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."
