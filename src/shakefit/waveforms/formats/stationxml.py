"""A channel's place, direction and response from StationXML."""

import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shakefit.core.arrays import FloatArray
from shakefit.waveforms.channel import Orientation, Sensor, SensorResponse, UnusableError, depth_remark
from shakefit.waveforms.formats.vocabulary import orientation_of, unit_cm_s2

_STEEPEST_HORIZONTAL_DEG = 10
_WATER_LEVEL = 0.1


@dataclass(frozen=True)
class Instrument:
    sensor: Sensor
    orientation: Orientation
    response: Any

    def cm_s2_per_count(self) -> float:
        """From the overall sensitivity, with its unit and sign. Stage gains are too often wrong to multiply out."""
        sensitivity = self.response.instrument_sensitivity if self.response else None
        if sensitivity is None or not sensitivity.value or not sensitivity.input_units:
            raise UnusableError("it holds counts with no scale, as its StationXML has no sensitivity; add one")
        return unit_cm_s2(sensitivity.input_units) / float(sensitivity.value)

    def shape(self) -> SensorResponse | None:
        """The analogue stages' response, of size 1 where the sensitivity is stated. Digital filters are left in."""
        stages = [
            stage
            for stage in self.response.response_stages
            if "LAPLACE" in getattr(stage, "pz_transfer_function_type", "") and stage.poles
        ]
        return partial(_shape, stages, self.response.instrument_sensitivity.frequency or 1.0) if stages else None


def find_instrument(inventories: Sequence[Path], stats: Any) -> Instrument | None:
    """The entry for an ObsPy trace's codes, at the time that it was recorded."""
    for path in inventories:
        for channel in _channels(path, path.stat().st_ctime_ns).get((stats.network, stats.station, stats.channel), []):
            if channel.location_code.strip("- ") == stats.location.strip("- ") and channel.is_active(stats.starttime):
                sensor = Sensor(
                    f"{stats.network}.{stats.station}",
                    float(channel.latitude),
                    float(channel.longitude),
                    stats.location,
                    off_surface=depth_remark(channel.depth),
                )
                return Instrument(sensor, _orientation(channel), channel.response)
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


def _orientation(channel: Any) -> Orientation:
    named = orientation_of(channel.code)
    if channel.dip is None or named == "vertical":
        return named
    return "horizontal" if abs(channel.dip) <= _STEEPEST_HORIZONTAL_DEG else "vertical"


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
