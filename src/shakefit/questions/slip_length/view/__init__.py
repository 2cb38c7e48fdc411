"""Slip against length, and Scholz's L and W models."""

from shakefit.questions.slip_length.result import SlipLength
from shakefit.questions.slip_length.view import figures, findings, tables
from shakefit.report.blocks import Equation, Section

_SCHOLZ = "Scholz (1982)"
_SCALING_EQUATIONS = [
    Equation("Slip and length", "ū = α L", f"{_SCHOLZ}, eq 4", "ū is the mean slip and L the rupture's length."),
    Equation(
        "Static stress drop of a long rupture",
        "Δσ = C μ ū / W",
        f"{_SCHOLZ}, eq 2",
        "W is the width and μ the rigidity. He takes C as 0.3 for strike-slip and 0.6 for thrust.",
    ),
    Equation(
        "Moment",
        "M0 = μ ū L W, which is (Δσ / C) L W² or μ α L² W",
        f"{_SCHOLZ}, eqs 3 and 5",
        "M0 follows LW² if the stress drop is constant, and L²W if α is.",
    ),
]
_LAW_EQUATIONS = [
    Equation(
        "Shaw's square-root law",
        "ū = c √(L W)",
        "Shaw, as used in UCERF3",
        "UCERF3 takes the constant c as 5.69×10⁻⁵.",
    ),
    Equation(
        "Shaw's law of constant stress drop",
        "ū = (Δσ / μ) / (7 / (3 L) + 1 / (2 W))",
        "Shaw, as used in UCERF3",
        "UCERF3 takes the stress drop Δσ as 4.54 MPa, and the rigidity μ as 30 GPa.",
    ),
]
_MODEL_EQUATIONS = [
    Equation(
        "Quasi-dynamic slip",
        "u = K β (Δσ_d / μ) √(t_h² − r² / v²)",
        f"{_SCHOLZ}, eqs 8 and 9",
        "r is the distance from the hypocentre, v = 0.9 β and K = 0.81. Healing arrives from the ends at time t_h.",
    ),
    Equation(
        "Dynamic stress drop and rise time",
        "L model: Δσ_d = 2 μ ū / L, t_R = L / 2β.  W model: Δσ_d = 2 μ ū / W, t_R = W / 2β",
        f"{_SCHOLZ}, eqs 10 to 14",
        "The W model is scaled to agree with the L model for a square rupture.",
    ),
]


def view(result: SlipLength) -> list[Section]:
    scaling = Section(
        "Slip against length",
        findings=findings.findings(result),
        text=findings.method(result),
        figures=figures.figures(result),
        tables=tables.fit_tables(result),
        equations=_SCALING_EQUATIONS,
    )
    if result.rupture_scaling["slip_per_length"].isna().all():
        return [scaling]
    models = Section(
        "Rise times and slip velocities of the L and W models",
        text=findings.models(result),
        figures=[figures.slip_models(result)],
        tables=[tables.slip_histories(result)],
        equations=_MODEL_EQUATIONS,
    )
    if result.law_curves is None:
        return [scaling, models]
    laws = Section(
        "Does slip keep growing with length?",
        text=findings.laws(result),
        figures=[figures.slip_laws(result, result.law_curves)],
        tables=tables.law_tables(result),
        equations=_LAW_EQUATIONS,
    )
    return [scaling, laws, models]
