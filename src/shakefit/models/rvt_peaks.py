"""The released name of `rvt.peak_factor`."""

from shakefit.models.rvt.peak_factor import FEWEST_CROSSINGS, vanmarcke_1975_peak_factor

__all__ = ["FEWEST_CROSSINGS", "vanmarcke_1975_peak_factor"]
