"""Slip against length."""

from shakefit.config.base import Section


class ScalingSettings(Section):
    """Slip against length."""
