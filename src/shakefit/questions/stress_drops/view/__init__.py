"""Stress-drop distributions: Caputo's power law against Hanks's log-normal."""

from shakefit.questions.bag import Results
from shakefit.questions.stress_drops.view import figures, findings, tables
from shakefit.questions.stress_drops.view.shown import StressDrops
from shakefit.report.blocks import Equation, Section

_EQUATIONS = [
    Equation(
        "Power law of stress drops",
        "density ∝ Δσ^(α − 1)",
        "Caputo (1980), eq 1",
        "He finds −1 < α < 0. The return period of a stress drop then goes as Δσ^(1 − α).",
    ),
    Equation(
        "Log-normal stress drops",
        "log10 Δσ is normal",
        "Hanks (1979)",
        "He suggests a median of 3 MPa (30 bar) and a standard deviation of 0.5.",
    ),
    Equation(
        "Stress drop from a spectrum",
        "Δσ = (7/16) M0 (f0 / kβ)³",
        "Brune's source, as in Trifunac (1973)",
        "Brune's k is 0.372. Madariaga's 0.21 makes the same spectrum's stress drop 5.6 times as large.",
    ),
]


def sections(results: Results) -> list[Section]:
    if "stress_drop" not in results.summary:
        return []
    view = StressDrops(results)
    return [
        Section(
            "Distribution of stress drops",
            findings=findings.findings(view),
            text=findings.method(view),
            figures=figures.figures(view),
            tables=tables.tables(view),
            equations=_EQUATIONS,
        )
    ]
