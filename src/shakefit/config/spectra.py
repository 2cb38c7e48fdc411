"""Trifunac's spectra and asperities."""

from shakefit.config.base import Section


class SpectraSettings(Section):
    """Trifunac's spectra and asperities."""
