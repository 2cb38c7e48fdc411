"""What a reader should distrust in a catalog's slip-length fits."""

import pandas as pd

from shakefit.questions.slip_length.settings import ScalingSettings
from shakefit.questions.source_rows import named_rows

_ROCK_RIGIDITY_GPA = (5, 150)


def cautions(ruptures: pd.DataFrame, scaling: ScalingSettings) -> list[str]:
    total, found = len(ruptures), []
    incomplete = ruptures["slip_per_length"].isna()
    if incomplete.any() and not incomplete.all():
        found.append(
            f"The slip-length fits leave out {incomplete.sum():,} of {total:,} rows, for want of a slip or a length "
            f"above zero ({named_rows(ruptures[incomplete])})."
        )
    if derived := ruptures["slip_from_moment"].sum():
        found.append(
            f"In {derived:,} of {total:,} rows the slip was worked out from the moment, length and width, so its "
            "relation to those is partly built in."
        )
    rigidity_gpa = ruptures["implied_rigidity_gpa"].dropna()
    if len(rigidity_gpa) and not _ROCK_RIGIDITY_GPA[0] <= rigidity_gpa.median() <= _ROCK_RIGIDITY_GPA[1]:
        found.append(
            f"Moment over length, width and slip gives a median rigidity of {rigidity_gpa.median():.3g} GPa, where "
            "rock has about 30 to 70. Check the units of those columns."
        )
    if (flagged := ruptures["rigidity_inconsistent"]).any():
        found.append(
            f"In {flagged.sum():,} of {total:,} rows the moment, size and slip imply a rigidity unlike that of the "
            f"other ruptures of the same mechanism ({named_rows(ruptures[flagged])}). They stay in the fits."
        )
    if small := ruptures["large"].eq(False).sum():
        found.append(
            f"Scholz's law is for ruptures that fill the seismogenic layer ({scaling.seismogenic_depth_km:g} km "
            f"here), and {small:,} of {total:,} rows are too small for that. They stay in the fits."
        )
    return found
