"""A return-period study's parameters, from its entry and the catalogs that it names."""

from collections.abc import Mapping
from typing import Any

from shakefit.core.errors import InputError, suggestion
from shakefit.models.heterogeneity import caputo_nu, size_exponent
from shakefit.models.source import BRUNE_K
from shakefit.models.stress_conventions import conversion_factor
from shakefit.questions.return_periods.model import GIVEN, HazardModel, Parameter, ring_area_km2
from shakefit.questions.return_periods.settings import CAPUTO_CALIFORNIA, HazardEntry

Summary = Mapping[str, Any]
CAPUTO = "Caputo's California value"
_SAME_K = 0.01


def hazard_model(entry: HazardEntry, summaries: Mapping[str, Summary]) -> HazardModel:
    sizes, stresses = catalog_results(entry, summaries)
    model = HazardModel(
        entry,
        _nu(entry, sizes),
        _alpha(entry, stresses),
        _stress_bound(entry, stresses, "min_stress_drop_mpa", "power_law_lower_mpa"),
        _stress_bound(entry, stresses, "max_stress_drop_mpa", "power_law_upper_mpa"),
        *_rate(entry, sizes),
    )
    _check_domain(model)
    return model


def catalog_results(entry: HazardEntry, summaries: Mapping[str, Summary]) -> tuple[Summary, Summary]:
    """The b-value and the stress drops of the catalogs that `entry` names; each is empty if it names none."""
    return _b_value(entry, summaries), _stress_drop_group(entry, summaries)


def _summary_of(name: str, kind: str, summaries: Mapping[str, Summary]) -> Summary:
    if summaries[name]["kind"] != kind:
        raise InputError(f"{kind}: '{name}' is a {summaries[name]['kind']} catalog; name a {kind} catalog there.")
    return summaries[name]


def _b_value(entry: HazardEntry, summaries: Mapping[str, Summary]) -> Summary:
    if entry.seismicity is None:
        return {}
    found: Summary = _summary_of(entry.seismicity, "seismicity", summaries).get("b_value") or {}
    if found.get("b") is None:
        raise InputError(
            f"seismicity: '{entry.seismicity}' gave no b-value, and its report says why. Name another catalog, or "
            "give nu, rate_per_year and rate_magnitude in its place."
        )
    return found


def _stress_drop_group(entry: HazardEntry, summaries: Mapping[str, Summary]) -> Summary:
    if entry.stress_drops is None:
        return {}
    groups: Mapping[str, Summary] = _summary_of(entry.stress_drops, "stress_drops", summaries).get("stress_drop") or {}
    if entry.stress_drop_group not in groups:
        advice = suggestion(entry.stress_drop_group, groups) if groups else "It gave no statistics; give alpha instead."
        raise InputError(
            f"stress_drop_group: '{entry.stress_drops}' has no group '{entry.stress_drop_group}'. {advice}"
        )
    return groups[entry.stress_drop_group]


def _nu(entry: HazardEntry, sizes: Summary) -> Parameter:
    if entry.nu is not None:
        return Parameter(entry.nu, entry.nu_se)
    se = float(size_exponent(max(sizes["se"], sizes.get("se_with_mc") or 0))) if entry.nu_se is None else entry.nu_se
    limits = None
    if entry.nu_se is None and sizes.get("low") is not None:
        limits = float(caputo_nu(sizes["low"])), float(caputo_nu(sizes["high"]))
    return Parameter(float(caputo_nu(sizes["b"])), se, f"the b-value of '{entry.seismicity}'", limits)


def _alpha(entry: HazardEntry, stresses: Summary) -> Parameter:
    if entry.alpha is not None:
        return Parameter(entry.alpha, entry.alpha_se)
    if stresses.get("power_law_alpha") is None:
        raise InputError(
            f"stress_drops: group '{entry.stress_drop_group}' of '{entry.stress_drops}' gave no power law, and its "
            "report says why. Set stress_drop_group to another group, or give alpha."
        )
    se = stresses.get("power_law_alpha_se") if entry.alpha_se is None else entry.alpha_se
    return Parameter(stresses["power_law_alpha"], se, f"'{entry.stress_drops}', group {entry.stress_drop_group}")


def _stress_bound(entry: HazardEntry, stresses: Summary, key: str, fitted: str) -> Parameter:
    if getattr(entry, key) is not None:
        return Parameter(getattr(entry, key))
    if stresses.get(fitted):
        # Eq 5 takes l from f0 with Brune's k, so it needs stress drops of that convention.
        factor = conversion_factor(stresses.get("k") or BRUNE_K, BRUNE_K)
        converted = f", times {factor:.3g} for Brune's source" if abs(factor - 1) > _SAME_K else ""
        return Parameter(stresses[fitted] * factor, source=f"the range fitted in '{entry.stress_drops}'{converted}")
    return Parameter(CAPUTO_CALIFORNIA[key], source=CAPUTO)


def _rate(entry: HazardEntry, sizes: Summary) -> tuple[Parameter | None, float | None]:
    if entry.log10_d_cgs is not None:
        return None, None
    if entry.rate_per_year is not None:
        rate, se, magnitude, source = entry.rate_per_year, None, entry.rate_magnitude, GIVEN
    elif sizes.get("rate_per_year") is None:
        raise InputError(
            f"seismicity: '{entry.seismicity}' has no times, so it gives no rate. Set b_value.years in its entry, or "
            "give rate_per_year and rate_magnitude here."
        )
    else:
        rate, se, magnitude = sizes["rate_per_year"], sizes["rate_se_per_year"], sizes["rate_magnitude"]
        source = f"'{entry.seismicity}'"
    se = se if entry.rate_se_per_year is None else entry.rate_se_per_year
    share = 1.0
    if entry.rate_area_km2 is not None and (ring := ring_area_km2(entry)):
        area = sizes.get("area_km2") if entry.rate_area_km2 == "catalog" else entry.rate_area_km2
        if not area:
            raise InputError(f"rate_area_km2: the epicentres of '{entry.seismicity}' span no area; give it in km².")
        share, source = ring / area, f"{source}, scaled from {area:,.0f} to {ring:,.0f} km²"
    return Parameter(rate * share, se and se * share, source), magnitude


def _check_domain(model: HazardModel) -> None:
    low, high = model.min_stress_drop, model.max_stress_drop
    if low.value >= high.value:
        raise InputError(
            f"The smallest stress drop, {low.value:g} MPa ({low.source}), is not below the largest, {high.value:g} "
            f"MPa ({high.source}). Set both min_stress_drop_mpa and max_stress_drop_mpa."
        )
    for what, magnitude in (("The rate's magnitude", model.rate_magnitude), ("min_magnitude", model.min_magnitude)):
        if magnitude is not None and magnitude >= model.largest_magnitude:
            raise InputError(
                f"{what} is {magnitude:g}, but the largest source has magnitude {model.largest_magnitude:.2f}. "
                "Raise max_size_km or max_stress_drop_mpa."
            )
