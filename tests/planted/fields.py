"""The scatter that station and spatial terms leave, and each field's size and length."""

from functools import partial

import numpy as np

from planted.harness import Check, Interval
from shakefit.stats.crossed import fit_crossed
from shakefit.stats.field_fit import limits
from shakefit.stats.spatial import Network, Places

NAMES = {
    "sigma_ergodic": "ergodic σ",
    "sigma_single_station": "single-station σ",
    "sigma_single_path": "single-path σ",
    "source_field_sd": "the source field's size",
    "source_length": "the source field's length",
    "path_field_sd": "the path field's size",
    "path_length": "the path field's length",
}


def fields(events, stations, share, rng):
    """Sizes and lengths are drawn anew each time. Each station records `share` of the events of a 100 km square."""
    places = rng.uniform(0, 100, (events, 2))
    separation = np.linalg.norm(places[:, None] - places, axis=2)
    event, station = np.nonzero(rng.uniform(size=(events, stations)) < share)
    sd = dict(zip(("event", "source", "station", "path", "remainder"), rng.uniform(0.2, 0.4, 5), strict=True))
    y = rng.normal(0, sd["event"], events)[event] + rng.normal(0, sd["station"], stations)[station]
    y += rng.normal(0, sd["remainder"], len(event))
    truth = {}
    for name, column in (("source", 0), ("path", station)):
        truth[f"{name}_length"] = length = 5 * 10 ** rng.uniform()
        kernel = np.exp(-separation / length)
        y += sd[name] * (np.linalg.cholesky(kernel) @ rng.normal(size=(events, stations)))[event, column]
        truth[f"{name}_field_sd"] = sd[name] * np.sqrt(1 - kernel[~np.eye(events, dtype=bool)].mean())
    truth["sigma_single_path"] = np.hypot(sd["event"], sd["remainder"])
    smooth = np.hypot(truth["source_field_sd"], truth["path_field_sd"])
    truth["sigma_single_station"] = np.hypot(truth["sigma_single_path"], smooth)
    # What a station's paths have in common counts with its term.
    truth["sigma_ergodic"] = np.linalg.norm(
        [truth["sigma_single_path"], truth["source_field_sd"], sd["path"], sd["station"]]
    )
    crossed = fit_crossed(y, event, station)
    found = limits(crossed, *Network(event, station, Places(separation), stations).surfaces(crossed))
    return {NAMES[name]: Interval(*found[name], truth[name], ratio=name.endswith("length")) for name in found}


CHECKS = [
    Check("30 events at about 10 of 20 stations", partial(fields, 30, 20, 0.5), 600),
    Check("120 events at about 30 of 100 stations", partial(fields, 120, 100, 0.3), 400, quick=0),
]
