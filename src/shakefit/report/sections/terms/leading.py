"""The model whose residuals are shown in detail for a measure, and the words that this part of the page shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from shakefit.report.wording import with_interval
from shakefit.results import Results

MEASURES = {"a_rms": "a_rms", "pga": "PGA"}
PARTS = {"event": "Event terms", "station": "Station terms", "remainder": "Remainders"}


@dataclass(frozen=True)
class Leader:
    results: Results
    measure: str
    model: str

    @property
    def title(self) -> str:
        return pair_title(self.measure, self.model)

    @property
    def statistics(self) -> dict[str, Any]:
        return dict(self.results.summary["residuals"][self.measure][self.model])

    def rows(self, table: str) -> pd.DataFrame:
        """This measure and model's part of a result table; empty if there is none."""
        frame = self.results.tables.get(table)
        if frame is None:
            return pd.DataFrame()
        return frame[(frame["measure"] == self.measure) & (frame["model"] == self.model)]


def leading_models(results: Results) -> list[Leader]:
    return [Leader(results, *pair) for pair in results.details["terms"]["leading"].items()]


def pair_title(measure: str, model: str) -> str:
    return f"{MEASURES[measure]} against {model}"


def headed(frame: pd.DataFrame, headers: Mapping[str, str]) -> pd.DataFrame:
    """`frame`'s measure, model and chosen columns under a reader's headers, without those that are empty throughout."""
    frame = frame.assign(measure=frame["measure"].map(MEASURES))
    headers = {"measure": "Measure", "model": "Model", **headers}
    return frame[[name for name in headers if name in frame]].dropna(axis="columns", how="all").rename(columns=headers)


def intervals(frame: pd.DataFrame, estimate: str, low: str, high: str) -> list[str | None]:
    values = frame[[estimate, low, high]].to_numpy()
    return [None if pd.isna(row[0]) else with_interval(*row) for row in values]
