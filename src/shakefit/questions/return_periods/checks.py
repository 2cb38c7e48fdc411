"""What a hazard curve can be checked against, and how far it moves with what is assumed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shakefit.core.arrays import as_floats
from shakefit.models import caputo, hanks
from shakefit.models.caputo_simulation import simulate_exceedances
from shakefit.models.source import Medium, corner_frequency_hz
from shakefit.questions.return_periods.curve import reciprocal
from shakefit.questions.return_periods.model import ENGINEERING_MAGNITUDE, HazardModel

_CHECKED_LEVELS = 8


def cross_check(model: HazardModel, curve: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The integral and the closed form beside a count in a synthetic catalog, at a few levels of the curve."""
    reached = curve[curve["rate_per_year"] > 0]
    spread = reached.index[np.linspace(0, len(reached) - 3, _CHECKED_LEVELS).round().astype(int)]
    rows = reached[reached.index.isin(spread) | (reached["a_rms_cm_s2"] == model.entry.a_rms_cm_s2)]
    population = model.population()
    catalogs = [simulate_exceedances(level, population, model.zone, model.k_cgs, rng) for level in rows["a_rms_cm_s2"]]
    counts, years = np.array([each.count for each in catalogs]), as_floats([each.years for each in catalogs])
    expected = rows["rate_per_year"].to_numpy() * years
    return rows[["a_rms_cm_s2", "rate_per_year", "closed_form_rate_per_year"]].assign(
        simulated_rate_per_year=counts / years,
        simulated_se_per_year=np.sqrt(counts) / years,
        simulated_exceedances=counts,
        simulated_years=years,
        z_score=(counts - expected) / np.sqrt(expected),
    )


def share_outside_closed_form(model: HazardModel, rng: np.random.Generator) -> float | None:
    """The share of exceedances from sources so small or far that f_max < 2 f0, where eq 5 overstates a_rms."""
    drawn = simulate_exceedances(model.entry.a_rms_cm_s2, model.population(), model.zone, model.k_cgs, rng)
    if not drawn.count:
        return None
    # β cancels in f_max / f0, so the default serves.
    medium = Medium(quality_factor=model.entry.quality_factor)
    moment_nm = caputo.crack_moment_nm(drawn.stress_drop_mpa, drawn.size_km)
    corner_hz = corner_frequency_hz(moment_nm, drawn.stress_drop_mpa, medium)
    return float(np.mean(~hanks.closed_form_holds(corner_hz, hanks.f_max_hz(drawn.distance_km, medium))))


def sensitivity(model: HazardModel) -> pd.DataFrame:
    """The return period of the asked-for level when one assumption at a time is changed."""
    changes = dict(_changes(model))
    rates = as_floats([model.rate_per_year(model.entry.a_rms_cm_s2, population) for population in changes.values()])
    return pd.DataFrame({"change": list(changes), "rate_per_year": rates, "return_period_years": reciprocal(rates)})


def _changes(model: HazardModel) -> Iterator[tuple[str, caputo.Population]]:
    changed = model.population
    entry, p1, p2 = model.entry, model.min_stress_drop.value, model.max_stress_drop.value
    yield "No change", changed()
    yield f"Largest stress drop doubled, to {2 * p2:,.4g} MPa", changed(max_stress_drop_mpa=2 * p2)
    yield f"Smallest stress drop halved, to {p1 / 2:,.4g} MPa", changed(min_stress_drop_mpa=p1 / 2)
    yield f"Largest source radius doubled, to {2 * entry.max_size_km:g} km", changed(max_size_km=2 * entry.max_size_km)
    for magnitude in (ENGINEERING_MAGNITUDE, ENGINEERING_MAGNITUDE + 1):
        if model.min_magnitude is None or model.min_magnitude < magnitude:
            yield f"Only magnitudes of {magnitude:g} and above", changed(min_moment_nm=model.moment_nm(magnitude))
    if model.min_magnitude is not None:
        yield "Earthquakes of every size, as Caputo counts", changed(min_moment_nm=0.0)
