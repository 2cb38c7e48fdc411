"""Which earthquakes make the hazard: their magnitudes, and their place in the plane of size and stress drop."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shakefit.core.arrays import as_floats
from shakefit.models import caputo
from shakefit.models.source import source_radius_km
from shakefit.questions.return_periods.parameters import HazardModel

_MAGNITUDE_STEP = 0.5


def magnitude_shares(model: HazardModel) -> pd.DataFrame:
    """The rate of exceeding the asked-for level, split by magnitude. The level must be within reach."""
    population, entry = model.population(), model.entry
    least = max(model.smallest_source[1], -np.inf if model.min_magnitude is None else model.min_magnitude)
    steps = np.arange(np.floor(least / _MAGNITUDE_STEP), np.ceil(model.largest_magnitude / _MAGNITUDE_STEP) + 1)
    edges = steps * _MAGNITUDE_STEP
    cuts = [replace(population, min_moment_nm=max(model.moment_nm(edge), population.min_moment_nm)) for edge in edges]
    above = as_floats([model.rate_per_year(entry.a_rms_cm_s2, cut) for cut in cuts])
    rates = np.maximum(-np.diff(above), 0)
    return pd.DataFrame(
        {"magnitude_from": edges[:-1], "magnitude_to": edges[1:], "rate_per_year": rates, "share": rates / above[0]}
    )


def isolines(model: HazardModel) -> pd.DataFrame:
    """The two ends of each line of equal magnitude, and of equal a_rms at the nearest distance, within the bounds.

    Both kinds are straight on logarithmic axes.
    """
    entry, stresses = model.entry, np.array([model.max_stress_drop.value, model.min_stress_drop.value])
    smallest_km = entry.min_size_km or min(model.smallest_source[0], entry.max_size_km / 100) / 3
    if model.min_magnitude is not None:
        uncounted_km = float(source_radius_km(model.moment_nm(model.min_magnitude - 1), stresses[0]))
        smallest_km = max(smallest_km, uncounted_km / 1.1)
    lines = [
        ("magnitude", magnitude, source_radius_km(model.moment_nm(magnitude), stresses))
        for magnitude in np.arange(-2, model.largest_magnitude)
    ] + [
        ("a_rms_cm_s2", level, caputo.size_reaching_km(level, stresses, model.zone.nearest_km, model.k_cgs))
        for level in entry.a_rms_cm_s2 * 10.0 ** np.arange(-2, 3)
    ]
    rows = []
    for quantity, value, sizes_km in lines:
        ends_km = np.clip(sizes_km, smallest_km, entry.max_size_km)
        if ends_km[0] < ends_km[1]:
            ends_mpa = np.exp(np.interp(np.log(ends_km), np.log(sizes_km), np.log(stresses)))
            rows += [(quantity, float(value), *end) for end in zip(ends_km, ends_mpa, strict=True)]
    return pd.DataFrame(rows, columns=["quantity", "value", "size_km", "stress_drop_mpa"])
