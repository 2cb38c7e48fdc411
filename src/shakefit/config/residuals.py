"""Record against model."""

from shakefit.config.base import Section


class ResidualSettings(Section):
    """Record against model."""
