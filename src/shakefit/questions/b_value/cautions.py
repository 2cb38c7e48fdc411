"""What to distrust in a b-value."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shakefit.core.phrases import listed
from shakefit.questions.b_value.estimates import GIVEN
from shakefit.questions.b_value.events import Events
from shakefit.questions.b_value.result import Summary
from shakefit.questions.b_value.settings import BValueSettings

_SECOND_TYPE_SHARE = 0.05
_ROUND_SHARE_EXCESS = 0.25
_UNSTABLE_FROM = 2.0
_COARSE_WIDTH = 0.1


def completeness_cautions(found: Summary, mc: float, by_mc: pd.DataFrame, settings: BValueSettings) -> Iterator[str]:
    if found.mc_method not in (GIVEN, settings.mc):
        yield (
            f"The b-value keeps changing with the smallest magnitude used, so the magnitude of completeness, {mc:g}, "
            "comes from maximum curvature instead. The counts in the first figure may not follow one straight line."
        )
    if not isinstance(settings.mc, str) and abs(settings.mc - mc) > 1e-6:
        yield (
            f"The given magnitude of completeness, {settings.mc:g}, is not the centre of a bin, so the next one, "
            f"{mc:g}, is used."
        )
    if found.estimator != "maximum_likelihood":
        return
    if len(by_mc) and mc < by_mc["mc"].iloc[0]:
        yield (
            f"The magnitude of completeness, {mc:g}, is below the smallest magnitude, {by_mc['mc'].iloc[0]:g}, which "
            "makes the b-value too low."
        )
    elif (by_mc.loc[by_mc["mc"] == mc, "instability"] > _UNSTABLE_FROM).any():
        yield (
            f"The fitted b still changes if the smallest magnitude used is raised above {mc:g}, so small earthquakes "
            "may be missing."
        )
    if found.clustered:
        yield (
            "The earthquakes cluster in time, as aftershocks do. Small ones are then missed after large ones, which "
            "lowers the maximum-likelihood b-value but hardly the b-positive one. The yearly rate is not a long-term "
            "one."
        )


def magnitude_cautions(events: Events, complete: Events, table: pd.DataFrame) -> Iterator[str]:
    width = events.grid.width
    if lacking := len(table) - len(events):
        yield f"{lacking:,} of {len(table):,} earthquakes have no magnitude, and are left out of b and the rate."
    if 0 < (untimed := len(events) - len(events.timed())) < len(events):
        yield f"{untimed:,} of {len(events):,} earthquakes have no time, so they count only in b and the rate."
    if width < events.detected_width:
        yield (
            f"The magnitudes lie on steps of {events.detected_width:g}, so a b_value.bin_width of {width:g} biases b. "
            "Remove that setting."
        )
    elif width < _COARSE_WIDTH:
        share = np.mean(np.abs(complete.magnitudes - np.round(complete.magnitudes, 1)) < 1e-6)
        if share > width / _COARSE_WIDTH + _ROUND_SHARE_EXCESS:
            yield (
                f"{share:.0%} of the magnitudes used are whole tenths, so their precision is mixed. "
                f"Set b_value.bin_width to {_COARSE_WIDTH} to put them all on one grid."
            )
    if "magnitude_type" in table:
        shares = table["magnitude_type"].iloc[complete.rows].value_counts(normalize=True)
        if len(common := shares[shares > _SECOND_TYPE_SHARE]) > 1:
            mix = listed(f"{share:.0%} are of type '{name}'" for name, share in common.items())
            advice = "" if "group" in table else ", and --group-by magnitude_type fits them apart"
            yield f"The magnitudes used are of several types: {mix}. Each scale can have its own b-value{advice}."
