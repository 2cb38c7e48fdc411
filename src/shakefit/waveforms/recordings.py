"""Which channels belong together: the two horizontals of one recording, and two copies of one channel."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from shakefit.ingest.geometry import great_circle_km
from shakefit.waveforms.processing import AS_STORED

Row = Mapping[str, Any]

_BEARINGS_DEG = {"N": 0, "NS": 0, "SN": 0, "S": 0, "NORTH": 0, "SOUTH": 0}
_BEARINGS_DEG |= dict.fromkeys(("E", "EW", "WE", "W", "EAST", "WEST"), 90)
_SEED_CODE = re.compile(r"([A-Z][HNLG])([NE12RTXY])\d{0,2}")
_ANGLE_TOLERANCE_DEG = 5
"""SEED allows this much between a channel called N or E and its true direction."""
_SAME_SITE_KM = 2.0
"""Headers round a place to a hundredth of a degree, or to a minute."""
_SAME_PEAK = 0.02
_LARGEST_RATIO = 4.0


@dataclass(frozen=True)
class Identity:
    """What a row says of where, when and along which line its channel was recorded."""

    file: str | None
    event_id: str | None
    sized: bool
    station_id: str
    place: tuple[float, float] | None
    location: str | None
    format: str
    corrected: bool
    component: str
    dt_s: float
    span: tuple[float, float] | None
    peak_cm_s2: float

    @classmethod
    def of(cls, row: Row) -> Self:
        def cell(name: str) -> Any:
            return None if pd.isna(value := row.get(name)) else value

        start, latitude, longitude = cell("start_time"), cell("station_latitude"), cell("station_longitude")
        return cls(
            cell("file"),
            cell("event_id"),
            cell("window_s") is not None,
            str(cell("station_id") or ""),
            None if latitude is None or longitude is None else (latitude, longitude),
            cell("sensor_location"),
            row["format"],
            AS_STORED in row["processing"],
            (cell("component") or "").upper().strip(),
            row["dt_s"],
            None if start is None else (start, start + row["npts"] * row["dt_s"]),
            row["pga_cm_s2"],
        )

    @property
    def station_code(self) -> str:
        """Without its network."""
        return re.sub(r"^\w{1,2}\.(?=\w+$)", "", self.station_id.upper())

    @property
    def instrument(self) -> str | None:
        return found[1] if (found := _SEED_CODE.fullmatch(self.component)) else None

    def is_other_horizontal_of(self, other: "Identity") -> bool:
        alike = ("station_id", "event_id", "location", "format", "corrected", "instrument")
        if not self.station_id or any(getattr(self, name) != getattr(other, name) for name in alike):
            return False
        if self.component == other.component or not math.isclose(self.dt_s, other.dt_s, rel_tol=1e-6):
            return False
        angle_deg = _angle_deg(self.component, other.component)
        return self._overlaps(other) is not False and (angle_deg is None or angle_deg >= 90 - _ANGLE_TOLERANCE_DEG)

    def is_copy_of(self, other: "Identity") -> bool:
        """Of a channel with the same station code. Another format may lack codes, or spell them its own way."""
        same_event = self.sized and self.event_id is not None and self.event_id == other.event_id
        if self.file == other.file or not (same_event or self._overlaps(other)):
            return False
        if self.station_id != other.station_id and self.station_code not in (
            self.station_id.upper(),
            other.station_id.upper(),
        ):
            return False
        if self.place and other.place and great_circle_km(*self.place, *other.place) > _SAME_SITE_KM:
            return False
        if self.format == other.format:
            # Two earthquakes' files may be cut from one stretch of data.
            return (self.component, self.location, self.event_id) == (other.component, other.location, other.event_id)
        if self.location and other.location and self.location != other.location:
            return False
        if (angle_deg := _angle_deg(self.component, other.component)) is not None:
            return angle_deg <= _ANGLE_TOLERANCE_DEG
        return self.component == other.component or math.isclose(self.peak_cm_s2, other.peak_cm_s2, rel_tol=_SAME_PEAK)

    def _overlaps(self, other: "Identity") -> bool | None:
        """Whether the two share half of the shorter one's time. None without both clocks."""
        if self.span is None or other.span is None:
            return None
        shared_s = min(self.span[1], other.span[1]) - max(self.span[0], other.span[0])
        return shared_s > min(end - start for start, end in (self.span, other.span)) / 2


def azimuth_deg(component: str) -> float | None:
    """The line, from 0 to 180° east of north, of a component named '090', 'S16E', 'HNE' or 'N-S'. None for 'H1'."""
    word = re.sub(r"[\s-]|DEG(?:REES)?", "", component.upper())
    if quadrant := re.fullmatch(r"([NS])(\d\d?)([EW])", word):
        return float(quadrant[2]) * (1 if quadrant[1] + quadrant[3] in ("NE", "SW") else -1) % 180
    # A lone 1, 2 or 3 numbers a channel.
    if re.fullmatch(r"0|\d{2,3}", word):
        return float(word) % 180
    seed = _SEED_CODE.fullmatch(word)
    return _BEARINGS_DEG.get(seed[2] if seed else word.rstrip("12"))


def _angle_deg(one: str, other: str) -> float | None:
    first, second = azimuth_deg(one), azimuth_deg(other)
    return None if first is None or second is None else 90 - abs(abs(first - second) - 90)


def pairs(rows: Sequence[Row]) -> Iterator[tuple[int, int]]:
    """The positions of the two horizontals of each recording."""
    waiting: dict[tuple[str, str | None], dict[int, Identity]] = {}
    for at, identity in enumerate(map(Identity.of, rows)):
        alone = waiting.setdefault((identity.station_id, identity.event_id), {})
        if (first := partner_among(alone, identity)) is not None:
            del alone[first]
            yield first, at
        elif identity.station_id:
            alone[at] = identity


def partner_among(alone: Mapping[int, Identity], identity: Identity) -> int | None:
    return next((at for at, other in alone.items() if identity.is_other_horizontal_of(other)), None)


def copies(rows: Sequence[Row]) -> Iterator[tuple[int, int]]:
    """The position of each row that repeats an earlier one's channel, and of that earlier row."""
    kept: dict[str, dict[int, Identity]] = {}
    for at, identity in enumerate(map(Identity.of, rows)):
        here = kept.setdefault(identity.station_code, {})
        if (first := next((each for each, other in here.items() if identity.is_copy_of(other)), None)) is not None:
            yield at, first
        elif identity.station_id:
            here[at] = identity


def unequal_horizontals(first: Row, second: Row) -> str | None:
    """The evidence, if two horizontals differ by more than scattering in the crust allows.

    Scattering shares the energy of high frequencies between them: the log of their ratio scatters by about 0.3, so a
    factor of 4 is more than four standard deviations. A wrong gain or a dead sensor gives that and more.
    """
    weak, strong = sorted((first, second), key=lambda row: row["arias_m_s"])
    if strong["arias_m_s"] <= _LARGEST_RATIO**2 * weak["arias_m_s"]:
        return None
    return (
        f"Component {strong['component']} has an Arias intensity of {strong['arias_m_s']:.3g} m/s and a peak of "
        f"{strong['pga_cm_s2']:.3g} cm/s², but {weak['component']} has {weak['arias_m_s']:.3g} m/s and "
        f"{weak['pga_cm_s2']:.3g} cm/s²."
    )
