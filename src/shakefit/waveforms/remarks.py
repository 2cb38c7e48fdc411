"""What a report says of how a set of accelerograms was read, and of what could not be used."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from shakefit.core.phrases import counted, listed

_NO_FAULT = ("it is vertical", "its sensor is", "it is not an acc", "it is flagged")
_MOST_NAMED = 10


def notes(table: pd.DataFrame, account: dict[str, Any], *, from_list: bool) -> Iterator[str]:
    """`table` holds the components that are used, and `account` is the survey's."""
    if table.empty:
        return
    if not from_list:
        yield "Each channel counts as a row, and so does each file that gave none. They are numbered by file name."
    for (name, processing), count in table.groupby(["format", "processing"]).size().items():
        yield f"The processing of {counted(count, 'component')} from {name} files was as follows: {processing}."
    if alone := len(table) - table.filter(like="rotd50_").notna().any(axis="columns").sum():
        yield f"{_for(alone, table)} there is no second horizontal at right angles, and so no RotD50."
    if names := list(account["event_files"]):
        more = [f"{len(names) - _MOST_NAMED:,} more"] if len(names) > _MOST_NAMED else []
        yield f"The earthquakes were looked up in {listed(names[:_MOST_NAMED] + more)}."
    if "distance_source" in table and not from_list and (count := (table["distance_source"] == "epicentral").sum()):
        yield f"{_for(count, table)} the earthquake's depth is unknown, so the setting assumed_depth_km is used."


def cautions(table: pd.DataFrame, lost: pd.DataFrame, event_files: dict[str, str]) -> Iterator[str]:
    """`lost` holds the files and channels that were left out."""
    advice = "Put an event file beside them, or run a list with the columns file, magnitude and hypocentral_km."
    if event_files:
        advice = f"Check that {next(iter(event_files))} holds their earthquake, with its place and its time in UTC."
    needed = {
        "window_s": "the earthquake's size is unknown, so there is no window in which to measure the rms acceleration",
        "hypocentral_km": "the hypocentral distance is unknown",
    }
    for name, lacking in needed.items():
        if count := len(table) - (table[name].count() if name in table else 0):
            yield f"{_for(count, table)} {lacking}. {advice}"
            break
    if "magnitude_type" in table:
        types = table["magnitude_type"].dropna()
        if len(other := types[~types.str.lower().str.startswith("mw")]):
            named = listed(sorted(set(other)), "or")
            yield f"{_for(len(other), table)} another magnitude ({named}) stands in for the moment magnitude Mw."
    if len(faulty := lost[~lost["reason"].str.startswith(_NO_FAULT)]):
        yield (
            f"{counted(len(faulty), 'file or channel', 'files or channels')} could not be used, as excluded.csv "
            f"lists. {commonest_reasons(faulty, most=1)}"
        )


def commonest_reasons(excluded: pd.DataFrame, most: int = 3) -> str:
    sentences = []
    for reason, count in excluded["reason"].value_counts().head(most).items():
        files = excluded.loc[excluded["reason"] == reason, "file"].dropna()
        first = files.iloc[0] if len(files) and files.iloc[0] else "A row"
        sentences.append(f"{first} was left out{f', like {count - 1:,} more,' if count > 1 else ''} because {reason}.")
    return " ".join(sentences)


def _for(count: int, table: pd.DataFrame) -> str:
    return f"For {count:,} of {counted(len(table), 'component')}"
