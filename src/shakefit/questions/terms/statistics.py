"""Bias and scatter of every model: on all valid rows, in the papers' range, and by group."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.errors import NotEstimableError
from shakefit.predictors.settings import MEASURE_NAMES
from shakefit.questions.bag import Results
from shakefit.questions.result import Fit
from shakefit.questions.terms.samples import LN_2, Rows, Sample
from shakefit.questions.terms.splitting import Split, Splitter

DEVIATIONS = ("tau", "phi_s2s", "phi_ss", "sigma")
ESTIMATES = ("bias", *DEVIATIONS)
NO_GROUP = "(no group)"
_NUMBERS = (
    *(name + suffix for name in ESTIMATES for suffix in ("", "_low", "_high")),
    *("bias_se", "phi_component", "mean", "rmse", "within_factor_2"),
)


def add_statistics(samples: list[Sample], splitter: Splitter, results: Results) -> dict[Sample, Split]:
    """Fill summary["residuals"], and return the split of each sample that allows one."""
    splits, lines = {}, []
    for sample in samples:
        split, whole = _described(sample, splitter)
        in_range = sample.where(sample.in_paper_range)
        if len(in_range.rows) == len(sample.rows):
            paper = {**whole, "n_left_out": int((~in_range.valid).sum())}
        else:
            paper = _described(in_range, splitter)[1]
        results.summary["residuals"].setdefault(sample.measure, {})[sample.model] = {**whole, "paper_range": paper}
        for scope, found in (("all", whole), ("paper_range", paper)):
            lines.append({**sample.key, "rows": scope, **found})
            results.fits.extend(_fits(sample, scope, found))
        if split:
            splits[sample] = split
        elif len(sample.rows):
            results.skipped.setdefault(f"Event and station terms of {MEASURE_NAMES[sample.measure]}", whole["note"])
    results.add_table("residual_statistics", _frame(lines))
    return splits


def add_group_statistics(samples: list[Sample], splitter: Splitter, results: Results) -> None:
    codes, names = pd.factorize(splitter.rows.table["group"].astype("str").fillna(NO_GROUP), sort=True)
    lines = []
    for code, name in enumerate(names):
        for sample in samples:
            if (members := np.flatnonzero(codes[sample.all_rows] == code)).size:
                found = _described(sample.where(members), splitter)[1]
                results.summary["residuals"][sample.measure][sample.model].setdefault("groups", {})[name] = found
                lines.append({**sample.key, "group": name, **found})
    if lines:
        results.add_table("residual_statistics_by_group", _frame(lines))


def _described(sample: Sample, splitter: Splitter) -> tuple[Split | None, dict[str, Any]]:
    found = {**_counts(sample, splitter.rows), **dict.fromkeys(_NUMBERS), "note": "There is no valid row."}
    if not len(sample.rows):
        return None, found
    residuals = sample.residuals
    found["bias"] = found["mean"] = float(residuals.mean())
    found["rmse"] = float(np.sqrt(np.mean(residuals**2)))
    found["within_factor_2"] = float(np.mean(np.abs(residuals) <= LN_2))
    try:
        split = splitter.split(sample)
    except NotEstimableError as reason:
        return None, {**found, "note": f"{reason} The bias is the plain mean."}
    found["bias"], found["bias_se"] = split.bias, float(split.fit.standard_errors[0])
    found["bias_low"], found["bias_high"] = split.fit.coefficient_intervals[0].tolist()
    for name in DEVIATIONS:
        found[name] = split.deviation(name)
        found[f"{name}_low"], found[f"{name}_high"] = split.interval(name)
    return split, {**found, "phi_component": split.phi_component, "note": " ".join(split.fit.notes)}


def _counts(sample: Sample, rows: Rows) -> dict[str, Any]:
    events, stations = (pd.Series(labels.codes[sample.rows]).nunique() for labels in (rows.event, rows.station))
    return {"n": len(sample.rows), "n_left_out": int((~sample.valid).sum()), "n_events": events, "n_stations": stations}


def _fits(sample: Sample, scope: str, found: dict[str, Any]) -> Iterator[Fit]:
    group = f"{sample.measure} {sample.model}" + ("" if scope == "all" else f" {scope}")
    for name in ESTIMATES if found["sigma"] is not None else ():
        if found[name] is not None:
            limits = found.get(f"{name}_se"), found[f"{name}_low"], found[f"{name}_high"]
            yield Fit("terms", group, "reml", name, found[name], *limits, n=found["n"])


def _frame(lines: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(lines).astype(dict.fromkeys(_NUMBERS, float))
