"""What SAC and miniSEED share: channels named by SEED codes, whose unit lies in StationXML or with the user."""

from typing import Any

import numpy as np

from shakefit.core.arrays import FloatArray
from shakefit.waveforms.channel import Channel, Sensor, UnusableError
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.formats.stationxml import find_instrument
from shakefit.waveforms.formats.vocabulary import not_acceleration, orientation_of


def station_code(stats: Any) -> str:
    return ".".join(filter(None, (stats.network, stats.station)))


def scaled_channel(source: Source, stats: Any, samples: FloatArray, *, in_counts: bool) -> Channel:
    """Counts need their response. Other numbers have been scaled by someone, who must say to what."""
    instrument = find_instrument(source.hints.inventories, stats)
    response = None
    if not in_counts:
        scale = source.given_unit_cm_s2()
    elif instrument:
        scale, response = instrument.cm_s2_per_count(), instrument.shape()
    elif stats.channel[1:2] == "H":
        raise not_acceleration(f"a seismometer's velocity (channel {stats.channel})")
    else:
        raise UnusableError("it holds counts with no scale; put the channel's StationXML, for this date, in its folder")
    return Channel(
        samples * scale,
        float(stats.delta),
        stats.channel,
        instrument.orientation if instrument else orientation_of(stats.channel),
        corrected=False,
        sensor=instrument.sensor if instrument else Sensor(station_code(stats) or None, location=stats.location),
        start_time=float(stats.starttime.timestamp),
        response=response,
    )


def are_counts(samples: FloatArray) -> bool:
    return bool(np.array_equal(samples, np.rint(samples)))
