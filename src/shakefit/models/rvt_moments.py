"""The released name of `rvt.moments`."""

from shakefit.models.rvt.moments import SpectralShape, spectral_moments

__all__ = ["SpectralShape", "spectral_moments"]
