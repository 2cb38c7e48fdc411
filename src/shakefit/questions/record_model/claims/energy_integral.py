"""The closed forms for a_rms against the integrals of the spectra that they approximate."""

import math
from collections.abc import Iterator

import pandas as pd

from shakefit.core.paths import CATALOGS
from shakefit.models import hanks, rvt
from shakefit.models.source import Medium, brune_stress_drop_mpa
from shakefit.questions.papers.claim import Claim, compare, judge

PAPER, EARLIER_PAPER = "Hanks & McGuire 1981", "Hanks 1979"
_MEDIUM = Medium()
_STRESS_DROP_MPA = 10.0
_CORNERS_HZ_AT_KM = ((0.1, 10.0), (1.4, 10.0), (3.0, 10.0), (1.0, 100.0))


def claims() -> Iterator[Claim]:
    yield from _coefficients()
    for corner_hz, distance_km in _CORNERS_HZ_AT_KM:
        f_max_hz = float(hanks.f_max_hz(distance_km, _MEDIUM))
        yield compare(
            PAPER,
            f"The closed form for a_rms at 100 bar, f0 {corner_hz:g} Hz and {distance_km:g} km (cm/s²)",
            f"{float(hanks.a_rms_cm_s2(_STRESS_DROP_MPA, distance_km, corner_hz, f_max_hz, _MEDIUM)):#.4g}",
            _integral_cm_s2(corner_hz, distance_km, rvt.RvtModel(_STRESS_DROP_MPA)),
            tolerance=0.1,
            note="The printed formula against the integral of the whole spectrum. It assumes f_max ≫ f0, and here "
            f"their ratio is {f_max_hz / corner_hz:.3g}.",
        )
    listed = len(pd.read_csv(CATALOGS / "reference" / "hanks_mcguire_1981_table1.csv"))
    note = "The number in the text against the rows in the scan."
    yield judge(PAPER, "Table 1: accelerograms", "25", str(listed), listed == 25, note=note)


def _integral_cm_s2(corner_hz: float, distance_km: float, model: rvt.RvtModel) -> float:
    moment_nm = _STRESS_DROP_MPA / brune_stress_drop_mpa(1.0, corner_hz, _MEDIUM)
    return float(rvt.ground_motion(moment_nm, distance_km, model).a_rms_cm_s2)


def _coefficients() -> Iterator[Claim]:
    """Far below f_max the corner no longer matters, and the integral gives each paper's constant."""
    corner_hz, distance_km = 0.01, 10.0
    f_max_hz = float(hanks.f_max_hz(distance_km, _MEDIUM))
    flat = rvt.RvtModel(_STRESS_DROP_MPA, quality_factor=math.inf, f_max_hz=f_max_hz)
    for paper, form, model, spectrum in (
        (EARLIER_PAPER, hanks.HANKS_1979, flat, "a flat spectrum cut at f_max"),
        (PAPER, hanks.HANKS_MCGUIRE_1981, rvt.RvtModel(_STRESS_DROP_MPA), "a spectrum that decays with Q"),
    ):
        closed_form = float(hanks.a_rms_cm_s2(_STRESS_DROP_MPA, distance_km, corner_hz, f_max_hz, _MEDIUM, form))
        yield compare(
            paper,
            "C in a_rms = C Δσ / (ρR) · √(f_max / f0)",
            f"{form.coefficient:.4f}",
            form.coefficient * _integral_cm_s2(corner_hz, distance_km, model) / closed_form,
            tolerance=0.01,
            note=f"From the integral of {spectrum}. The two papers' constants differ by √2, and both are meant.",
        )
