"""Wording that the calibration's cautions and its view share."""

from collections.abc import Sequence


def listed(items: Sequence[str]) -> str:
    """'a, b and c'."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
