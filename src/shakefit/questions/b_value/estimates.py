"""Completeness and b for a set of earthquakes, as the settings ask."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from shakefit.core.errors import NotEstimableError
from shakefit.questions.b_value.events import Events
from shakefit.questions.b_value.settings import BValueSettings
from shakefit.stats.b_value import BValue, Tally, b_positive, b_value
from shakefit.stats.completeness import b_stability, maximum_curvature
from shakefit.stats.regression import normal_estimate

GIVEN = "given"
_MOST_TIES = 0.2


def mc_finders(settings: BValueSettings) -> dict[str, Callable[[Tally], float]]:
    return {
        "b_stability": partial(b_stability, span=settings.stability_range, min_count=settings.min_events),
        "maximum_curvature": partial(maximum_curvature, correction=settings.curvature_correction),
    }


def chosen_mc(tally: Tally, settings: BValueSettings) -> tuple[str, float]:
    """The method and its Mc. Maximum curvature, which always has an answer, stands in where b is nowhere stable."""
    if not isinstance(settings.mc, str):
        return GIVEN, float(tally.grid.at(tally.grid.first_cell_from(settings.mc)))
    finders = mc_finders(settings)
    with suppress(NotEstimableError):
        return settings.mc, finders[settings.mc](tally)
    return "maximum_curvature", finders["maximum_curvature"](tally)


def estimate(events: Events, mc: float, estimator: str, settings: BValueSettings) -> BValue:
    if estimator == "maximum_likelihood":
        return b_value(events.magnitudes, mc, events.grid.width, settings.min_events)
    if events.start is None:
        raise NotEstimableError("It needs the earthquakes' order, and the catalog has no times.")
    timed = events.above(mc).timed()
    ties = int(np.count_nonzero(np.diff(timed.days) == 0))
    if ties > _MOST_TIES * len(timed):
        raise NotEstimableError(f"It needs the earthquakes' order, and {ties:,} of {len(timed):,} share their time.")
    return b_positive(timed.magnitudes, settings.min_difference, events.grid.width, settings.min_events)


def with_interval(fit: BValue | None, prefix: str = "b") -> dict[str, float]:
    b, se, low, high = normal_estimate(fit.b, fit.se) if fit else [np.nan] * 4
    return {prefix: b, f"{prefix}_se": se, f"{prefix}_low": low, f"{prefix}_high": high}


def estimate_if_possible(events: Events, mc: float, estimator: str, settings: BValueSettings) -> BValue | None:
    """For one point of a curve, where a gap says enough."""
    with suppress(NotEstimableError):
        return estimate(events, mc, estimator, settings)
    return None
