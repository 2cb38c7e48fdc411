"""a_rms and PGA of one horizontal component, by each model."""

import math
import re
from typing import Any

from numpy.typing import ArrayLike

from shakefit.core.arrays import as_floats
from shakefit.models import empirical, hanks, rvt
from shakefit.models.heterogeneity import pulse_acceleration_cm_s2
from shakefit.questions.scenario.inputs import Scenario

_COUNT_OF_RECORDS = re.compile(r",? for 1 (of 1 )?records?")


def amplitudes(scenario: Scenario) -> dict[str, dict[str, Any]]:
    stress_mpa, distance_km, medium = scenario.stress_drop_mpa, scenario.distance_km, scenario.medium
    band_hz = scenario.corner_frequency_hz, scenario.f_max_hz
    models = {}
    for form in (hanks.HANKS_MCGUIRE_1981, hanks.HANKS_1979):
        a_rms = hanks.a_rms_cm_s2(stress_mpa, distance_km, *band_hz, medium, form)
        models[form.name] = _entry(a_rms * hanks.peak_factor(*band_hz), a_rms, bool(hanks.closed_form_holds(*band_hz)))
    models["hanks_1979_pulse"] = _entry(pulse_acceleration_cm_s2(stress_mpa, distance_km, medium))
    for name, (model, model_km) in scenario.rvt_models.items():
        motion = rvt.ground_motion(scenario.moment_nm, model_km, model, vs30_m_s=scenario.vs30_m_s or math.nan)
        models[name] = _entry(motion.pga_cm_s2, motion.a_rms_cm_s2) | {"duration_s": 1 / motion.corner_frequency_hz}
    # Without a depth there is no surface distance, and the distance given stands for Joyner's R, as in Hanks & McGuire.
    slant_km = max(scenario.closest_km, empirical.JOYNER_DEPTH_KM)
    surface_km = min(scenario.epicentral_km, scenario.closest_km)
    joyner_km = slant_km if scenario.depth_km is None else empirical.joyner_distance_km(surface_km)
    models["joyner_1981"] = _entry(empirical.joyner_1981_pga_cm_s2(scenario.magnitude, joyner_km))
    models["donovan_1973"] = _entry(empirical.donovan_1973_pga_cm_s2(scenario.magnitude, scenario.closest_km))
    for name in (hanks.HANKS_MCGUIRE_1981.name, hanks.HANKS_1979.name):
        models[name]["duration_s"] = 1 / scenario.corner_frequency_hz
    return models


def published_amplitudes(scenario: Scenario) -> tuple[dict[str, dict[str, Any]], list[str], list[str]]:
    """The PGA of each model in `residuals.compare`, what was assumed for them, and where they are extrapolated."""
    settings = scenario.settings
    if not settings.residuals.compare:
        return {}, [], []
    import pandas as pd

    from shakefit.predictors.records import records_of
    from shakefit.questions.record_model.published import predict_published

    row = {
        "magnitude": scenario.magnitude,
        "hypocentral_km": scenario.distance_km,
        "epicentral_km": scenario.epicentral_km,
        "depth_km": scenario.focal_depth_km,
        "rupture_km": scenario.rupture_km,
        "vs30_m_s": scenario.vs30_m_s,
        # Only rows that recorded a PGA are predicted.
        "pga_cm_s2": 1.0,
    }
    records, mechanism = records_of(pd.DataFrame([row], dtype=float), settings.physics), pd.Series([scenario.mechanism])
    models, notes, warnings = {}, [], []
    for name in settings.residuals.compare:
        prediction, remarks = predict_published(name, records, mechanism, settings.residuals)
        models[name] = _entry(prediction.values_cm_s2["pga"][0])
        remarks = [_COUNT_OF_RECORDS.sub("", remark) for remark in remarks]
        warnings += [f"{name}: {remark}." for remark in remarks if "extrapolated" in remark]
        notes.append(f"{name}: {'; '.join(remark for remark in remarks if 'extrapolated' not in remark)}.")
    return models, notes, warnings


def _entry(pga_cm_s2: ArrayLike, a_rms_cm_s2: ArrayLike = math.nan, valid: bool = True) -> dict[str, Any]:
    a_rms, pga = float(as_floats(a_rms_cm_s2)), float(as_floats(pga_cm_s2))
    return {"a_rms_cm_s2": a_rms, "pga_cm_s2": pga, "duration_s": None, "model_valid": valid and pga > 0}
