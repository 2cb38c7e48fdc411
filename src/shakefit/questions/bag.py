"""The untyped results of the questions that have no result type yet."""

from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from shakefit.core import storage
from shakefit.core.files import plain
from shakefit.questions.result import Fit, Log


@dataclass
class Results(Log):
    summary: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    exports: dict[str, str] = field(default_factory=dict)

    def add_table(self, name: str, frame: pd.DataFrame, export: Literal["csv", "parquet"] | None = "csv") -> None:
        self.tables[name] = frame.reset_index(drop=True)
        if export:
            self.exports[name] = export

    def save(self, folder: Path) -> None:
        storage.save(replace(self, summary=plain(self.summary), details=plain(self.details)), folder)

    @staticmethod
    def load(folder: Path) -> Any:
        return storage.load(folder)

    def fits_table(self, analysis: str | None = None) -> pd.DataFrame:
        rows = [asdict(fit) for fit in self.fits if analysis in (None, fit.analysis)]
        frame = pd.DataFrame(rows, columns=[column.name for column in fields(Fit)])
        return frame.astype({"estimate": float, "se": float, "low": float, "high": float, "n": "Int64"})


def bag_of(log: Log) -> Results:
    assert isinstance(log, Results)
    return log
