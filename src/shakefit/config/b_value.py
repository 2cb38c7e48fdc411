"""b-values of seismicity catalogs."""

from shakefit.config.base import Section


class BValueSettings(Section):
    """b-values of seismicity catalogs."""
