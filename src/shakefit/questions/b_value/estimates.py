"""Completeness and b for a set of earthquakes, as the settings ask."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from shakefit.core.errors import NotEstimableError
from shakefit.questions.b_value.events import Events
from shakefit.questions.b_value.result import Estimate
from shakefit.questions.b_value.settings import BValueSettings
from shakefit.stats.b_value import BValue, Tally, b_positive, b_value
from shakefit.stats.completeness import b_stability, maximum_curvature, safe_threshold
from shakefit.stats.regression import t_estimate

GIVEN = "given"
_MOST_TIES = 0.2
_NEXT_STEP = 0.1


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


def estimate(events: Events, mc: float, estimator: str, settings: BValueSettings) -> Estimate:
    """b from `mc` up, with the interval that holds if the catalog is complete there."""
    fit = _fit(events, mc, estimator, settings)
    return Estimate(fit.b, fit.se, fit.n, *t_estimate(fit.b, fit.se, fit.n - 1)[2:])


def safe_estimate(events: Events, tally: Tally, mc: float, estimator: str, settings: BValueSettings) -> Estimate | None:
    """b from well above both an estimated `mc` and the threshold where b becomes stable. It needs half the events."""
    few = settings.model_copy(update={"min_events": max(settings.min_events // 2, 3)})
    with suppress(NotEstimableError):
        mc = max(mc, mc_finders(settings)["b_stability"](tally))
    # About a third of the earthquakes end a rise, and missed earthquakes lower b-positive about half as much.
    needed, share = (4 * few.min_events, 0.5) if estimator == "b_positive" else (few.min_events, 1.0)
    return estimate_if_possible(events, safe_threshold(tally, mc, needed, share), estimator, few)


def estimate_with_mc_found(
    events: Events, tally: Tally, mc: float, estimator: str, settings: BValueSettings
) -> Estimate:
    """b from an estimated `mc` up, with an interval that allows for the two ways in which that misleads.

    Earthquakes still missed above Mc can only lower b, so the upper limit comes from a safe threshold. The search for
    Mc stops where chance has raised b, so maximum likelihood's lower limit heeds the next threshold too.
    """
    fit = estimate(events, mc, estimator, settings)
    fit = replace(fit, high=max(fit.high, (safe_estimate(events, tally, mc, estimator, settings) or fit).high))
    if estimator == "b_positive":
        return fit
    next_mc = float(events.grid.at(events.grid.first_cell_from(mc + _NEXT_STEP)))
    return replace(fit, low=min(fit.low, (estimate_if_possible(events, next_mc, estimator, settings) or fit).low))


def estimate_as_set(events: Events, tally: Tally, mc: float, estimator: str, settings: BValueSettings) -> Estimate:
    if isinstance(settings.mc, str):
        return estimate_with_mc_found(events, tally, mc, estimator, settings)
    return estimate(events, mc, estimator, settings)


def _fit(events: Events, mc: float, estimator: str, settings: BValueSettings) -> BValue:
    if estimator == "maximum_likelihood":
        return b_value(events.magnitudes, mc, events.grid.width, settings.min_events)
    if events.start is None:
        raise NotEstimableError("It needs the earthquakes' order, and the catalog has no times.")
    timed = events.above(mc).timed()
    ties = int(np.count_nonzero(np.diff(timed.days) == 0))
    if ties > _MOST_TIES * len(timed):
        raise NotEstimableError(f"It needs the earthquakes' order, and {ties:,} of {len(timed):,} share their time.")
    return b_positive(timed.magnitudes, settings.min_difference, events.grid.width, settings.min_events)


def with_interval(fit: Estimate | None, prefix: str = "b") -> dict[str, float]:
    b, se, low, high = (fit.b, fit.se, fit.low, fit.high) if fit else [np.nan] * 4
    return {prefix: b, f"{prefix}_se": se, f"{prefix}_low": low, f"{prefix}_high": high}


def estimate_if_possible(events: Events, mc: float, estimator: str, settings: BValueSettings) -> Estimate | None:
    """For one point of a curve, where a gap says enough."""
    with suppress(NotEstimableError):
        return estimate(events, mc, estimator, settings)
    return None
