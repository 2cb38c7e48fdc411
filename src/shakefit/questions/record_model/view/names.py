"""Measures and models as a reader knows them."""

from shakefit.core.units import BAR_PER_MPA
from shakefit.predictors.settings import MEASURE_NAMES as MEASURE_NAMES
from shakefit.report.blocks import Colour
from shakefit.report.wording import number

MODEL_NAMES = {
    "hanks_mcguire_1981": "Hanks & McGuire 1981",
    "brune_rvt": "Brune RVT",
    "calibrated": "Calibrated",
    "calibrated_held_out": "Calibrated, held out",
    "hanks_1979": "Hanks 1979",
    "joyner_1981": "Joyner 1981",
    "donovan_1973": "Donovan 1973",
}


def model_name(model: str) -> str:
    """A published model goes by its short name."""
    return MODEL_NAMES.get(model, model)


def model_colour(model: str) -> Colour:
    return list(MODEL_NAMES).index(model) if model in MODEL_NAMES else len(MODEL_NAMES)


def stress_drop_words(stress_drop_mpa: float) -> str:
    return f"{stress_drop_mpa:g} MPa ({number(stress_drop_mpa * BAR_PER_MPA, 2)} bar)"
