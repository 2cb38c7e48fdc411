"""A row for each recording, from the rows of its two horizontals."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from shakefit.core.measures import Measure
from shakefit.waveforms.spectra import longest_usable_period_s

Combination = Literal["rotd50", "rotd100", "geometric_mean"]

_SHARED = (
    *("event_id", "station_id", "magnitude", "magnitude_type", "moment_nm", "corner_frequency_hz", "depth_km"),
    *("hypocentral_km", "epicentral_km", "event_latitude", "event_longitude", "station_latitude", "station_longitude"),
    *("vs30_m_s", "density_g_cm3", "shear_velocity_km_s", "quality_factor", "f_max_hz"),
)
_NARROWER = {"highpass_hz": np.fmax, "lowpass_hz": np.fmin, "band_low_hz": np.fmax, "band_high_hz": np.fmin}


def recording_row(
    first: pd.Series, second: pd.Series, turned: Mapping[str, float], measures: Sequence[Measure], how: Combination
) -> dict[str, Any]:
    """`turned` holds the pair's RotD50 and RotD100. The band is the one that both horizontals can be used in."""
    row = {name: first.get(name) for name in _SHARED}
    for measure in measures:
        column = measure.column
        row[column] = (
            np.sqrt(first[column] * second[column]) if how == "geometric_mean" else turned.get(f"{how}_{column}")
        )
    row |= {name: narrower(first[name], second[name]) for name, narrower in _NARROWER.items()}
    flags = [flag for each in (first, second) for flag in each["flags"].split(";") if flag]
    return row | {
        "max_period_s": longest_usable_period_s(row["highpass_hz"]),
        "flags": ";".join(dict.fromkeys(flags)),
        "combined_as": how,
        "horizontals": f"{first['component']};{second['component']}",
        "files": ";".join(dict.fromkeys([first["file"], second["file"]])),
    }
