"""The slip-length results, arranged for the page."""

from typing import Any

import pandas as pd

from shakefit.models.scholz import PRINTED_ALPHA
from shakefit.questions.bag import Results
from shakefit.questions.estimates import Estimates
from shakefit.questions.result import ALL
from shakefit.report.blocks import Colour, Layer, Points

ALPHA_SCALE = 1e5
"""α times this is in cm of slip per km of length."""
ALPHA_METHODS = {"through_origin": "Least squares through 0", "geometric_mean": "Geometric mean of ū/L"}
SLOPE_METHODS = {"free_slope": "Least squares", "robust": "Robust (Huber)", "errors_in_both": "Errors in both"}
_MECHANISM_COLOURS = {"strike_slip": 0, "thrust": 1, "normal": 2, "oblique": 3}


def words(group: str) -> str:
    return {"strike_slip": "strike-slip"}.get(group, group)


class Scaling:
    """`fitted` are the groups with a fit, less a mechanism that is the whole catalog over again."""

    def __init__(self, results: Results) -> None:
        self.summary: dict[str, dict[str, Any]] = results.summary["scaling"]
        self.estimates = Estimates(results, "slip_length")
        self.tables = results.tables
        self.ruptures = results.tables["rupture_scaling"]
        self.fitted = [name for name, entry in self.summary.items() if entry["alpha_origin"] is not None]
        whole = [name for name in self.fitted if self.summary[name]["n"] == self.summary[ALL]["n"]]
        self.fitted = [name for name in self.fitted if name != ALL or len(whole) == 1]
        self.printed = {name: alpha for name, alpha in PRINTED_ALPHA.items() if name in self.fitted}

    def rows(self, group: str) -> pd.DataFrame:
        rows = self.ruptures
        return rows if group == ALL else rows[(rows["mechanism"] == group) | (rows["group"] == group)]

    def part(self, table: str, group: str, method: str | None = None) -> pd.DataFrame:
        if table not in self.tables:
            return pd.DataFrame()
        rows = self.tables[table][self.tables[table]["group"] == group]
        return rows if method is None else rows[rows["method"] == method]


def colour_of(mechanism: str) -> Colour:
    return _MECHANISM_COLOURS.get(mechanism, "muted")


def names_of(rows: pd.DataFrame) -> list[str]:
    return list(rows["event_id"].fillna("row " + rows["source_row"].astype("str")).tolist())


def points_by_mechanism(rows: pd.DataFrame, x: str, y: str) -> list[Layer]:
    rows = rows.dropna(subset=[x, y])
    if rows["mechanism"].isna().all():
        return [Points(rows[x], rows[y], "Ruptures", names=names_of(rows))] if len(rows) else []
    return [
        Points(part[x], part[y], words(name).capitalize(), colour=colour_of(name), names=names_of(part))
        for name, part in rows.groupby(rows["mechanism"].fillna("unknown mechanism"), sort=False)
    ]
