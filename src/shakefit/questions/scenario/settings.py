"""The settings that a scenario reads."""

from shakefit.core.config.base import Section
from shakefit.core.config.physics import Physics
from shakefit.predictors.settings import ResidualSettings
from shakefit.questions.recorded_spectra.settings import SpectraSettings


class Settings(Section):
    physics: Physics = Physics()
    residuals: ResidualSettings = ResidualSettings()
    spectra: SpectraSettings = SpectraSettings()
