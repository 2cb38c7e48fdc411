"""Which models a figure sets side by side, and how it tells them apart."""

from collections.abc import Collection, Mapping
from itertools import cycle

from shakefit.predictors import HELD_OUT
from shakefit.questions.record_model.models import Model

_SPARE_COLOURS = (6, 1, 2, 4, 5, 0, 7, 3)


def shown_models(models: Mapping[str, Model], present: Collection[str]) -> list[str]:
    """Those asked for, beside the catalog's own calibration; with none asked for, all that no twin would hide."""
    if asked := [name for name, model in models.items() if model.asked and name in present]:
        return asked + [HELD_OUT] * (HELD_OUT in present)
    twinned = {name for name, model in models.items() if model.look.twin in present}
    # The variants with station or spatial terms have a figure of their own.
    variants = {name for name, model in models.items() if not model.ranked and HELD_OUT in present}
    return [name for name in models if name in present and name not in twinned | variants]


def colours(models: Mapping[str, Model]) -> dict[str, int]:
    """A model without a colour of its own takes one that none of the shown models has, while any is left."""
    taken = {models[name].look.colour for name in shown_models(models, models)}
    spare = cycle([colour for colour in _SPARE_COLOURS if colour not in taken] or _SPARE_COLOURS)
    return {name: next(spare) if model.look.colour is None else model.look.colour for name, model in models.items()}
