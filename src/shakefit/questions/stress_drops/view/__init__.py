"""Stress-drop distributions: Caputo's power law against Hanks's log-normal."""

import pandas as pd

from shakefit.models.stress_conventions import HANKS_LOG10_SD, HANKS_MEDIAN_MPA
from shakefit.questions.stress_drops.result import StressDrops
from shakefit.questions.stress_drops.view import figures, findings
from shakefit.report.blocks import Equation, Section, Table
from shakefit.report.wording import ABSENT, with_interval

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


def view(result: StressDrops) -> list[Section]:
    tables = [_estimates(result), *([] if result.stress_drop_laws is None else [_comparisons(result.stress_drop_laws)])]
    title = "Distribution of stress drops"
    return [
        Section(title, findings.findings(result), findings.method(result), figures.figures(result), tables, _EQUATIONS)
    ]


def _estimates(result: StressDrops) -> Table:
    columns = {
        "Median (MPa)": (result.median_method, "median_mpa", f"{HANKS_MEDIAN_MPA:g} (Hanks 1979)"),
        "Standard deviation of log10": ("log_normal", "log10_sd", f"{HANKS_LOG10_SD:g} (Hanks 1979)"),
        "The same, without measurement error": ("without_error", "log10_sd", ABSENT),
        "α by Caputo's regression": ("log_density_regression", "alpha", "−1 to 0 (Caputo 1980)"),
        "Slope of log Δσ on log M0": ("moment_trend", "slope", "0 (Hanks 1979)"),
        "Slope of log10 Δσ on depth (per km)": ("depth_trend", "slope", ABSENT),
    }
    fitted = {key for fits in result.estimates.by_group.values() for key in fits}
    columns = {header: keys for header, keys in columns.items() if keys[:2] in fitted}
    rows = [
        {
            "Group": group,
            "Events": entry.n,
            **{header: result.estimates.text(group, *keys[:2]) for header, keys in columns.items()},
            "Preferred": findings.VERDICTS[entry.preferred],
        }
        for group, entry in result.stress_drop.items()
    ]
    rows.append({"Group": "The papers", **{header: keys[2] for header, keys in columns.items()}, "Preferred": ABSENT})
    caption = (
        "Brackets hold 95% intervals. That of the standard deviation takes the stress drops to be log-normal, and "
        "those of α take them to follow a power law. The slope of Caputo's regression is α − 1."
    )
    return Table("Stress drops beside the papers' values", pd.DataFrame(rows), caption)


def _comparisons(laws: pd.DataFrame) -> Table:
    frame = pd.DataFrame(
        {
            "Group": laws["group"].where(laws["range"] == "whole", laws["group"] + " (tail)"),
            "From (MPa)": laws["lower_mpa"],
            "To (MPa)": laws["upper_mpa"],
            "Events": laws["n"],
            "α by likelihood": list(map(with_interval, laws["alpha"], laws["alpha_low"], laws["alpha_high"])),
            "Log-normal's lead (log-likelihood)": laws["log_normal_lead"].round(3),
            "Fit of the power law (p)": laws["power_law_fit_p"],
            "Fit of the log-normal (p)": laws["log_normal_fit_p"],
            "Preferred": laws["preferred"].map(findings.VERDICTS),
        }
    )
    caption = (
        "A p below 0.05 says that a law does not describe the data. A dash means too few bins to "
        "test, or a range with no upper end."
    )
    return Table("Power law against log-normal, on the same events", frame, caption, "stress_drop_laws")
