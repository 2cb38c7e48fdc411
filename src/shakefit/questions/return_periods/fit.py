"""Return periods of rms acceleration, after Caputo (1980)."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.arrays import as_floats
from shakefit.models import caputo
from shakefit.questions.bag import Results
from shakefit.questions.result import Fit
from shakefit.questions.return_periods import checks, curve, sources
from shakefit.questions.return_periods.parameters import (
    ENGINEERING_MAGNITUDE,
    HazardModel,
    catalog_cautions,
    hazard_model,
    ring_area_km2,
)
from shakefit.questions.return_periods.settings import CAPUTO_CALIFORNIA, HazardEntry

_WORRYING_SHARE = 0.2


def analyse(entry: HazardEntry, summaries: dict[str, dict[str, Any]], results: Results) -> None:
    """`summaries` holds the summary.json of each catalog that `entry` names."""
    model = hazard_model(entry, summaries)
    band_rng, check_rng, share_rng = np.random.default_rng(entry.seed).spawn(3)
    levels = curve.levels_at_rates_cm_s2(1 / as_floats(entry.return_periods_years), model)
    rates = curve.hazard_curve(model, np.append(levels, entry.a_rms_cm_s2), band_rng)
    results.add_table("hazard_curve", rates)
    results.add_table("design_levels", curve.design_levels(model, levels, rates))
    results.add_table("hazard_checks", checks.cross_check(model, rates, check_rng))
    results.add_table("hazard_sensitivity", checks.sensitivity(model))
    results.add_table("isolines", sources.isolines(model))

    asked = rates[rates["a_rms_cm_s2"] == entry.a_rms_cm_s2].iloc[0]
    if asked["rate_per_year"] > 0:
        results.add_table("hazard_by_magnitude", sources.magnitude_shares(model))
    summary = _summary(model, asked) | {
        "share_outside_closed_form": checks.share_outside_closed_form(model, share_rng),
        "design_levels": results.tables["design_levels"].to_dict("records"),
    }
    results.summary["hazard"] = summary
    results.details["return_periods"] = _details(model)
    results.fits += _fits(summary, results.tables["design_levels"])
    results.cautions += [*catalog_cautions(model, summaries), *_model_cautions(summary, results)]
    if entry.log10_d_cgs is not None and _has_caputos_medium(entry):
        _add_printed_constant(model, results)


def _summary(model: HazardModel, asked: pd.Series) -> dict[str, Any]:
    population = model.population()
    high_years, low_years = curve.reciprocal(as_floats(asked[["rate_low_per_year", "rate_high_per_year"]]))
    return {
        "a_rms_cm_s2": model.entry.a_rms_cm_s2,
        "rate_per_year": asked["rate_per_year"],
        "return_period_years": asked["return_period_years"],
        "return_period_low_years": low_years,
        "return_period_high_years": high_years,
        "exposure_years": model.entry.exposure_years,
        "exceedance_probability": asked["exceedance_probability"],
        "largest_a_rms_cm_s2": caputo.largest_a_rms_cm_s2(population, model.zone, model.k_cgs),
        "nu": population.nu,
        "alpha": population.alpha,
        "log10_d_cgs": population.log10_d_cgs,
        "k_cgs": model.k_cgs,
        "min_magnitude": model.min_magnitude,
    }


def _details(model: HazardModel) -> dict[str, Any]:
    size_km, magnitude = sources.smallest_source(model)
    return {
        **asdict(model),
        **asdict(model.zone),
        "entry": model.entry.model_dump(),
        "area_km2": ring_area_km2(model.entry),
        "largest_magnitude": model.largest_magnitude,
        "smallest_source": {"size_km": size_km, "magnitude": magnitude},
    }


def _fits(summary: dict[str, Any], levels: pd.DataFrame) -> Iterator[Fit]:
    period = [summary[f"return_period{end}_years"] for end in ("", "_low", "_high")]
    rows: list[tuple[Any, ...]] = [(f"{summary['a_rms_cm_s2']:g} cm/s²", "return_period_years", *period)] + [
        (
            f"{row.return_period_years:g} years",
            "a_rms_cm_s2",
            row.a_rms_cm_s2,
            row.a_rms_low_cm_s2,
            row.a_rms_high_cm_s2,
        )
        for row in levels.itertuples()
    ]
    for group, parameter, estimate, low, high in rows:
        if np.isfinite(estimate):
            yield Fit("return_periods", group, "integration", parameter, estimate, low=low, high=high)


def _model_cautions(summary: dict[str, Any], results: Results) -> Iterator[str]:
    if (shares := results.tables.get("hazard_by_magnitude")) is not None:
        small = shares.loc[shares["magnitude_to"] <= ENGINEERING_MAGNITUDE, "share"].sum()
        if small > _WORRYING_SHARE:
            yield (
                f"{small:.0%} of the exceedances come from magnitudes below {ENGINEERING_MAGNITUDE:g}, whose shaking "
                "is brief, and on which the a_rms formula was not tested. min_magnitude leaves them out."
            )
    share = summary["share_outside_closed_form"]
    if share is not None and share > _WORRYING_SHARE:
        yield (
            f"{share:.0%} of the exceedances of {summary['a_rms_cm_s2']:g} cm/s² come from sources so small or far "
            "that f_max < 2 f0, where the formula overstates a_rms. A higher min_magnitude leaves small ones out."
        )


def _has_caputos_medium(entry: HazardEntry) -> bool:
    paper = HazardEntry.model_validate(CAPUTO_CALIFORNIA)
    return (entry.density_g_cm3, entry.quality_factor) == (paper.density_g_cm3, paper.quality_factor)


def _add_printed_constant(model: HazardModel, results: Results) -> None:
    """A study in the paper's own terms is also worked with the K that the paper prints."""
    rates = results.tables["hazard_curve"]
    levels = rates["a_rms_cm_s2"].to_numpy()
    printed = caputo.exceedance_rate_per_year(levels, model.population(), model.zone, caputo.PRINTED_K_CGS)
    results.add_table("hazard_curve", rates.assign(printed_k_rate_per_year=printed))
    period = curve.reciprocal(printed[levels == model.entry.a_rms_cm_s2])[0]
    results.summary["hazard"]["printed_k_return_period_years"] = period
