"""Fourier spectra of acceleration by each model, and the two limits of the response spectrum."""

import math
from typing import Any

import numpy as np

from shakefit.core.arrays import FloatArray
from shakefit.models import hanks, rvt, trifunac_1973
from shakefit.models.trifunac_1997.long_periods import Extension
from shakefit.models.trifunac_1997.regression import fourier_spectrum_cm_s, within_cutoff
from shakefit.questions.scenario.inputs import Scenario
from shakefit.questions.scenario.source import peak_displacement_cm


def spectra(scenario: Scenario, period_s: FloatArray) -> dict[str, Any]:
    return {
        "period_s": period_s,
        "frequency_hz": 1 / period_s,
        "fourier_cm_s": _from_the_source(scenario, 1 / period_s) | _from_the_regression(scenario, period_s),
        "psv_limits_cm_s": _response_limits(scenario, period_s),
    }


def _from_the_source(scenario: Scenario, frequency_hz: FloatArray) -> dict[str, FloatArray]:
    physics = scenario.settings.physics
    shared = physics.model_dump(include={"density_g_cm3", "shear_velocity_km_s"})
    shared["stress_drop_mpa"] = scenario.stress_drop_mpa
    # The spectra behind the closed forms: 1981's decays with Q, and 1979's is flat up to f_max.
    decaying = rvt.RvtModel(**shared, quality_factor=physics.quality_factor, f_max_hz=physics.f_max_hz)
    flat = rvt.RvtModel(**shared, quality_factor=math.inf, f_max_hz=scenario.f_max_hz)
    models = {
        hanks.HANKS_MCGUIRE_1981.name: (decaying, scenario.distance_km),
        hanks.HANKS_1979.name: (flat, scenario.distance_km),
        **scenario.rvt_models,
    }
    vs30_m_s, source = scenario.vs30_m_s or math.nan, scenario.dislocation
    return {
        **{
            name: rvt.fourier_amplitude_cm_s(frequency_hz, scenario.moment_nm, model_km, model, vs30_m_s=vs30_m_s)
            for name, (model, model_km) in models.items()
        },
        "trifunac_1973_near_field": trifunac_1973.near_field_spectrum_cm_s(
            frequency_hz, source, scenario.closest_km, scenario.eta
        ),
        "trifunac_1973_far_field": trifunac_1973.far_field_spectrum_cm_s(frequency_hz, source, scenario.distance_km),
    }


def _from_the_regression(scenario: Scenario, period_s: FloatArray) -> dict[str, FloatArray]:
    path = scenario.magnitude, scenario.epicentral_km, scenario.focal_depth_km
    extension = Extension.of(*path, scenario.settings.spectra.size_model, scenario.site, scenario.probability)
    inside = within_cutoff(period_s, scenario.magnitude)
    return {
        "trifunac_1997": fourier_spectrum_cm_s(period_s, *path, scenario.site, scenario.probability),
        "trifunac_1997_near_field": np.where(inside, np.nan, extension.near_field_cm_s(period_s)),
        "trifunac_1997_far_field": np.where(inside, np.nan, extension.far_field_cm_s(period_s)),
    }


def _response_limits(scenario: Scenario, period_s: FloatArray) -> dict[str, FloatArray]:
    """The PGA is brune_rvt's, which exists for every scenario."""
    model, distance_km = scenario.rvt_models["brune_rvt"]
    pga_cm_s2 = rvt.ground_motion(scenario.moment_nm, distance_km, model).pga_cm_s2
    limits_cm = {
        "short_period": trifunac_1973.short_period_sd_cm(period_s, pga_cm_s2),
        "long_period": np.full(period_s.shape, peak_displacement_cm(scenario)),
    }
    return {name: trifunac_1973.pseudo_velocity_cm_s(period_s, sd_cm) for name, sd_cm in limits_cm.items()}
