"""Refit ground-motion, slip-length and stress-drop laws to a catalog and report the residuals."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shakefit import models, stats
    from shakefit.ingest import read_catalog

__version__ = "0.1.0"
__all__ = ["__version__", "models", "read_catalog", "stats"]


def __getattr__(name: str) -> Any:
    # Late imports keep numpy and pandas out of `shakefit --help` and out of the Snakefile.
    if name == "read_catalog":
        return import_module("shakefit.ingest").read_catalog
    if name in ("models", "stats"):
        return import_module(f"shakefit.{name}")
    raise AttributeError(f"module 'shakefit' has no attribute {name!r}")
