"""The former name of `rvt.spectra`."""

from shakefit.models.rvt.spectra import peaks, peaks_with_slopes

__all__ = ["peaks", "peaks_with_slopes"]
