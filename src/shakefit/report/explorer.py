"""Figures that follow the reader's choices. Their layers hold a `Lookup` where others hold numbers.

explore.js does in the page what `Explorer.resolved` does here, so one description serves the page and a PDF.
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shakefit.core.arrays import BoolArray, FloatArray, IntArray
from shakefit.core.errors import InputError, suggestion
from shakefit.report.blocks import Figure, Layer, Points

ROW = "row"
"""The dimension whose members belong to groups, as a record belongs to an event and a station."""


@dataclass(frozen=True)
class Variable:
    """An array with named dimensions. One of several dimensions holds logarithms, which a page rounds to 0.01."""

    dimensions: tuple[str, ...]
    values: NDArray[Any]


@dataclass(frozen=True)
class Lookup:
    """A weighted sum of variables, `along` one dimension.

    Of a dimension that the reader chooses in, the chosen member is taken. Unless it runs along the rows, it is the mean
    over the rows of the picked groups, or over all. With `picked_only`, the members that are not picked are left out.
    """

    weights: Mapping[str, float]
    along: str = ROW
    exponentiated: bool = False
    picked_only: bool = False

    def __array__(self) -> FloatArray:
        raise TypeError("A Lookup has numbers only once its figure is resolved.")


@dataclass(frozen=True)
class Explorer:
    """The data behind a section's figures.

    Attributes
    ----------
    choices
        For each dimension that the reader chooses in, the title of each member by its name.
    defaults
        The member chosen at first.
    members, group_of_row
        For each dimension that the reader may pick a group in, the members' names, and each row's member or −1.
    columns
        The table that lists the picked rows, by header.
    """

    variables: Mapping[str, Variable]
    choices: Mapping[str, Mapping[str, str]]
    defaults: Mapping[str, str]
    members: Mapping[str, Sequence[str]]
    group_of_row: Mapping[str, IntArray]
    columns: Mapping[str, Lookup]

    def resolved(self, figure: Figure, chosen: Mapping[str, str]) -> Figure:
        """`figure` with numbers in place of its lookups. `chosen` names a member of any choice or group."""
        names = {**self.members, **{dimension: list(titles) for dimension, titles in self.choices.items()}}
        places = {}
        for dimension, name in {**self.defaults, **chosen}.items():
            if dimension not in names:
                raise InputError(f"This figure has no choice of {dimension}. {suggestion(dimension, names)}")
            if name not in names[dimension]:
                raise InputError(f"This figure has no {dimension} '{name}'. {suggestion(name, names[dimension][:200])}")
            places[dimension] = names[dimension].index(name)
        panels = [
            replace(panel, layers=[layer for each in panel.layers if (layer := self._layer(each, places))])
            for panel in figure.panels
        ]
        return replace(figure, panels=panels, title=f"{figure.title}: {self.in_words(chosen)}")

    def in_words(self, chosen: Mapping[str, str]) -> str:
        """As "PGA, BSSA14, event E1"."""
        chosen = {**self.defaults, **chosen}
        return ", ".join(self.choices.get(key, {}).get(name, f"{key} {name}") for key, name in chosen.items())

    def _layer(self, layer: Layer, places: Mapping[str, int]) -> Layer | None:
        lookups = {field: value for field, value in vars(layer).items() if isinstance(value, Lookup)}
        if not lookups:
            return layer
        arrays = {field: self._values(lookup, places) for field, lookup in lookups.items()}
        shown = np.flatnonzero(np.all([np.isfinite(values) for values in arrays.values()], axis=0))
        changes: dict[str, Any] = {field: values[shown] for field, values in arrays.items()}
        if isinstance(layer, Points):
            changes["names"] = self._names(lookups["x"].along, shown)
        return replace(layer, **changes) if len(shown) else None

    def _values(self, lookup: Lookup, places: Mapping[str, int]) -> FloatArray:
        total: Any = 0.0
        for name, weight in lookup.weights.items():
            variable = self.variables[name]
            taken = [
                places[each] if each in self.choices and each != lookup.along else slice(None)
                for each in variable.dimensions
            ]
            total = total + weight * variable.values[tuple(taken)].astype(float)
        picked = self._picked(lookup.along if total.ndim == 1 else ROW, places, total.shape[-1])
        if total.ndim == 2:
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # A mean of nothing is NaN.
                total = np.nanmean(total if picked is None else total[:, picked], axis=1)
        elif lookup.picked_only:
            total = np.where(False if picked is None else picked, total, np.nan)
        return np.asarray(np.exp(total) if lookup.exponentiated else total)

    def _picked(self, dimension: str, places: Mapping[str, int], size: int) -> BoolArray | None:
        if dimension != ROW:
            return np.arange(size) == places[dimension] if dimension in places else None
        matches = [codes == places[group] for group, codes in self.group_of_row.items() if group in places]
        return np.asarray(np.all(matches, axis=0)) if matches else None

    def _names(self, dimension: str, shown: IntArray) -> list[str] | None:
        if dimension != ROW:
            return [self.members[dimension][at] for at in shown] if dimension in self.members else None
        columns = [
            np.array([*self.members[group], ""], dtype=object)[codes[shown]]
            for group, codes in self.group_of_row.items()
        ]
        return [" ".join(filter(None, names)) for names in zip(*columns, strict=True)] or None
