"""What an analysis hands to a report, and how that is kept on disk between the two."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, Self

import pandas as pd

from shakefit.errors import NotEstimableError
from shakefit.files import read_json, write_json

Export = Literal["csv", "parquet"]
ALL = "all"
"""The group that holds every row."""


@dataclass(frozen=True)
class Fit:
    """One estimated parameter: a row of fits.csv. `low` and `high` bound its 95% interval."""

    analysis: str
    group: str
    method: str
    parameter: str
    estimate: float
    se: float | None = None
    low: float | None = None
    high: float | None = None
    n: int | None = None
    note: str = ""


@dataclass
class Results:
    """Everything found for one catalog. Analyses add to it in turn; reports only read it.

    Attributes
    ----------
    summary
        The content of summary.json, which is public.
    details
        JSON-like values that only the report needs.
    tables
        Result tables by name. The canonical table is "catalog", and its lost rows are "excluded".
    exports
        The format of each table that is published.
    cautions
        What a reader should distrust, in sentences; they stand on the report's first screen.
    skipped
        Fits that could not be made, each with its reason.
    """

    summary: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    exports: dict[str, Export] = field(default_factory=dict)
    fits: list[Fit] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)

    def add_table(self, name: str, frame: pd.DataFrame, export: Export | None = "csv") -> None:
        """Keep `frame`, without its index. With `export=None` it serves the report and is not published."""
        self.tables[name] = frame.reset_index(drop=True)
        if export:
            self.exports[name] = export

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """Run a fit; if the data cannot support it, record why and go on."""
        try:
            yield
        except NotEstimableError as reason:
            self.skipped[what] = str(reason)

    def fits_table(self, analysis: str | None = None) -> pd.DataFrame:
        rows = [asdict(fit) for fit in self.fits if analysis in (None, fit.analysis)]
        frame = pd.DataFrame(rows, columns=[column.name for column in fields(Fit)])
        return frame.astype({"estimate": float, "se": float, "low": float, "high": float, "n": "Int64"})

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for name, frame in self.tables.items():
            frame.to_parquet(folder / f"{name}.parquet", index=False)
        stored = {**vars(self), "tables": list(self.tables), "fits": [asdict(fit) for fit in self.fits]}
        write_json(folder / "results.json", stored)

    @classmethod
    def load(cls, folder: Path) -> Self:
        stored = read_json(folder / "results.json")
        stored["tables"] = {name: pd.read_parquet(folder / f"{name}.parquet") for name in stored["tables"]}
        stored["fits"] = [Fit(**fit) for fit in stored["fits"]]
        return cls(**stored)
