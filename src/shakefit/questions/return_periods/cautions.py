"""What to distrust in a return-period study."""

from collections.abc import Iterator, Mapping

import pandas as pd

from shakefit.questions.return_periods.model import ENGINEERING_MAGNITUDE, HazardModel, ring_area_km2
from shakefit.questions.return_periods.parameters import CAPUTO, Summary, catalog_results
from shakefit.questions.return_periods.result import Hazard

_AREA_MISMATCH = 2.0
_WORRYING_SHARE = 0.2


def catalog_cautions(model: HazardModel, summaries: Mapping[str, Summary]) -> Iterator[str]:
    """Where the catalogs do not bear out what the model assumes of them."""
    entry = model.entry
    sizes, stresses = catalog_results(entry, summaries)
    if entry.alpha is None and stresses.get("preferred") == "log_normal":
        yield (
            f"The stress drops of '{entry.stress_drops}' fit a log-normal better than the power law that this model "
            "assumes, which makes large stress drops too common. No interval here covers that error."
        )
    if entry.alpha is None and stresses.get("preferred") == "neither":
        yield (
            f"The stress drops of '{entry.stress_drops}' do not fit the power law that this model assumes. No interval "
            "here covers that error."
        )
    if entry.alpha is None and stresses.get("power_law_method") == "log_density_regression":
        yield (
            f"The stress-drop exponent α comes from a regression on the histograms of '{entry.stress_drops}', and "
            "depends on where their bins were drawn. No interval here covers that error."
        )
    if model.max_stress_drop.source == CAPUTO:
        yield (
            "The largest stress drop is taken as Caputo's 50 MPa for California, and the rates depend on it. Set "
            "max_stress_drop_mpa to change it."
        )
    elif entry.max_stress_drop_mpa is None:
        yield (
            f"The largest stress drop, {model.max_stress_drop.value:,.4g} MPa, is just where the data of "
            f"'{entry.stress_drops}' end, and the rates depend strongly on it. Set max_stress_drop_mpa to change it."
        )
    if not sizes or entry.rate_per_year is not None:
        return
    if sizes.get("clustered"):
        yield (
            f"The earthquakes of '{entry.seismicity}' cluster in time, as aftershocks do. Its rate may not be a "
            "long-term one, and the chances of exceedance assume independent earthquakes."
        )
    ring, catalog = ring_area_km2(entry), sizes.get("area_km2")
    if entry.rate_area_km2 is None and ring and catalog and max(ring / catalog, catalog / ring) > _AREA_MISMATCH:
        yield (
            f"All earthquakes of '{entry.seismicity}', which span {catalog:,.0f} km², are put in a ring of "
            f"{ring:,.0f} km². To keep their number per km² instead, set rate_area_km2 to 'catalog'."
        )


def model_cautions(hazard: Hazard, shares: pd.DataFrame | None) -> Iterator[str]:
    if shares is not None:
        small = shares.loc[shares["magnitude_to"] <= ENGINEERING_MAGNITUDE, "share"].sum()
        if small > _WORRYING_SHARE:
            yield (
                f"Earthquakes of magnitudes below {ENGINEERING_MAGNITUDE:g} cause {small:.0%} of the exceedances. "
                "Their shaking is brief, and the formula for rms acceleration was not tested on them. Set "
                "min_magnitude to leave them out."
            )
    share = hazard.share_outside_closed_form
    if share is not None and share > _WORRYING_SHARE:
        yield (
            f"{share:.0%} of the exceedances of {hazard.a_rms_cm_s2:g} cm/s² come from sources so small or far "
            "that attenuation cuts their spectrum off below twice its corner frequency. The formula overstates their "
            "rms acceleration. Raise min_magnitude to leave the small ones out."
        )
