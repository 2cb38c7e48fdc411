"""The canonical columns, the field's words and the known layouts, loaded from their data files."""

import math
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from shakefit.core.config.base import Kind
from shakefit.core.measures import Measure

PSA = "psa_cm_s2"
"""Stands for every period, in a layout's units and the user's."""
_PSA_COLUMN = re.compile(r"psa_(\d+(?:\.\d+)?(?:e-\d+)?)s_cm_s2")
_HERE = Path(__file__).parent
_GREEK = str.maketrans({"δ": "delta", "∆": "delta", "σ": "sigma", "τ": "tau", "ρ": "rho", "β": "beta"})


@lru_cache(maxsize=50_000)
def key_of(text: str) -> str:
    """`text` without case, accents, spacing or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold().translate(_GREEK))


@dataclass(frozen=True)
class Quantity:
    """A canonical column; quantities.toml explains the fields."""

    name: str
    short: str
    in_words: str
    aliases: list[str]
    form: str | None = None
    kinds: list[str] | None = None
    vague: list[str] = field(default_factory=list)
    range: tuple[float, float] = (-math.inf, math.inf)
    ceiling: float = math.inf
    positive: bool = False
    signed: bool = False
    customary: tuple[str, float, float] | None = None
    otherwise: tuple[str, float, float] | None = None
    combine: str = "geometric mean"
    late: bool = False
    spare: bool = False

    @property
    def dimension(self) -> str | None:
        return None if self.form in ("text", "flag") else self.form

    @property
    def family(self) -> str:
        """The name under which one unit is given for it and its kin."""
        return PSA if period_of(self.name) else self.name

    def belongs_to(self, kind: Kind) -> bool:
        return self.kinds is None or kind in self.kinds


@lru_cache(maxsize=20_000)
def period_of(name: str) -> float | None:
    """The period of a canonical column of PSA; None for any other name."""
    period_s = float(found[1]) if (found := _PSA_COLUMN.fullmatch(name)) else 0.0
    return period_s if period_s and Measure("psa", period_s).column == name else None


class Quantities(dict[str, Quantity]):
    """The canonical columns by name. PSA is listed once, and can be looked up at any period."""

    def __missing__(self, name: str) -> Quantity:
        if period_of(name) is None:
            raise KeyError(name)
        return replace(self[PSA], name=name)

    def __contains__(self, name: object) -> bool:
        return name != PSA and (super().__contains__(name) or bool(isinstance(name, str) and period_of(name)))

    def among(self, names: Iterable[str]) -> list[str]:
        """The canonical ones of `names`, in the order of a canonical table."""
        places = {name: place for place, name in enumerate(self)}
        known = [name for name in names if name in self]
        return sorted(known, key=lambda name: (places[self[name].family], period_of(name) or 0))


@dataclass(frozen=True)
class Layout:
    """A published format; docs/your-catalog.md explains the fields."""

    name: str
    kind: Kind
    signature: list[str]
    columns: dict[str, list[str | list[str]]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    ignore: list[str] = field(default_factory=list)
    mechanisms: dict[str, str] = field(default_factory=dict)
    magnitude_types: dict[str, str] = field(default_factory=dict)
    measured_vs30: list[str] = field(default_factory=list)
    flags: dict[str, bool] = field(default_factory=dict)
    conventions: dict[str, Any] = field(default_factory=dict)
    surplus_cells: str = ""

    def is_spelled_as(self, headers: list[str]) -> bool:
        """Whether `headers` hold the signature letter for letter, but for case."""
        return {header.casefold() for header in self.signature} <= {header.casefold() for header in headers}

    def sources(self, quantity: str) -> list[list[str]]:
        """The headers that hold `quantity`, best first; two together are a pair of horizontals."""
        return [[source] if isinstance(source, str) else source for source in self.columns.get(quantity, [])]


def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


@cache
def quantities() -> Quantities:
    found = Quantities()
    for name, entry in _read(_HERE / "quantities.toml").items():
        short = entry.get("short", name)
        found[name] = Quantity(**{"name": name, "short": short, "in_words": short.replace("_", " "), **entry})
    return found


@cache
def words() -> dict[str, Any]:
    return _read(_HERE / "words.toml")


def horizontal_called(word: str) -> str:
    """The horizontal measure that `word` names. Any other word is taken for one recorded component."""
    singles = words()["horizontals"]["single"].items()
    return next((name for name, marks in singles if key_of(word) in map(key_of, marks)), "as_recorded")


@cache
def layouts() -> tuple[Layout, ...]:
    entries = {path.stem: _read(path) for path in sorted((_HERE / "layouts").glob("*.toml"))}
    parents = {stem: entries.get(entry.pop("extends", ""), {}) for stem, entry in entries.items()}
    return tuple(Layout(**(parents[stem] | entry)) for stem, entry in entries.items())


def find_layout(headers: list[str]) -> Layout | None:
    """The layout whose whole signature is among `headers`; the one with the longest, if several."""
    keys = {key_of(header) for header in headers}
    found = [layout for layout in layouts() if all(key_of(header) in keys for header in layout.signature)]
    return max(found, key=lambda layout: len(layout.signature), default=None)
