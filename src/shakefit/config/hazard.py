"""A return-period study."""

from shakefit.config.base import Section


class HazardEntry(Section):
    """A return-period study after Caputo (1980)."""

    @property
    def catalogs(self) -> list[str]:
        """The catalogs whose results this study draws on."""
        return []
