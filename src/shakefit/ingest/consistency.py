"""Columns that contradict one another, which shows a wrong unit or a header taken for what it is not."""

import numpy as np
import pandas as pd

from shakefit.core.errors import InputError
from shakefit.core.phrases import counted
from shakefit.ingest.headers import meanings
from shakefit.ingest.ledger import Ledger
from shakefit.ingest.matching import Matches
from shakefit.ingest.reading.table import RawTable, shorten
from shakefit.ingest.requirements import lists_accelerograms
from shakefit.ingest.vocabulary import quantities

_FEWEST_SITES = 3
# What the records of one event share: the spread that rounding or a second agency explains, its unit, and the way out.
_OF_AN_EVENT = {
    "magnitude": (0.25, "", "If they are different earthquakes, tell them apart, as in --column event_id=Name,Date."),
    "depth_km": (5.0, " km", "If that is the depth of the sensor or of the soil, add --column depth= to leave it out."),
    "corner_frequency_hz": (
        0.0,
        " Hz",
        "If that is a filter's corner or the site's frequency, add --column corner_frequency= to leave it out.",
    ),
}


def report_events(table: pd.DataFrame, matches: Matches, ledger: Ledger) -> None:
    """For records. A column that the user named is taken to be what they say, but for the magnitude."""
    if "event_id" not in table:
        if not lists_accelerograms(table):
            ledger.notes.append(
                "No column says which earthquake a record is of. There are therefore no event terms, and the intervals "
                "of trends treat the records as independent. If a column tells the earthquakes apart, even by their "
                "dates, name it with --column event_id=HEADER."
            )
        return
    for name, (allowed, unit, way_out) in _OF_AN_EVENT.items():
        if name not in table or (name != "magnitude" and (matches[name][0].chosen or matches[name][0].label == name)):
            continue
        ranges = table[name][ledger.kept].groupby(table["event_id"][ledger.kept], sort=False).agg(["min", "max"])
        if len(differing := ranges[ranges["max"] - ranges["min"] > allowed]):
            ledger.cautions.append(
                f"The {quantities()[name].in_words} should be the same in all records of one earthquake, but it "
                f"differs within {counted(len(differing), 'event')}. For event '{shorten(str(differing.index[0]))}', "
                f"'{ledger.origins[name].source}' runs from {differing['min'].iloc[0]:g} to "
                f"{differing['max'].iloc[0]:g}{unit}. {way_out}"
            )
            # Earthquakes that share a name differ in the rest too.
            if name == "magnitude":
                return


def refuse_counts_of_events(table: pd.DataFrame, raw: RawTable) -> None:
    """A frequency-magnitude table would pass for a catalog with one earthquake of each magnitude."""
    counts = [header for header in raw.headers if any(one.quantity == "count" for one in meanings(header))]
    if counts and set(table) <= {"magnitude", "_scale"} and len(table) > 2 and table["magnitude"].is_unique:
        steps = np.diff(np.sort(table["magnitude"].dropna()))
        if len(steps) and np.median(steps) >= 0.05:
            raise InputError(
                f"{raw.name} seems to count earthquakes by magnitude, in column '{shorten(counts[0])}'. A b-value "
                "needs one row for each earthquake: repeat each magnitude by its count, and drop that column."
            )


def refuse_points_along_ruptures(table: pd.DataFrame, ledger: Ledger) -> None:
    """Rows that share an earthquake, its size and its time, and lie in different places, are sites of measurement."""
    shared = [name for name in ("magnitude", "length_km", "time") if name in table]
    if not shared or not {"event_id", "latitude", "longitude"} <= set(table):
        return
    rows = table[ledger.kept]
    events = rows["event_id"].nunique()
    if not 0 < _FEWEST_SITES * events <= rows["event_id"].count():
        return
    places, sizes = (len(rows[["event_id", *names]].drop_duplicates()) for names in (["latitude", "longitude"], shared))
    if sizes == events and places >= _FEWEST_SITES * events:
        raise InputError(
            f"{ledger.name} is not a table of earthquakes: its {len(rows):,} rows seem to be sites along the ruptures "
            f"of {counted(events, 'earthquake')}. Give each earthquake one row, with its rupture's length and its "
            "mean slip."
        )
