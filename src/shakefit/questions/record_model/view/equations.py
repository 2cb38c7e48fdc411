"""The equations of the models that a catalog was compared with."""

from shakefit.questions.bag import Results
from shakefit.report.blocks import Equation

_PAPER = "Hanks & McGuire (1981)"
_CORNER = Equation(
    "Corner frequency",
    "f0 = β (Δσ / 8.47 M0)^(1/3),  T_d = 1/f0",
    f"{_PAPER}, eqs 3 and 9",
    "Used where the catalog has no measured f0.",
)
_PEAK = Equation("Peak factor", "PGA / a_rms = √(2 ln(2 f_max / f0))", f"{_PAPER}, eq 6")
_SPECTRUM = Equation(
    "Random-vibration model",
    "A(f) = 0.85 (2πf)² Ω0 / (1 + (f/f0)^γ) · exp(−πfR / (Q f^η β) − πκf),  a_rms = √(2 ∫A² df / T_d)",
    f"Brune (1970) and {_PAPER}; peak factor of Vanmarcke (1975)",
    "Ω0 = Δσ G / (106 ρ f0³). PGA is the peak factor times the rms over T_d plus the path's duration.",
)
_BY_MODEL = {
    "hanks_mcguire_1981": [
        Equation(
            "rms acceleration",
            "a_rms = 0.85 (2π)²/106 · Δσ/(ρR) · √(f_max / f0),  f_max = Qβ/(πR)",
            f"{_PAPER}, eq 2",
            "The instrument's limit replaces f_max where it is lower. The form counts as valid from f_max = 2 f0.",
        ),
        _PEAK,
        _CORNER,
    ],
    "hanks_1979": [
        Equation(
            "rms acceleration, earlier form",
            "a_rms = 0.85 √2 (2π)²/106 · Δσ/(ρR) · √(f_max / f0)",
            "Hanks (1979), eq 17",
            "It cuts a flat spectrum at f_max, where the 1981 form integrates the decay.",
        ),
        _PEAK,
        _CORNER,
    ],
    "brune_rvt": [_SPECTRUM, _CORNER],
    "calibrated": [
        _SPECTRUM,
        Equation(
            "Spreading and site of the calibrated model",
            "G = (Vs30/760)^s · (R′/10)^−near / 10 up to the hinge, then ∝ R′^−far;  R′ = √(R² + h²)",
            "shakefit",
            "h is the saturation depth, and log h is linear in magnitude. Vs30 counts up to 1500 m/s.",
        ),
    ],
    "joyner_1981": [
        Equation(
            "Joyner's PGA",
            "log PGA = 1.76 + 0.28 M − log R − 0.00255 R,  R = √(d² + 7.3²)",
            f"Joyner et al. (1981), as eq 10 of {_PAPER}",
            "Made for M 5 to 7.7, and applied here to every record. d is the Joyner-Boore distance, else the "
            "epicentral; with neither, R is the rupture or hypocentral distance, and at least 7.3 km.",
        )
    ],
    "donovan_1973": [
        Equation(
            "Donovan's PGA",
            "log PGA = 3.12 + 0.25 M − 1.52 log(R + 25)",
            f"Donovan (1973), as eq 11 of {_PAPER}",
            "R is the rupture distance, else the hypocentral. It is applied here to every record.",
        )
    ],
}
_FROM_ARIAS = Equation("Energy-equivalent a_rms", "a_rms = √(2 g I_a / (π T_d))", "After Hanks (1979), Table 1")


def equations(results: Results) -> list[Equation]:
    residuals = results.tables["residuals"]
    used = [equation for model in residuals["model"].unique() for equation in _BY_MODEL.get(model, [])]
    return used + ([_FROM_ARIAS] if (residuals["a_rms_source"] == "arias").any() else [])
