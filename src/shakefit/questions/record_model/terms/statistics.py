"""Bias and scatter of every model: on all valid rows, in the papers' range, and by group."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.errors import NotEstimableError
from shakefit.questions.record_model.terms.result import Statistics
from shakefit.questions.record_model.terms.samples import LN_2, Sample
from shakefit.questions.record_model.terms.splitting import Split, Splitter
from shakefit.questions.result import Fit, Log, finite

DEVIATIONS = ("tau", "phi_s2s", "phi_ss", "sigma")
NO_GROUP = "(no group)"
_NUMBERS = [each.name for each in fields(Statistics) if each.default is None]

Described = dict[tuple[Sample, str], Statistics]
"""By sample, and by the name of a part of its rows."""


def by_scope(samples: list[Sample], splitter: Splitter, log: Log) -> tuple[dict[Sample, Split], Described]:
    """The split of each sample that allows one, and its statistics on "all" rows and in the "paper_range"."""
    splits, described = {}, {}
    for sample in samples:
        split, whole = _described(sample, splitter)
        in_range = sample.where(sample.in_paper_range)
        if len(in_range.rows) == len(sample.rows):
            paper = replace(whole, n_left_out=int((~in_range.valid).sum()))
        else:
            paper = _described(in_range, splitter)[1]
        for scope, found in (("all", whole), ("paper_range", paper)):
            described[sample, scope] = found
            log.fits += _fits(sample, scope, found)
        if split:
            splits[sample] = split
        elif len(sample.rows):
            log.skipped.setdefault(f"Event and station terms of {sample.measure.title}", whole.note)
    return splits, described


def by_group(samples: list[Sample], splitter: Splitter) -> Described:
    if "group" not in splitter.rows.table:
        return {}
    codes, names = pd.factorize(splitter.rows.table["group"].astype("str").fillna(NO_GROUP), sort=True)
    return {
        (sample, name): _described(sample.where(members), splitter)[1]
        for code, name in enumerate(names)
        for sample in samples
        if (members := np.flatnonzero(codes[sample.all_rows] == code)).size
    }


def table(described: Described, column: str) -> pd.DataFrame | None:
    lines = [{**sample.key, column: name, **vars(found)} for (sample, name), found in described.items()]
    return pd.DataFrame(lines).astype(dict.fromkeys(_NUMBERS, float)) if lines else None


def _described(sample: Sample, splitter: Splitter) -> tuple[Split | None, Statistics]:
    rows, residuals = splitter.rows, sample.residuals
    named = rows.event.count(sample.rows), rows.station.count(sample.rows)
    found = Statistics(len(residuals), int((~sample.valid).sum()), *named, note="There is no valid row.")
    if not found.n:
        return None, found
    within = float(np.mean(np.abs(residuals) <= LN_2))
    found = replace(found, mean=residuals.mean(), rmse=np.sqrt(np.mean(residuals**2)), within_factor_2=within)
    try:
        split = splitter.split(sample)
    except NotEstimableError as reason:
        return None, replace(found, bias=found.mean, note=f"{reason} The bias is the plain mean.")
    fitted = {"bias": split.bias, "bias_se": split.fit.standard_errors[0], "phi_component": split.phi_component}
    fitted["bias_low"], fitted["bias_high"] = split.fit.coefficient_intervals[0]
    for name in DEVIATIONS:
        fitted[name] = split.deviation(name)
        fitted[f"{name}_low"], fitted[f"{name}_high"] = split.interval(name)
    known: dict[str, Any] = {name: finite(value) for name, value in fitted.items()}
    return split, replace(found, **known, note=" ".join(split.fit.notes))


def _fits(sample: Sample, scope: str, found: Statistics) -> Iterator[Fit]:
    group, values = f"{sample.measure.name} {sample.model}" + ("" if scope == "all" else f" {scope}"), vars(found)
    for name in ("bias", *DEVIATIONS) if found.sigma is not None else ():
        if values[name] is not None:
            limits = values.get(f"{name}_se"), values[f"{name}_low"], values[f"{name}_high"]
            yield Fit("terms", group, "reml", name, values[name], *limits, n=found.n)
