"""Values so far from the model that a unit is more likely wrong than the model."""

import numpy as np

from shakefit.core.arrays import FloatArray
from shakefit.predictors.records import MEASURES, Records
from shakefit.questions.record_model.calibration import distance_km, with_values
from shakefit.questions.record_model.comparison import compare
from shakefit.questions.record_model.predictions import predict, random_vibration, reference_rvt_model
from shakefit.questions.record_model.settings import PARAMETERS, Settings

SUSPECT_FACTOR = 30.0
NEAR_KM = 200.0
"""Farther out, regions differ in attenuation by factors that could pass for a unit."""
SUSPECT_SHARE, FEWEST_SUSPECTS = 0.2, 5
"""So many rows off to one side point to a file that mixes units."""
OTHER_CAUSES = "the distance's unit and the magnitude"
# By a_rms source, or "pga": the quantity in words, its name for --unit, its power of amplitude, and a hint.
_ACCELERATION_HINT = "1 g is 981 cm/s², and 1 m/s² is 100"
QUANTITIES = {
    "pga": ("PGA", "pga", 1, _ACCELERATION_HINT),
    "column": ("a_rms", "a_rms", 1, _ACCELERATION_HINT),
    "arias": ("Arias intensity", "arias", 2, "1 m/s is 100 cm/s"),
    "stress_drop": ("the stress drop from a_rms", "a_rms_stress_drop", 1, "1 MPa is 10 bar, or a million Pa"),
}


def unit_warnings(records: Records, settings: Settings) -> list[str]:
    """The yardsticks are the random-vibration model for a typical crust, and the closed form where it holds."""
    typical = {name: each.typical for name, each in PARAMETERS.items() if name != "stress_drop_mpa"}
    yardsticks = {
        "typical": random_vibration(records, with_values(reference_rvt_model(settings), typical), distance_km(records)),
        "hanks_mcguire_1981": predict("hanks_mcguire_1981", records, settings),
    }
    near = ~(records.closest_km > NEAR_KM)
    warnings: dict[str, str] = {}
    for model, prediction in yardsticks.items():
        pga_offset = 0.0
        for measure in reversed(MEASURES):
            found = compare(records, measure, model, prediction)
            any_distance = model == "typical" and not near[found.rows].any()
            usable = found.valid & (near[found.rows] | any_distance)
            quantities = records.a_rms_source[found.rows] if measure == "a_rms" else np.full(len(found.rows), "pga")
            for quantity in np.unique(quantities[usable]):
                residual = found.residual_ln[usable & (quantities == quantity)]
                if quantity == "pga":
                    pga_offset = float(np.median(residual))
                if quantity == "arias" and not _apart_from_pga(residual, pga_offset):
                    continue
                if warning := _warning(quantity, residual, mixed=model == "typical" and quantity != "arias"):
                    warnings.setdefault(quantity, warning)
    return list(warnings.values())


def _apart_from_pga(residual_ln: FloatArray, pga_offset: float) -> bool:
    """Arias intensity squares an honest misfit, so it is suspect only where PGA does not share that misfit."""
    return bool(abs(np.median(residual_ln) - pga_offset) > np.log(SUSPECT_FACTOR) / 3)


def _warning(quantity: str, residual_ln: FloatArray, mixed: bool) -> str:
    words, name, power, hint = QUANTITIES[quantity]
    log10_ratio, limit = power * residual_ln / np.log(10), np.log10(SUSPECT_FACTOR) - 1e-9
    median = float(np.median(log10_ratio))
    advice = f"Check its unit (--unit {name}=UNIT; {hint}), then {OTHER_CAUSES}."
    if abs(median) >= limit:
        factor = f"{10 ** abs(median):,.0f}" if abs(median) < 6 else f"1e{abs(median):.0f}"
        side = "above" if median > 0 else "below"
        return f"Unit warning: {words} is typically a factor of {factor} {side} the model. {advice}"
    for side, suspects in (("above", log10_ratio >= limit), ("below", log10_ratio <= -limit)):
        if mixed and suspects.sum() >= FEWEST_SUSPECTS and suspects.mean() >= SUSPECT_SHARE:
            return (
                f"Unit warning: in {suspects.mean():.0%} of the records checked, {words} is a factor of "
                f"{SUSPECT_FACTOR:g} or more {side} the model, as if the file mixed units. {advice}"
            )
    return ""
