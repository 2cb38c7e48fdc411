"""What is known of a record's earthquake and path: from its row of a list, else an event file, else its header."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from shakefit.core.config.physics import Physics
from shakefit.ingest.geometry import COORDINATES, great_circle_km
from shakefit.models import hanks, source
from shakefit.waveforms.channel import Channel, Event, is_place

_MAGNITUDE_RANGE = (-5.0, 10.5)


@dataclass(frozen=True)
class Scenario:
    """`columns` are the record's canonical columns. `origin_s` and `s_arrival_s` count from its first sample."""

    columns: dict[str, Any]
    medium: source.Medium
    corner_frequency_hz: float | None = None
    distance_km: float | None = None
    f_max_hz: float | None = None
    origin_s: float | None = None
    origin_to_the_minute: bool = False
    s_arrival_s: float | None = None


def scenario_of(
    channel: Channel, event: Event, row: Mapping[str, Any], physics: Physics, assumed_depth_km: float
) -> Scenario:
    """`row` holds only the cells that have a value."""
    columns = _header_columns(channel, event)
    if "magnitude" in row or "moment_nm" in row:
        columns = {name: value for name, value in columns.items() if not name.startswith("magnitude")}
    columns |= row
    if "hypocentral_km" not in columns:
        columns |= _distances(columns, assumed_depth_km)
    constants = physics.model_dump() | {name: value for name, value in row.items() if _is_positive(value)}
    medium = source.Medium(constants["density_g_cm3"], constants["shear_velocity_km_s"], constants["quality_factor"])
    distance_km = columns["hypocentral_km"] if _is_positive(columns.get("hypocentral_km")) else None
    origin = row.get("origin_time", event.time)
    return Scenario(
        columns,
        medium,
        _corner_frequency_hz(columns, medium, physics),
        distance_km,
        float(hanks.f_max_hz(distance_km, medium, constants["f_max_hz"])) if distance_km else constants["f_max_hz"],
        None if origin is None or channel.start_time is None else origin - channel.start_time,
        event.to_the_minute and "origin_time" not in row,
        row.get("s_arrival_s"),
    )


def _header_columns(channel: Channel, event: Event) -> dict[str, Any]:
    sensor = channel.sensor
    sized = event.magnitude is not None and _MAGNITUDE_RANGE[0] <= event.magnitude <= _MAGNITUDE_RANGE[1]
    # Rounded first, as SAC's single precision puts a whole second on either side of it.
    origin = None if event.time is None else datetime.fromtimestamp(round(event.time, 2), UTC)
    columns = {
        "event_id": event.event_id or (origin and origin.strftime("%Y-%m-%dT%H:%M:%S")),
        "station_id": sensor.station_id,
        "magnitude": event.magnitude if sized else None,
        "magnitude_type": event.magnitude_type if sized else None,
        "depth_km": event.depth_km,
        "epicentral_km": sensor.epicentral_km,
        "vs30_m_s": sensor.vs30_m_s,
    }
    for name, place in (("event", event), ("station", sensor)):
        if is_place(place):
            columns |= {f"{name}_latitude": place.latitude, f"{name}_longitude": place.longitude}
    return {name: value for name, value in columns.items() if value is not None}


def _distances(columns: Mapping[str, Any], assumed_depth_km: float) -> dict[str, Any]:
    if all(name in columns for name in COORDINATES):
        epicentral_km, how = float(great_circle_km(*(columns[name] for name in COORDINATES))), "coordinates"
    elif "epicentral_km" in columns:
        epicentral_km, how = columns["epicentral_km"], "epicentral_and_depth"
    else:
        return {}
    return {
        "epicentral_km": epicentral_km,
        "hypocentral_km": math.hypot(epicentral_km, columns.get("depth_km", assumed_depth_km)),
        "distance_source": how if "depth_km" in columns else "epicentral",
    }


def _corner_frequency_hz(columns: Mapping[str, Any], medium: source.Medium, physics: Physics) -> float | None:
    if _is_positive(columns.get("corner_frequency_hz")):
        return float(columns["corner_frequency_hz"])
    if _is_positive(columns.get("moment_nm")):
        moment_nm = columns["moment_nm"]
    elif "magnitude" in columns:
        moment_nm = source.moment_from_magnitude_nm(columns["magnitude"], physics.moment_constant)
    else:
        return None
    return float(source.corner_frequency_hz(moment_nm, physics.reference_stress_drop_mpa, medium))


def _is_positive(value: Any) -> bool:
    return isinstance(value, int | float) and value > 0
