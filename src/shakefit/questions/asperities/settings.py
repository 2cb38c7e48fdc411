"""The settings that this question reads."""

from shakefit.core.config.base import Section
from shakefit.core.config.physics import Physics
from shakefit.questions.recorded_spectra.settings import SpectraSettings


class Settings(Section):
    physics: Physics = Physics()
    spectra: SpectraSettings = SpectraSettings()
