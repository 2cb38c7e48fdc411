"""Where a scenario lies outside what a model was made for, and what a reader must know in any case."""

from shakefit.core.arrays import FloatArray
from shakefit.core.units import BAR_PER_MPA
from shakefit.models import empirical, hanks, trifunac_1973
from shakefit.models.trifunac_1997 import regression
from shakefit.questions.scenario.calibrated import Span
from shakefit.questions.scenario.inputs import Scenario

_HANKS_MODELS = "hanks_mcguire_1981, hanks_1979, brune_rvt"
_HANKS_MAGNITUDES, _HANKS_FARTHEST_KM, _HANKS_CLOSE_IN_MAGNITUDE = (4.0, 7.7), 100.0, 6.5
_CLOSE_IN_RADII = 2.0
# The farthest record in Joyner and Boore's data.
_JOYNER_FARTHEST_KM = 370.0
_LEAST_SLIP_MAGNITUDE = 4.0
_RARE_STRESS_DROP_MPA = 50.0
_SHORTEST_STIFF_SOIL_PERIOD_S = 0.5


def range_warnings(scenario: Scenario, period_s: FloatArray) -> list[str]:
    magnitude, distance_km = scenario.magnitude, scenario.distance_km
    ranges: dict[str, tuple[Span | None, Span | None, float]] = {
        _HANKS_MODELS: (_HANKS_MAGNITUDES, (0.0, _HANKS_FARTHEST_KM), distance_km),
        "joyner_1981": (empirical.JOYNER_MAGNITUDES, (0.0, _JOYNER_FARTHEST_KM), distance_km),
        "donovan_1973": (empirical.DONOVAN_MAGNITUDES, None, distance_km),
        "trifunac_1997": (regression.MAGNITUDE_RANGE, (0.0, regression.MAX_DISTANCE_KM), distance_km),
    }
    if calibrated := scenario.calibrated:
        ranges["calibrated"] = (calibrated.magnitudes, calibrated.distances_km, scenario.closest_km)
    warnings = _input_warnings(scenario)
    for models, (magnitudes, distances_km, model_km) in ranges.items():
        if magnitudes and not magnitudes[0] <= round(magnitude, 6) <= magnitudes[1]:
            warnings.append(
                f"{models}: M {magnitude:.3g} is outside the range, M {magnitudes[0]:.3g} to {magnitudes[1]:.3g}."
            )
        if distances_km and not distances_km[0] <= model_km <= distances_km[1]:
            warnings.append(
                f"{models}: {model_km:g} km is outside the range, {distances_km[0]:.3g} to {distances_km[1]:.4g} km."
            )
    if calibrated and calibrated.moment_constant not in (None, scenario.settings.physics.moment_constant):
        constant = calibrated.moment_constant
        warnings.append(f"calibrated: its run had another moment constant. Add --moment-constant {constant:g}.")
    return warnings + _closed_form_warnings(scenario) + _regression_warnings(scenario, period_s)


def notes(scenario: Scenario) -> list[str]:
    remarks = [
        "a_rms is the energy of one horizontal component over T_d = 1/f0. hanks_1979_pulse is one pulse of the given "
        "stress drop; a peak comes from a local stress several times as large.",
        "A response spectrum follows the lower of its two limits at each end, and rises above both where they cross.",
        f"trifunac_1973 is the whole S wave, about {1 / trifunac_1973.HORIZONTAL_SHARE:.1f} times one component. Its "
        f"near field holds within {trifunac_1973.NEAR_FIELD_RADII:g} source radius and its far field beyond "
        f"{trifunac_1973.FAR_FIELD_RADII:g}; this site is {scenario.radii_away:,.1f} radii away.",
        "trifunac_1997 uses an approximate attenuation A0(T), as the paper only describes it. Beyond its cut-off "
        "period, its near- and far-field extensions take over.",
    ]
    if scenario.vertical or scenario.probability != 0.5:
        remarks.append("Vertical motion and the probability level apply to trifunac_1997 alone.")
    if scenario.calibrated:
        remarks.append("calibrated keeps its run's own stress drop and medium, and has no event or station term.")
    return remarks


def _input_warnings(scenario: Scenario) -> list[str]:
    warnings, stress_drop_mpa = [], scenario.stress_drop_mpa
    if stress_drop_mpa >= _RARE_STRESS_DROP_MPA:
        warnings.append(
            f"A stress drop of {stress_drop_mpa:g} MPa is {stress_drop_mpa * BAR_PER_MPA:,g} bar, which is rare. For "
            f"{stress_drop_mpa:g} bar, give --stress-drop {stress_drop_mpa / BAR_PER_MPA:g}."
        )
    if not scenario.settings.residuals.compare:
        if scenario.vs30_m_s and not scenario.calibrated:
            warnings.append("--vs30 has no effect without --calibrated or --compare. Trifunac's site is set by --soil.")
        if scenario.mechanism:
            warnings.append("--mechanism has no effect without --compare.")
    return warnings


def _closed_form_warnings(scenario: Scenario) -> list[str]:
    warnings, corner_hz, f_max_hz = [], scenario.corner_frequency_hz, scenario.f_max_hz
    if not hanks.closed_form_holds(corner_hz, f_max_hz):
        warnings.append(
            f"hanks_mcguire_1981, hanks_1979: the closed forms need f_max of 2 f0 or more, but f_max is {f_max_hz:.3g} "
            f"Hz and f0 is {corner_hz:.3g} Hz. Use brune_rvt."
        )
    if scenario.magnitude > _HANKS_CLOSE_IN_MAGNITUDE and scenario.radii_away < _CLOSE_IN_RADII:
        warnings.append(
            f"{_HANKS_MODELS}: this close in, the point source is trusted only to M {_HANKS_CLOSE_IN_MAGNITUDE}."
        )
    return warnings


def _regression_warnings(scenario: Scenario, period_s: FloatArray) -> list[str]:
    warnings, shortest_s = [], regression.periods_s()[0]
    if period_s.min() < shortest_s:
        warnings.append(f"trifunac_1997: it has no value at periods below {shortest_s:g} s.")
    if scenario.settings.spectra.soil == "stiff" and period_s.min() < _SHORTEST_STIFF_SOIL_PERIOD_S:
        warnings.append(
            f"trifunac_1997: its stiff-soil coefficients below {_SHORTEST_STIFF_SOIL_PERIOD_S} s are lost from the "
            "scan of the paper, so those periods have no value. Rock and deep soil have all of theirs."
        )
    if scenario.magnitude < _LEAST_SLIP_MAGNITUDE:
        warnings.append("trifunac_1997: below M 4 its slip and stresses do not reproduce the paper's; distrust them.")
    return warnings
