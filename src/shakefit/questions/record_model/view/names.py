"""Measures and models as a reader knows them."""

from pkgutil import resolve_name

import pandas as pd

from shakefit.core.measures import Measure
from shakefit.core.units import BAR_PER_MPA
from shakefit.predictors import CALIBRATED, HELD_OUT, PREDICTORS
from shakefit.predictors.predictor import Predictor
from shakefit.predictors.random_vibration import (
    SPATIAL_HELD_OUT,
    STATION_HELD_OUT,
    Calibrated,
    HeldOut,
    SpatialHeldOut,
    StationHeldOut,
)
from shakefit.report.blocks import Colour
from shakefit.report.wording import number

_FITTED: dict[str, type[Predictor]] = {
    CALIBRATED: Calibrated,
    HELD_OUT: HeldOut,
    STATION_HELD_OUT: StationHeldOut,
    SPATIAL_HELD_OUT: SpatialHeldOut,
}
_PUBLISHED_COLOUR = 7


def measure_name(measure: str) -> str:
    return Measure.parse(measure).title


def class_of(model: str) -> type[Predictor]:
    """For views that have no result's `Model` at hand. One that is not built in has the base class's title and look."""
    found: type[Predictor] = resolve_name(PREDICTORS[model]) if model in PREDICTORS else _FITTED.get(model, Predictor)
    return found


def model_name(model: str) -> str:
    return class_of(model).title or model


def is_published(model: str) -> bool:
    return class_of(model).look.colour is None


def model_colour(model: str) -> Colour:
    colour = class_of(model).look.colour
    return _PUBLISHED_COLOUR if colour is None else colour


def record_names(rows: pd.DataFrame) -> list[str]:
    """As "E1 at S2, row 14", with what is known of that."""
    event, station, row = (rows[name].astype("str") for name in ("event_id", "station_id", "source_row"))
    known = (event + " at " + station).fillna(event).fillna(station)
    return list(((known + ", ").fillna("") + ("row " + row).fillna("")).tolist())


def stress_drop_words(stress_drop_mpa: float) -> str:
    return f"{stress_drop_mpa:g} MPa ({number(stress_drop_mpa * BAR_PER_MPA, 2)} bar)"
