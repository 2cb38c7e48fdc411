"""What the models need to know of each record, and what each record observed."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shakefit.core.arrays import BoolArray, FloatArray, IntArray
from shakefit.core.config.physics import Physics
from shakefit.core.units import CM_PER_M, GRAVITY_CM_S2
from shakefit.models import hanks, source
from shakefit.stats.crossed.factors import Factor

MEASURES = ("a_rms", "pga")
PAPER_LEAST_MAGNITUDE = 4.0
PAPER_FARTHEST_KM = 100.0


@dataclass(frozen=True)
class Records:
    """One value a row in each field, NaN where it is unknown.

    Attributes
    ----------
    corner_frequency_hz
        The measured f0, else that of the moment at the reference stress drop. Its reciprocal is the row's T_d, the
        one duration over which the record's and every model's a_rms are taken.
    a_rms_source
        "column" (a value in the S window), "arias" (all the energy, put into T_d), "stress_drop" (known only as a
        ratio to the 1981 form, `published_ratio`), or "" for none.
    """

    magnitude: FloatArray
    moment_nm: FloatArray
    measured_corner_hz: FloatArray
    corner_frequency_hz: FloatArray
    hypocentral_km: FloatArray
    epicentral_km: FloatArray
    rupture_km: FloatArray
    joyner_boore_km: FloatArray
    depth_km: FloatArray
    vs30_m_s: FloatArray
    density_g_cm3: FloatArray
    shear_velocity_km_s: FloatArray
    quality_factor: FloatArray
    instrument_limit_hz: FloatArray
    a_rms_cm_s2: FloatArray
    a_rms_source: NDArray[np.str_]
    published_ratio: FloatArray
    pga_cm_s2: FloatArray

    def __len__(self) -> int:
        return len(self.magnitude)

    def take(self, rows: BoolArray | IntArray) -> Self:
        taken: dict[str, Any] = {field.name: getattr(self, field.name)[rows] for field in fields(self)}
        return type(self)(**taken)

    def observed_cm_s2(self, measure: str) -> FloatArray:
        return self.a_rms_cm_s2 if measure == "a_rms" else self.pga_cm_s2

    def has(self, measure: str) -> BoolArray:
        return np.asarray(self.a_rms_source != "" if measure == "a_rms" else ~np.isnan(self.pga_cm_s2))

    @property
    def medium(self) -> source.Medium:
        return source.Medium(self.density_g_cm3, self.shear_velocity_km_s, self.quality_factor)

    @property
    def f_max_hz(self) -> FloatArray:
        """Qβ/(πR) or the instrument's limit: the lower of those that are known."""
        return np.fmin(hanks.f_max_hz(self.hypocentral_km, self.medium), self.instrument_limit_hz)

    @property
    def closest_km(self) -> FloatArray:
        return first_known(self.rupture_km, self.hypocentral_km)

    @property
    def in_paper_range(self) -> BoolArray:
        """M 4 and up, and not known to lie beyond 100 km: the papers' own Oroville table gives no distance."""
        return (self.magnitude.round(6) >= PAPER_LEAST_MAGNITUDE) & ~(self.hypocentral_km > PAPER_FARTHEST_KM)


def first_known(first: FloatArray, *fallbacks: FloatArray | float) -> FloatArray:
    for fallback in fallbacks:
        first = np.where(np.isnan(first), fallback, first)
    return first


def numbers(table: pd.DataFrame, name: str) -> FloatArray:
    """A column as floats; all NaN if the table lacks it."""
    if name not in table:
        return np.full(len(table), np.nan)
    return np.asarray(table[name].to_numpy(dtype=float, na_value=np.nan))


def records_of(table: pd.DataFrame, physics: Physics) -> Records:
    def positive(name: str, default: float | None = None) -> FloatArray:
        values = numbers(table, name)
        return np.where(values > 0, values, np.nan if default is None else default)

    given_magnitude = numbers(table, "magnitude")
    moment_nm = first_known(
        positive("moment_nm"), source.moment_from_magnitude_nm(given_magnitude, physics.moment_constant)
    )
    shear_velocity_km_s = positive("shear_velocity_km_s", physics.shear_velocity_km_s)
    measured_corner_hz = positive("corner_frequency_hz")
    corner_hz = first_known(
        measured_corner_hz,
        source.corner_frequency_hz(
            moment_nm, physics.reference_stress_drop_mpa, source.Medium(shear_velocity_km_s=shear_velocity_km_s)
        ),
    )
    in_window, arias_m_s, published_mpa = map(positive, ("a_rms_cm_s2", "arias_m_s", "a_rms_stress_drop_mpa"))
    from_energy = np.sqrt(2 * GRAVITY_CM_S2 * arias_m_s * CM_PER_M * corner_hz / np.pi)
    # A published stress drop comes from the papers' own window, so it goes before the energy's upper bound.
    origin = np.select([in_window > 0, published_mpa > 0, arias_m_s > 0], ["column", "stress_drop", "arias"], "")
    return Records(
        magnitude=first_known(given_magnitude, source.moment_magnitude(moment_nm, physics.moment_constant)),
        moment_nm=moment_nm,
        measured_corner_hz=measured_corner_hz,
        corner_frequency_hz=corner_hz,
        hypocentral_km=positive("hypocentral_km"),
        epicentral_km=numbers(table, "epicentral_km"),
        rupture_km=numbers(table, "rupture_km"),
        joyner_boore_km=numbers(table, "joyner_boore_km"),
        depth_km=numbers(table, "depth_km"),
        vs30_m_s=positive("vs30_m_s"),
        density_g_cm3=positive("density_g_cm3", physics.density_g_cm3),
        shear_velocity_km_s=shear_velocity_km_s,
        quality_factor=positive("quality_factor", physics.quality_factor),
        instrument_limit_hz=positive("f_max_hz", physics.f_max_hz),
        a_rms_cm_s2=np.where(origin == "arias", from_energy, in_window),
        a_rms_source=origin,
        published_ratio=np.where(origin == "stress_drop", published_mpa / physics.reference_stress_drop_mpa, np.nan),
        pga_cm_s2=positive("pga_cm_s2"),
    )


def inputs_table(table: pd.DataFrame, records: Records) -> pd.DataFrame:
    """What each row gave the models, for a reader who wants to check a prediction by hand."""
    return pd.DataFrame(
        {
            "source_row": table["source_row"].array,
            "magnitude": records.magnitude,
            "moment_nm": records.moment_nm,
            "hypocentral_km": records.hypocentral_km,
            "corner_frequency_hz": records.corner_frequency_hz,
            "corner_frequency_measured": ~np.isnan(records.measured_corner_hz),
            "faulting_duration_s": 1 / records.corner_frequency_hz,
            "f_max_hz": records.f_max_hz,
        }
    )


def recordings_of(table: pd.DataFrame, magnitude: FloatArray) -> IntArray:
    """For each row, a number that the components of one recording share. A row with no station stands alone."""
    if "component" not in table or "station_id" not in table:
        return np.arange(len(table))
    # Where no event is named, magnitudes tell them apart.
    event = table["event_id"] if "event_id" in table and table["event_id"].notna().any() else magnitude
    pairs = table.groupby([event, table["station_id"]], sort=False).ngroup()
    return Factor.of(pairs.where(table["component"].notna())).codes


def labels_of(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that name a record in every per-record result."""
    absent = pd.Series(None, index=table.index, dtype="str")
    ids = {name: table.get(name, absent) for name in ("event_id", "station_id")}
    more = {name: table[name] for name in ("source_row", "file", "component") if name in table}
    return pd.DataFrame(ids | more).reset_index(drop=True)
