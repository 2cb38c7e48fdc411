"""The settings that this question reads."""

from shakefit.core.config.base import Section
from shakefit.core.config.physics import Physics


class Settings(Section):
    physics: Physics = Physics()
