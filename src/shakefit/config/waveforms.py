"""Measuring accelerograms."""

from shakefit.config.base import Section


class WaveformSettings(Section):
    """Measuring accelerograms."""
