"""Caputo's (1980) return periods."""

from collections.abc import Iterator

import numpy as np

from shakefit.models import caputo, hanks
from shakefit.models.heterogeneity import size_exponent
from shakefit.models.source import BRUNE_K, PAPERS_MOMENT_CONSTANT, Medium, moment_magnitude
from shakefit.questions.papers.claim import EQUATIONS, Claim, compare, identity, judge, resting_on, untestable
from shakefit.questions.return_periods.parameters import HazardModel, hazard_model
from shakefit.questions.return_periods.settings import CAPUTO_CALIFORNIA, HazardEntry

SOURCE = "Caputo 1980"
_AGREEMENT = 1e-6


def claims() -> Iterator[Claim]:
    california = hazard_model(HazardEntry.model_validate(CAPUTO_CALIFORNIA), {})
    for check in (_constant_claims, _formula_claims, _california_claims, _figure_2_claims):
        yield from resting_on(EQUATIONS, check(california))
    yield untestable(
        SOURCE,
        "log10 D for California",
        "16.35",
        "Its recipe and data are in other papers. A study sets D from a catalog's rate instead.",
    )
    why = f"It is taken from another paper, and stands for a b of {(california.nu.value - 1) / size_exponent(1.0):.2f}."
    yield untestable(SOURCE, "ν for California", "2.78", why)
    yield untestable(SOURCE, "The spectrum of energy density", "E^(1−ν/3)", "Its constants are not given.")


def _constant_claims(model: HazardModel) -> Iterator[Claim]:
    factor = hanks.HANKS_MCGUIRE_1981.coefficient
    yield identity(
        compare(
            SOURCE, "Eq 4: coefficient of a_rms", "0.317", factor, note="It is Hanks & McGuire's, not that of 1979."
        )
    )
    yield compare(
        SOURCE,
        "Eq 5: coefficient of K",
        "0.52",
        factor / np.sqrt(BRUNE_K),
        note=f"With f0 = 2.34 β / (2π l). The printed f0 lacks 2π, and would give {factor / np.sqrt(2.34):.3f}.",
    )
    yield compare(
        SOURCE,
        "K R^1.5 for ρ 2.8 and Q 300",
        str(caputo.PRINTED_K_CGS),
        model.k_cgs,
        note=f"A misprint: with π outside the root, eq 5 gives {model.k_cgs / np.sqrt(np.pi):.3f}.",
    )


def _formula_claims(model: HazardModel) -> Iterator[Claim]:
    population, ring, k_cgs = model.population(), model.zone, model.k_cgs
    point = caputo.Zone(ring.nearest_km, ring.nearest_km)
    levels = np.geomspace(5, 1500, 20)
    for claim, zone, note in (
        ("Eq 7: n(a) of a point source", point, "Eq 6, the same formula, has a β where α is meant."),
        (
            "n(a) of a ring, with its misprints mended",
            ring,
            "As printed, K is missing, R3 lacks a, and the first term needs (R3² − R1²) / (R2² − R1²).",
        ),
    ):
        closed_form = caputo.closed_form_rate_per_year(levels, population, zone, k_cgs)
        misfit = np.abs(closed_form / caputo.exceedance_rate_per_year(levels, population, zone, k_cgs) - 1).max()
        computed = f"within {misfit:.0e} of the integral"
        yield identity(
            judge(SOURCE, claim, "closed form", computed, misfit < _AGREEMENT, note=f"From 5 to 1,500 cm/s². {note}")
        )

    near, farther = (
        caputo.exceedance_rate_per_year([5, 10], population, caputo.Zone(km, km), k_cgs) for km in (10, 20)
    )
    yield compare(
        SOURCE, "δ in n ∝ (a R^1.5)^−δ, from a", "3.5", np.log2(near[0] / near[1]), note="5 to 10 cm/s² at 10 km."
    )
    yield identity(
        compare(
            SOURCE,
            "δ in n ∝ (a R^1.5)^−δ, from R",
            "3.5",
            np.log2(near[0] / farther[0]) / 1.5,
            note="10 to 20 km at 5 cm/s².",
        )
    )


def _california_claims(model: HazardModel) -> Iterator[Claim]:
    def years(k_cgs: float) -> float:
        return 1 / float(
            caputo.exceedance_rate_per_year(model.entry.a_rms_cm_s2, model.population(), model.zone, k_cgs)
        )

    lighter = caputo.acceleration_constant_cgs(Medium(density_g_cm3=2.7))
    claim = "California: return period of 50 cm/s² in years"
    note = f"K = {model.k_cgs:.3f} from eq 5. ρ 2.7 in place of 2.8 gives {years(lighter):.1f}."
    yield compare(SOURCE, claim, "17", years(model.k_cgs), note=note)
    note = "So the example was worked with the right K."
    yield compare(SOURCE, f"{claim}, with the printed K", "17", years(caputo.PRINTED_K_CGS), note=note)


def _figure_2_claims(model: HazardModel) -> Iterator[Claim]:
    stress_drop_mpa, size_km, distance_km = 50.0, 0.1, 10.0
    by_formula, as_printed = (
        float(caputo.a_rms_cm_s2(stress_drop_mpa, size_km, distance_km, k_cgs))
        for k_cgs in (model.k_cgs, caputo.PRINTED_K_CGS)
    )
    claim = "Fig 2: a_rms in cm/s² of 500 bar and 100 m at 10 km"
    yield compare(SOURCE, claim, "50", by_formula, note=f"It needs the misprinted K, which gives {as_printed:.0f}.")
    magnitude = float(moment_magnitude(caputo.crack_moment_nm(stress_drop_mpa, size_km), PAPERS_MOMENT_CONSTANT))
    note = "From M0 = (16/7) p l³; the constants of his own eq 2 are not given."
    yield compare(SOURCE, "Fig 2: magnitude of that source", "5", magnitude, note=note)
