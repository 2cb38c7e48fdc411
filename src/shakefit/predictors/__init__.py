"""One adapter for each source of predicted ground motion. A config is checked against this list without numpy."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

from shakefit.predictors.own import source_of
from shakefit.predictors.published import PUBLISHED

if TYPE_CHECKING:
    from shakefit.predictors.predictor import Predictor
    from shakefit.predictors.settings import PredictorSettings

PREDICTORS = {
    "hanks_mcguire_1981": "shakefit.predictors.closed_forms:HanksMcGuire1981",
    "hanks_1979": "shakefit.predictors.closed_forms:Hanks1979",
    "brune_rvt": "shakefit.predictors.random_vibration:BruneRvt",
    "joyner_1981": "shakefit.predictors.empirical:Joyner1981",
    "donovan_1973": "shakefit.predictors.empirical:Donovan1973",
    **PUBLISHED,
}
"""Every model that `residuals.models` and `--compare` can name."""

PAPER_MODEL, BRUNE_RVT = "hanks_mcguire_1981", "brune_rvt"
CALIBRATED, HELD_OUT = "calibrated", "calibrated_held_out"
"""The two models that come of a fit to the catalog, and so cannot be named in a config."""


def predictor_named(name: str, settings: "PredictorSettings") -> "Predictor":
    own = settings.residuals.own_models.get(name)
    predictor: Predictor = resolve_name(PREDICTORS[name] if own is None else source_of(own).adapter)(name, settings)
    return predictor
