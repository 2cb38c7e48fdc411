"""The stress-drop results, arranged for the page."""

from typing import Any

import pandas as pd

from shakefit.questions.bag import Results
from shakefit.questions.estimates import Estimates
from shakefit.questions.result import ALL

VERDICTS = {"log_normal": "log-normal", "power_law": "power law", "undecided": "cannot tell"}


class StressDrops:
    def __init__(self, results: Results) -> None:
        self.summary: dict[str, dict[str, Any]] = results.summary["stress_drop"]
        self.details: dict[str, Any] = results.details["stress_drops"]
        self.binned: bool = self.details["binned"]
        self.estimates = Estimates(results, "stress_drops")
        self.tables = results.tables
        self.groups = [name for name in self.summary if name != ALL]

    @property
    def median_method(self) -> str:
        return "log_normal" if self.binned else "sample"

    def part(self, table: str, group: str) -> pd.DataFrame:
        rows = self.tables.get(table, pd.DataFrame(columns=["group"]))
        return rows[rows["group"] == group]

    def comparison(self, group: str, fitted_range: str) -> dict[str, Any] | None:
        rows: list[dict[str, Any]] = self.part("stress_drop_laws", group).to_dict("records")
        return next((row for row in rows if row["range"] == fitted_range), None)
