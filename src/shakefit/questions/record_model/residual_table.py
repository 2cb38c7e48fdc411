"""Every residual in one table, written in place: it is the only thing whose size grows with the number of measures."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shakefit.core.arrays import FloatArray
from shakefit.core.measures import A_RMS
from shakefit.predictors.records import Records
from shakefit.questions.record_model.comparison import Comparison
from shakefit.questions.record_model.result import ROTD50
from shakefit.questions.record_model.terms.samples import Sample

_TYPES: dict[str, type] = dict.fromkeys(["observed", "predicted", "residual_ln", "sigma_ln"], float)
_TYPES |= dict.fromkeys(["model_valid", "in_paper_range", "in_usable_band", "rotd50"], bool) | {"record": np.intp}


class ResidualTable:
    """Room is reserved for `most_rows`, and costs no memory until it is filled. Its `samples` are views of it."""

    def __init__(self, records: Records, most_rows: int) -> None:
        self.records, self.in_paper_range, self.length = records, records.in_paper_range, 0
        self.columns: dict[str, NDArray[Any]] = {name: np.empty(most_rows, kind) for name, kind in _TYPES.items()}
        self.samples: list[Sample] = []

    def add(self, found: Comparison) -> None:
        rows = found.rows
        part = {name: column[self.length : self.length + len(rows)] for name, column in self.columns.items()}
        self.length += len(rows)
        values = [found.observed, found.predicted, found.residual_ln, found.sigma_ln, found.valid]
        values += [self.in_paper_range[rows], found.in_band, found.rotd50, rows]
        for column, value in zip(part.values(), values, strict=True):
            column[:] = value
        valid = found.valid & np.isfinite(found.residual_ln)
        self.samples.append(
            Sample(
                found.measure,
                found.predictor.name,
                part["record"],
                part["residual_ln"],
                valid,
                part["in_paper_range"],
                part["in_usable_band"],
                part["observed"],
                part["sigma_ln"],
                (_rms(found.tau_ln[valid]), _rms(found.phi_ln[valid]), _rms(found.sigma_ln[valid])),
            )
        )

    def frame(self, labels: pd.DataFrame) -> pd.DataFrame:
        filled = {name: column[: self.length] for name, column in self.columns.items()}
        rows, lengths = filled["record"], [len(sample.all_rows) for sample in self.samples]

        def by_sample(values: list[str]) -> Any:
            return pd.Categorical(values, categories=list(dict.fromkeys(values))).repeat(lengths)

        def by_record(values: Any) -> Any:
            return (values.array if values.dtype.kind in "iuf" else pd.Categorical(values)).take(rows)

        named = {name: by_record(labels[name]) for name in labels}
        if (rotd50 := filled.pop("rotd50")).any() and "component" in named:
            named["component"] = named["component"].set_categories(named["component"].categories.union([ROTD50]))
            named["component"][rotd50] = ROTD50
        sources = by_record(pd.Series(self.records.a_rms_source, dtype="str").replace("", None))
        sources[np.repeat([sample.measure != A_RMS for sample in self.samples], lengths)] = None
        columns = {
            **named,
            "measure": by_sample([sample.measure.name for sample in self.samples]),
            "model": by_sample([sample.model for sample in self.samples]),
            **{
                name: filled[name] for name in ("observed", "predicted", "residual_ln", "model_valid", "in_paper_range")
            },
            "a_rms_source": sources,
            "record": rows,
            "period_s": np.repeat([sample.measure.period_s or np.nan for sample in self.samples], lengths),
            **{name: filled[name] for name in ("sigma_ln", "in_usable_band")},
        }
        return pd.DataFrame(columns, copy=False)


def _rms(values: FloatArray) -> float | None:
    """None unless every row has a value."""
    total = float(values @ values)
    return float(np.sqrt(total / len(values))) if total > 0 else None
