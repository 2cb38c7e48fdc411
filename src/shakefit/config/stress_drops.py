"""Stress-drop distributions."""

from shakefit.config.base import Section


class StressDropSettings(Section):
    """Stress-drop distributions."""
