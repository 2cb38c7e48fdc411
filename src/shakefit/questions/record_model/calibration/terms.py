"""What the residuals of some events say about the stations, sources and paths of others."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shakefit.core.arrays import BoolArray, FloatArray, IntArray, as_floats
from shakefit.core.errors import NotEstimableError
from shakefit.questions.record_model.calibration.recordings import Recordings
from shakefit.questions.record_model.terms.levels import EVENT_COLUMNS
from shakefit.stats.crossed import CrossedFit, CrossedStructure
from shakefit.stats.joint import CLOSE_ENOUGH
from shakefit.stats.spatial import Kriged, Network, Places, require_affordable

EARTH_RADIUS_KM = 6371.0
FEWEST_RESIDUALS = 5
FEWEST_LOCATED_EVENTS = 5


@dataclass(frozen=True)
class Hypocentres:
    """A row of `places` for each event. `spacing` has the distances between them in km."""

    places: pd.DataFrame
    spacing: Places

    @property
    def located(self) -> pd.Series:
        return self.places[["latitude", "longitude"]].notna().all(axis=1)


def event_table(recordings: Recordings) -> pd.DataFrame:
    """A row for each event, by its number."""
    rows = pd.DataFrame({name: recordings.records.column(column) for name, column in EVENT_COLUMNS.items()})
    events = rows.groupby(recordings.event).median()
    events.insert(0, "event_id", recordings.labels["event_id"].groupby(recordings.event).first())
    return events


def hypocentres_of(recordings: Recordings) -> Hypocentres:
    """An event with no depth is put at the median depth."""
    places = event_table(recordings)
    if (located := len(places[["latitude", "longitude"]].dropna())) < FEWEST_LOCATED_EVENTS:
        raise NotEstimableError(
            f"They need the coordinates of at least {FEWEST_LOCATED_EVENTS} events, and {located} of the "
            f"{len(places):,} have them. Name the columns with --column event_latitude=NAME and "
            "--column event_longitude=NAME."
        )
    try:
        require_affordable(len(places), recordings.station)
    except NotEstimableError as reason:
        raise NotEstimableError(f"{reason} Keep fewer events, or lower calibration.max_distance_km.") from None
    north, east = np.radians(places[["latitude", "longitude"]].to_numpy().T)
    radius_km = EARTH_RADIUS_KM - places["depth_km"].fillna(places["depth_km"].dropna().median()).fillna(0).to_numpy()
    axes = radius_km * np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    separation_km = np.nan_to_num(np.sqrt(sum(np.subtract.outer(each, each) ** 2 for each in axes)), nan=np.inf)
    np.fill_diagonal(separation_km, 0)
    return Hypocentres(places, Places(separation_km))


@dataclass(frozen=True)
class Learnt:
    """The terms of one model at one measure. `station_errors` is the variance of each station's term."""

    mean: float
    station_terms: FloatArray
    station_errors: FloatArray
    crossed: CrossedFit | None = None
    kriged: Kriged | None = None
    network: Network | None = None

    def at_stations(self, station: IntArray) -> FloatArray:
        return as_floats(self.mean + self.station_terms[station])

    def along_paths(self, event: IntArray, station: IntArray) -> FloatArray:
        return self.mean + self.kriged.predict(event, station) if self.kriged else self.at_stations(station)


class Learner:
    """Learns from `seen` alone. `stations` counts those of the whole catalog; one that was not seen has no term."""

    def __init__(self, seen: Recordings, stations: int, hypocentres: Hypocentres | None = None) -> None:
        self.seen, self.stations, self.hypocentres = seen, stations, hypocentres
        self._last: tuple[BoolArray, CrossedStructure, Network | None] | None = None
        self._starts: dict[str, CrossedFit] = {}

    def learn(self, residual: FloatArray, model: str = "") -> Learnt:
        """`residual` has a value or NaN for each recording seen. Too few of them leave every term at zero.

        The search starts from the same `model`'s last measure, so that no model's terms depend on another's.
        """
        rows, (terms, errors) = np.isfinite(residual), np.zeros((2, self.stations))
        if rows.sum() < FEWEST_RESIDUALS:
            return Learnt(0.0, terms, errors)
        structure, network = self._prepared(rows)
        crossed = self._starts[model] = structure.fit(
            residual[rows], start=self._starts.get(model), within_se=CLOSE_ENOUGH
        )
        mean, found = float(crossed.coefficients[0]), crossed.station_terms
        terms[found.levels.astype(np.intp)], errors[found.levels.astype(np.intp)] = found.values, found.se**2
        kriged = network.krige(residual[rows] - mean, network.variances(crossed)) if network else None
        return Learnt(mean, terms, errors, crossed, kriged, network)

    def _prepared(self, rows: BoolArray) -> tuple[CrossedStructure, Network | None]:
        """Neighbouring periods often lie on the same rows, so the last are kept."""
        if self._last is None or not np.array_equal(self._last[0], rows):
            event, station = self.seen.event[rows], self.seen.station[rows]
            network = Network(event, station, self.hypocentres.spacing, self.stations) if self.hypocentres else None
            self._last = rows, CrossedStructure(event, station), network
        return self._last[1:]


def stations_repeat(recordings: Recordings) -> bool:
    """Whether any station recorded two events, without which no term could carry over."""
    return len(np.unique(recordings.station * len(recordings) + recordings.event)) > len(np.unique(recordings.station))
