"""Colours and markers, the same in a saved figure and in a page."""

from shakefit.report.blocks import Colour

# Okabe and Ito's colours, then two of Paul Tol's. Markers differ too, so no meaning rests on hue alone.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255")
_NEUTRALS = {"ink": "#1c1c1c", "muted": "#8a8f98"}
_MARKERS = "os^Dv<>P"
_SYMBOLS = ("circle", "square", "triangle", "diamond", "wye", "star", "hexagon", "cross")


def hex_colour(colour: Colour) -> str:
    return _NEUTRALS[colour] if isinstance(colour, str) else _COLOURS[colour % len(_COLOURS)]


def marker(colour: Colour) -> str:
    """matplotlib's."""
    return _MARKERS[0 if isinstance(colour, str) else colour % len(_MARKERS)]


def symbol(colour: Colour) -> str:
    """Observable Plot's nearest to that."""
    return _SYMBOLS[_MARKERS.index(marker(colour))]
