"""Event and station terms, and the user's own regressions."""

from shakefit.config.base import Section


class RegressionSettings(Section):
    """Event and station terms, and the user's own regressions."""
