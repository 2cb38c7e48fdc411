"""Figures and their data, packed for the scripts that draw them in a page."""

import base64
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from shakefit.core.arrays import FloatArray, IntArray, as_floats
from shakefit.core.files import plain
from shakefit.report.blocks import Figure, Layer, Points
from shakefit.report.explorer import Explorer, Lookup, Variable
from shakefit.report.palette import hex_colour, symbol

STEP = 0.01
MOST_MARKS = 3000
_MOST_VALUES_IN_LINES = 5000
_MOST_STEPS = 16_000
_ARRAYS = ("x", "y", "y_low", "y_high", "values", "edges", "heights")


@cache
def library() -> Markup:
    """Observable Plot, and D3 under it."""
    folder = Path(__file__).parent / "vendor"
    licences = (folder / "LICENSES.txt").read_text(encoding="utf-8")
    code = [(folder / name).read_text(encoding="utf-8") for name in ("d3.min.js", "plot.umd.min.js")]
    return Markup("\n".join([f"/* {licences} */", *code]))


def is_redrawn(figure: Figure) -> bool:
    """The page draws a figure again to name its marks and to fit the screen, unless it is only long lines."""
    layers = [layer for panel in figure.panels for layer in panel.layers]
    values = sum(np.size(getattr(layer, "x", ())) for layer in layers)
    return values <= _MOST_VALUES_IN_LINES or any(isinstance(layer, Points) for layer in layers)


def described(figure: Figure) -> dict[str, Any]:
    """`figure` in JSON's types."""
    panels = [
        plain({key: value for key, value in vars(panel).items() if key != "layers"})
        | {"layers": list(map(_layer, panel.layers))}
        for panel in figure.panels
    ]
    return {"title": figure.title, "columns": figure.columns, "height_in": figure.panel_height_in, "panels": panels}


def packed(explorer: Explorer) -> dict[str, Any]:
    return {
        "variables": {name: _packed(variable) for name, variable in explorer.variables.items()},
        # Pairs, because an object would lose their order.
        "choices": [[dimension, list(titles.items())] for dimension, titles in explorer.choices.items()],
        "defaults": explorer.defaults,
        "first_choice": explorer.in_words({}),
        "groups": [
            [group, list(explorer.members[group]), _packed(Variable((), codes))]
            for group, codes in explorer.group_of_row.items()
        ],
        "columns": [[header, vars(lookup)] for header, lookup in explorer.columns.items()],
    }


def thinned(x: FloatArray, y: FloatArray, most: int) -> IntArray:
    """At most about `most` points: one from each cell of a grid over their range, so outliers stay."""
    kept, cells = np.flatnonzero(np.isfinite(x + y)), 400
    spread = [np.log(each) if each.min() > 0 else each for each in (x[kept], y[kept])] if len(kept) else []
    chosen = kept
    while len(chosen) > most:
        across, up = (np.floor((each - each.min()) / (np.ptp(each) or 1) * cells) for each in spread)
        chosen, cells = kept[np.unique(across * (cells + 1) + up, return_index=True)[1]], int(cells * 0.7)
    return np.sort(chosen)


def _layer(layer: Layer) -> dict[str, Any]:
    spec = vars(layer) | {
        "kind": type(layer).__name__,
        "colour": hex_colour(layer.colour),
        "symbol": symbol(layer.colour),
    }
    given = {key: spec[key] for key in _ARRAYS if spec.get(key) is not None}
    if any(isinstance(value, Lookup) for value in given.values()):
        return spec | {key: vars(lookup) for key, lookup in given.items()}
    arrays = {key: np.atleast_1d(as_floats(values)) for key, values in given.items()}
    if isinstance(layer, Points):
        arrays = dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
        kept = thinned(arrays["x"], arrays["y"], MOST_MARKS)
        spec["thinned"] = len(kept) < np.isfinite(arrays["x"] + arrays["y"]).sum()
        arrays = {key: values[kept] for key, values in arrays.items()}
        if layer.names is not None:
            names = np.asarray(layer.names, dtype=object)[kept]
            spec["names"] = [
                name if isinstance(name, str) else "" if name != name or name is None else str(name) for name in names
            ]
    numbers = {
        key: [float(f"{each:.5g}") if np.isfinite(each) else None for each in values] for key, values in arrays.items()
    }
    return {key: value.item() if isinstance(value, np.generic) else value for key, value in spec.items()} | numbers


def _packed(variable: Variable) -> dict[str, Any]:
    """A list is 32-bit floats. A larger array is 16-bit codes, low bytes first."""
    values = variable.values
    if values.ndim == 1:
        deflated = zlib.compress(values.astype("<f4").tobytes(), 1)
    else:
        packer = zlib.compressobj(strategy=zlib.Z_RLE)
        deflated = (
            packer.compress(_codes(values).reshape(-1).view(np.uint8).reshape(-1, 2).T.tobytes()) + packer.flush()
        )
    text = base64.b64encode(deflated).decode()
    return {"dimensions": variable.dimensions, "shape": values.shape, "step": STEP, "deflated": text}


def _codes(values: FloatArray) -> NDArray[np.uint16]:
    """Each value in steps, less a guess: 0 for no value, then 1, 2, 3, 4 for 0, −1, 1, −2. Small codes deflate well.

    The guess is the line before, changed as that line changed in the block before: a record's residual moves from one
    period to the next much as it does for another model. explore.js undoes this.
    """
    lines, block = values.reshape(-1, values.shape[-1]), values.shape[-2]
    steps, codes = np.zeros((block + 1 + len(lines), lines.shape[1]), np.int32), np.empty(lines.shape, "<u2")
    for at, line in enumerate(lines):
        guess = np.clip(steps[at + block] + steps[at + 1] - steps[at], -_MOST_STEPS, _MOST_STEPS)
        steps[at + block + 1] = np.where(
            np.isnan(line), guess, np.clip(np.rint(line / STEP), -_MOST_STEPS, _MOST_STEPS)
        )
        miss = steps[at + block + 1] - guess
        codes[at] = np.where(np.isnan(line), 0, 2 * abs(miss) + (miss >= 0))
    return codes
