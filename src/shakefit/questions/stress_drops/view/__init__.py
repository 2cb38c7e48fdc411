"""Stress-drop distributions: Caputo's power law against Hanks's log-normal."""

from shakefit.questions.stress_drops.result import StressDrops
from shakefit.questions.stress_drops.view.figures import figures
from shakefit.questions.stress_drops.view.findings import findings
from shakefit.questions.stress_drops.view.method import method
from shakefit.questions.stress_drops.view.tables import tables
from shakefit.report.blocks import Equation, Section

_EQUATIONS = [
    Equation(
        "Power law of stress drops",
        "earthquakes per MPa ∝ Δσ^(α − 1)",
        "Caputo (1980), eq 1",
        "Δσ is the stress drop. He finds α between −1 and 0. The return period of a stress drop goes as Δσ^(1 − α).",
    ),
    Equation(
        "Log-normal stress drops",
        "log10 Δσ is normally distributed",
        "Hanks (1979)",
        "He suggests a median of 3 MPa (30 bar) and a standard deviation of 0.5, which is a factor of 3.2.",
    ),
    Equation(
        "Stress drop from a spectrum",
        "Δσ = (7/16) M0 (f0 / kβ)³",
        "Brune's source, as in Trifunac (1973)",
        "M0 is the seismic moment, f0 the corner frequency and β the shear-wave speed. Brune's constant k is 0.372, "
        "and Madariaga's 0.21 makes the same spectrum's stress drop 5.6 times as large.",
    ),
]


def view(result: StressDrops) -> list[Section]:
    title = "Distribution of stress drops"
    return [Section(title, findings(result), method(result), figures(result), tables(result), _EQUATIONS)]
