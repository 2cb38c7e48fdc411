"""The former name of `rvt.slopes`."""

from shakefit.models.rvt.slopes import ln_peaks_with_slopes

__all__ = ["ln_peaks_with_slopes"]
