"""What SAC and miniSEED share: channels named by SEED codes, whose scale lies in StationXML or with the user."""

import io
import warnings
from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shakefit.core.arrays import FloatArray
from shakefit.waveforms.channel import Channel, Orientation, Sensor, SensorResponse, UnusableError, depth_remark
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.formats.vocabulary import not_acceleration, orientation_of, unit_cm_s2

_STEEPEST_HORIZONTAL_DEG = 10
_WATER_LEVEL = 0.1


def scaled_channel(source: Source, stats: Any, samples: FloatArray, *, in_counts: bool) -> Channel:
    """Counts need their response. Other numbers have been scaled by someone, who must say to what."""
    entry, response = _entry(source.hints.inventories, stats), None
    if not in_counts:
        scale = source.given_unit_cm_s2()
    elif entry is not None:
        scale, response = _calibration(entry.response)
    elif stats.channel[1:2] == "H":
        raise not_acceleration(f"a seismometer's velocity (channel {stats.channel})")
    else:
        raise UnusableError("it holds counts with no scale; put the channel's StationXML, for this date, in its folder")
    sensor = Sensor(".".join(filter(None, (stats.network, stats.station))) or None, location=stats.location)
    if entry is not None:
        place = float(entry.latitude), float(entry.longitude)
        sensor = Sensor(
            f"{stats.network}.{stats.station}", *place, stats.location, off_surface=depth_remark(entry.depth)
        )
    return Channel(
        samples * scale,
        float(stats.delta),
        stats.channel,
        _orientation(stats.channel, None if entry is None else entry.dip),
        corrected=False,
        sensor=sensor,
        start_time=float(stats.starttime.timestamp),
        response=response,
    )


def are_counts(samples: FloatArray) -> bool:
    return bool(np.array_equal(samples, np.rint(samples)))


def _calibration(response: Any) -> tuple[float, SensorResponse | None]:
    """cm/s² a count, and the analogue stages' response, of size 1 where the sensitivity is stated.

    Stage gains are too often wrong to multiply out, so the scale is the overall one. Digital filters are left in.
    """
    sensitivity = response.instrument_sensitivity if response else None
    if sensitivity is None or not sensitivity.value or not sensitivity.input_units:
        raise UnusableError("it holds counts with no scale, as its StationXML has no sensitivity; add one")
    stages = [
        s for s in response.response_stages if "LAPLACE" in getattr(s, "pz_transfer_function_type", "") and s.poles
    ]
    shape = partial(_shape, stages, sensitivity.frequency or 1.0) if stages else None
    return unit_cm_s2(sensitivity.input_units) / float(sensitivity.value), shape


def _entry(inventories: Sequence[Path], stats: Any) -> Any:
    """The channel with an ObsPy trace's codes, at the time that it was recorded; or None."""
    for path in inventories:
        for channel in _channels(path, path.stat().st_ctime_ns).get((stats.network, stats.station, stats.channel), []):
            if channel.location_code.strip("- ") == stats.location.strip("- ") and channel.is_active(stats.starttime):
                return channel
    return None


@lru_cache(maxsize=4)
def _channels(path: Path, _changed_ns: int) -> dict[tuple[str, str, str], list[Any]]:
    import obspy

    try:
        with warnings.catch_warnings(action="ignore"):
            inventory = obspy.read_inventory(io.BytesIO(path.read_bytes()), format="STATIONXML")
    except Exception as failure:  # ObsPy raises anything on a damaged file.
        raise UnusableError(f"its StationXML, {path.name}, is damaged ({str(failure)[:120]}); fetch it again") from None
    channels: dict[tuple[str, str, str], list[Any]] = {}
    for network in inventory:
        for station in network:
            for channel in station:
                channels.setdefault((network.code, station.code, channel.code), []).append(channel)
    return channels


def _orientation(code: str, dip_deg: float | None) -> Orientation:
    named = orientation_of(code)
    if dip_deg is None or named == "vertical":
        return named
    return "horizontal" if abs(dip_deg) <= _STEEPEST_HORIZONTAL_DEG else "vertical"


def _shape(stages: list[Any], reference_hz: float, frequency_hz: FloatArray) -> NDArray[np.complex128]:
    frequency = np.append(frequency_hz, reference_hz)
    shape = np.ones(frequency.size, np.complex128)
    with np.errstate(all="ignore"):
        for stage in stages:
            s = 1j * frequency * (1 if "HERTZ" in stage.pz_transfer_function_type else 2 * np.pi)
            shape *= np.sign(stage.normalization_factor or 1)
            for zero in stage.zeros:
                shape *= s - complex(zero)
            for pole in stage.poles:
                shape /= s - complex(pole)
        shape = np.nan_to_num(shape[:-1] / abs(shape[-1]), nan=1, posinf=1, neginf=1)
    # Where the sensor passes almost nothing, undoing it would only raise the noise.
    return np.asarray(np.maximum(np.abs(shape), _WATER_LEVEL) * np.exp(1j * np.angle(shape)), np.complex128)
