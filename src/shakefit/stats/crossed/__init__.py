"""Linear models with crossed event and station intercepts, by restricted maximum likelihood (REML)."""

from shakefit.stats.crossed.fit import CrossedFit, Terms
from shakefit.stats.crossed.structure import CrossedStructure, fit_crossed

__all__ = ["CrossedFit", "CrossedStructure", "Terms", "fit_crossed"]
