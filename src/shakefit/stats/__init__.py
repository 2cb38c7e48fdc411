"""Estimators: arrays in, frozen results out, no seismology. Each module loads when it is first named."""

from typing import TYPE_CHECKING, Any

from shakefit.core.lazy import submodule

if TYPE_CHECKING:
    from shakefit.stats.crossed import CrossedFit, fit_crossed

__all__ = ["CrossedFit", "fit_crossed"]


def __getattr__(name: str) -> Any:
    return getattr(submodule(__name__, "crossed"), name) if name in __all__ else submodule(__name__, name)
