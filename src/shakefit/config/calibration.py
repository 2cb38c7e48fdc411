"""The refitted random-vibration model."""

from shakefit.config.base import Section


class CalibrationSettings(Section):
    """The refitted random-vibration model."""
