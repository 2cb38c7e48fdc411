"""Where a scenario lies outside what a model was made for, and what a reader must know in any case."""

from shakefit.core.arrays import FloatArray
from shakefit.core.units import BAR_PER_MPA
from shakefit.models import hanks, trifunac_1973
from shakefit.models.trifunac_1997 import regression
from shakefit.predictors.closed_forms import ClosedForm
from shakefit.predictors.predictor import StatedRange
from shakefit.questions.scenario.inputs import Scenario

_CLOSE_IN_RADII = 2.0
_LEAST_SLIP_MAGNITUDE = 4.0
_RARE_STRESS_DROP_MPA = 50.0
_SHORTEST_STIFF_SOIL_PERIOD_S = 0.5


def range_warnings(scenario: Scenario, period_s: FloatArray) -> list[str]:
    sharing: dict[tuple[StatedRange, float], list[str]] = {}
    for name, (predictor, record) in scenario.predictors.items():
        stated = predictor.stated_range
        sharing.setdefault((stated, record.column(stated.distance).item()), []).append(name)
    trifunac = StatedRange(regression.MAGNITUDE_RANGE, (0.0, regression.MAX_DISTANCE_KM))
    sharing.setdefault((trifunac, scenario.distance_km), []).append("trifunac_1997")
    magnitude, calibrated = scenario.magnitude, scenario.calibrated
    warnings, close_in = _input_warnings(scenario), []
    for ((magnitudes, distances_km, _, most_close_in), model_km), names in sharing.items():
        models = ", ".join(names)
        if most_close_in and magnitude > most_close_in and scenario.radii_away < _CLOSE_IN_RADII:
            close_in.append(f"{models}: this close in, the point source is trusted only to M {most_close_in}.")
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
    return warnings + _closed_form_warnings(scenario) + close_in + _regression_warnings(scenario, period_s)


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
        if scenario.geometry.keys() - {"joyner_boore_km"}:
            warnings.append(
                "The rupture's geometry, basin depths and --vs30-measured have no effect without --compare."
            )
        if scenario.settings.residuals.region != "global":
            warnings.append("--region has no effect without --compare.")
    return warnings


def _closed_form_warnings(scenario: Scenario) -> list[str]:
    corner_hz, f_max_hz = scenario.corner_frequency_hz, scenario.f_max_hz
    if hanks.closed_form_holds(corner_hz, f_max_hz):
        return []
    return [
        f"{', '.join(scenario.named(ClosedForm))}: the closed forms need f_max of 2 f0 or more, but f_max is "
        f"{f_max_hz:.3g} Hz and f0 is {corner_hz:.3g} Hz. Use brune_rvt."
    ]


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
