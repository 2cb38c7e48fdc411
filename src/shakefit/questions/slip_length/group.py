"""The ruptures of one group, and what has been found for them."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from shakefit.questions.bag import Results
from shakefit.questions.result import Fit
from shakefit.stats.regression import Estimate

FEWEST_EVENTS = 3
_SUMMARY_KEYS = (
    "n",
    "events",
    "alpha_origin",
    "alpha_geometric",
    "slope",
    "slope_se",
    "intercept",
    "slope_one_p",
    "length_min_km",
    "length_max_km",
    "dynamic_stress_drop_mpa",
    "preferred",
)


@dataclass
class GroupFits:
    """`summary` is this group's entry in summary.json; `tables` hold its parts of the result tables."""

    name: str
    rows: pd.DataFrame
    results: Results
    summary: dict[str, Any] = field(default_factory=lambda: dict.fromkeys(_SUMMARY_KEYS) | {"preferred": "undecided"})
    tables: dict[str, list[pd.DataFrame]] = field(default_factory=dict)

    @property
    def worth_fitting(self) -> bool:
        return bool(self.rows["event"].nunique() >= FEWEST_EVENTS)

    def having(self, *columns: str) -> pd.DataFrame:
        return self.rows.dropna(subset=list(columns))

    def attempt(self, what: str) -> AbstractContextManager[None]:
        return self.results.attempt(f"{what} ({self.name})")

    def add_fit(self, method: str, parameter: str, estimate: Estimate, n: int, note: str = "") -> None:
        self.results.fits.append(Fit("slip_length", self.name, method, parameter, *estimate, n, note))

    def add_value(self, method: str, parameter: str, value: float, n: int) -> None:
        self.results.fits.append(Fit("slip_length", self.name, method, parameter, value, n=n))

    def add_table(self, name: str, part: pd.DataFrame) -> None:
        self.tables.setdefault(name, []).append(part)
