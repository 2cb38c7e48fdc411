"""Each model's a_rms and PGA for a set of records."""

from dataclasses import dataclass, field, replace

import numpy as np

from shakefit.core.arrays import BoolArray, FloatArray
from shakefit.models import empirical, hanks, rvt
from shakefit.predictors.records import Records, first_known
from shakefit.questions.record_model.settings import Settings

CLOSED_FORMS = {form.name: form for form in (hanks.HANKS_MCGUIRE_1981, hanks.HANKS_1979)}
NO_DISTANCE = "no distance above zero"
NO_MAGNITUDE = "no magnitude or moment"

Factor = float | FloatArray


@dataclass(frozen=True)
class Prediction:
    """A model's values by measure, one a record. a_rms is the model's energy over the record's T_d.

    `lacking` gives, by reason, the rows that the model cannot predict. `valid` is false where it gives a value
    and does not hold.
    """

    values_cm_s2: dict[str, FloatArray]
    lacking: dict[str, BoolArray] = field(default_factory=dict)
    valid: BoolArray | bool = True


def predict(name: str, records: Records, settings: Settings, stress_factor: Factor = 1.0) -> Prediction:
    """One of `settings.residuals.models`, at `stress_factor` times the reference stress drop."""
    if name in CLOSED_FORMS:
        return closed_form(records, CLOSED_FORMS[name], settings.physics.reference_stress_drop_mpa, stress_factor)
    if name == "brune_rvt":
        model = replace(
            reference_rvt_model(settings),
            stress_drop_mpa=settings.physics.reference_stress_drop_mpa * stress_factor,
            quality_factor=records.quality_factor,
        )
        return random_vibration(records, model, records.hypocentral_km)
    return {"joyner_1981": joyner_1981, "donovan_1973": donovan_1973}[name](records)


def as_measured(records: Records, values_cm_s2: FloatArray, measure: str, stress_factor: Factor) -> FloatArray:
    """What a source with `stress_factor` times the stress drop would have left in this row.

    The S window shortens as f0 rises, so a_rms in it goes as Δσ^(5/6). Arias intensity has no window: it goes as
    Δσ^(4/3), and the a_rms made from it over a fixed T_d as Δσ^(2/3). With f0 measured, both go as Δσ.
    """
    if measure != "a_rms":
        return values_cm_s2
    window_moves = (records.a_rms_source == "column") & np.isnan(records.measured_corner_hz)
    return np.where(window_moves, values_cm_s2 * stress_factor ** (1 / 6), values_cm_s2)


def closed_form(records: Records, form: hanks.ClosedForm, reference_mpa: float, stress_factor: Factor) -> Prediction:
    corner_hz = first_known(records.measured_corner_hz, records.corner_frequency_hz * np.cbrt(stress_factor))
    f_max_hz = records.f_max_hz
    a_rms = hanks.a_rms_cm_s2(
        reference_mpa * stress_factor, records.hypocentral_km, corner_hz, f_max_hz, records.medium, form
    )
    return Prediction(
        {
            "a_rms": a_rms * np.sqrt(records.corner_frequency_hz / corner_hz),
            "pga": a_rms * hanks.peak_factor(corner_hz, f_max_hz),
        },
        _lacking_source_or_distance(records, records.hypocentral_km),
        # Only a published ratio gets here with no f0 or f_max, and its authors took the form to hold.
        hanks.closed_form_holds(corner_hz, f_max_hz) | np.isnan(corner_hz * f_max_hz),
    )


def reference_rvt_model(settings: Settings) -> rvt.RvtModel:
    physics = settings.physics
    return rvt.RvtModel(
        stress_drop_mpa=physics.reference_stress_drop_mpa,
        quality_factor=physics.quality_factor,
        density_g_cm3=physics.density_g_cm3,
        shear_velocity_km_s=physics.shear_velocity_km_s,
        f_max_hz=physics.f_max_hz,
        **settings.residuals.brune_rvt.model_dump(),
    )


def random_vibration(records: Records, model: rvt.RvtModel, distance_km: FloatArray) -> Prediction:
    """`model` with each row's own density, shear velocity and instrument."""
    model = replace(
        model,
        density_g_cm3=records.density_g_cm3,
        shear_velocity_km_s=records.shear_velocity_km_s,
        f_max_hz=records.instrument_limit_hz,
    )
    motion = rvt.ground_motion(
        records.moment_nm, distance_km, model, vs30_m_s=records.vs30_m_s, corner_frequency_hz=records.measured_corner_hz
    )
    return Prediction(
        {"a_rms": np.sqrt(motion.energy_cm2_s3 * records.corner_frequency_hz), "pga": motion.pga_cm_s2},
        _lacking_source_or_distance(records, distance_km),
    )


def joyner_1981(records: Records) -> Prediction:
    surface_km = first_known(records.joyner_boore_km, records.epicentral_km)
    slant_km = np.maximum(records.closest_km, empirical.JOYNER_DEPTH_KM)
    distance_km = first_known(empirical.joyner_distance_km(surface_km), slant_km)
    pga_cm_s2 = empirical.joyner_1981_pga_cm_s2(records.magnitude, distance_km)
    return Prediction({"pga": pga_cm_s2}, lacking_magnitude_or_distance(records, distance_km))


def donovan_1973(records: Records) -> Prediction:
    pga_cm_s2 = empirical.donovan_1973_pga_cm_s2(records.magnitude, records.closest_km)
    return Prediction({"pga": pga_cm_s2}, lacking_magnitude_or_distance(records, records.closest_km))


def lacking_magnitude_or_distance(records: Records, distance_km: FloatArray) -> dict[str, BoolArray]:
    return {NO_DISTANCE: np.isnan(distance_km), NO_MAGNITUDE: np.isnan(records.magnitude)}


def _lacking_source_or_distance(records: Records, distance_km: FloatArray) -> dict[str, BoolArray]:
    no_source = np.isnan(records.corner_frequency_hz)
    return {NO_DISTANCE: np.isnan(distance_km), "no magnitude, moment or corner frequency": no_source}
