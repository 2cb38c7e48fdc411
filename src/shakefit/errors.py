"""The errors that shakefit raises, under their public names."""

from shakefit.core.errors import InputError, NotEstimableError, suggestion

__all__ = ["InputError", "NotEstimableError", "suggestion"]
