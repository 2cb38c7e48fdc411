"""Measures, records and stress drops as a reader knows them."""

import pandas as pd

from shakefit.core.measures import A_RMS, Measure
from shakefit.core.units import BAR_PER_MPA
from shakefit.report.wording import number

WITHIN_FACTOR_2 = "Within a factor of 2"


def measure_name(measure: str) -> str:
    return Measure.parse(measure).title


def measure_words(measure: str) -> str:
    """For a finding, which a terminal and the index show with no key to its symbols."""
    return "rms acceleration" if measure == A_RMS.name else measure_name(measure)


def measure_with_unit(measure: Measure) -> str:
    return f"{measure.title} ({measure.unit.replace('2', '²')})"


def record_names(rows: pd.DataFrame) -> list[str]:
    """As "E1 at S2, row 14", with what is known of that."""
    event, station, row = (rows[name].astype("str") for name in ("event_id", "station_id", "source_row"))
    known = (event + " at " + station).fillna(event).fillna(station)
    return list(((known + ", ").fillna("") + ("row " + row).fillna("")).tolist())


def stress_drop_words(stress_drop_mpa: float) -> str:
    return f"{stress_drop_mpa:g} MPa ({number(stress_drop_mpa * BAR_PER_MPA, 2)} bar)"
