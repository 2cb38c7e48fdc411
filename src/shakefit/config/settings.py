"""The sections of the config that apply to a catalog."""

from shakefit.config.b_value import BValueSettings
from shakefit.config.base import Section
from shakefit.config.calibration import CalibrationSettings
from shakefit.config.physics import Physics
from shakefit.config.regression import RegressionSettings
from shakefit.config.residuals import ResidualSettings
from shakefit.config.scaling import ScalingSettings
from shakefit.config.spectra import SpectraSettings
from shakefit.config.stress_drops import StressDropSettings
from shakefit.config.waveforms import WaveformSettings


class Settings(Section):
    """Every constant and choice. The study sets them for all catalogs, and a catalog's entry may override any."""

    physics: Physics = Physics()
    residuals: ResidualSettings = ResidualSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    regression: RegressionSettings = RegressionSettings()
    scaling: ScalingSettings = ScalingSettings()
    stress_drops: StressDropSettings = StressDropSettings()
    b_value: BValueSettings = BValueSettings()
    waveforms: WaveformSettings = WaveformSettings()
    spectra: SpectraSettings = SpectraSettings()
