"""Tables of the stress-drop fits."""

import pandas as pd

from shakefit.models.stress_conventions import HANKS_LOG10_SD, HANKS_MEDIAN_MPA
from shakefit.questions.stress_drops.view.shown import VERDICTS, StressDrops
from shakefit.report.blocks import Table
from shakefit.report.wording import ABSENT, with_interval


def tables(view: StressDrops) -> list[Table]:
    return [_estimates(view), *([_comparisons(view)] if "stress_drop_laws" in view.tables else [])]


def _estimates(view: StressDrops) -> Table:
    columns = {
        "Median (MPa)": (view.median_method, "median_mpa", f"{HANKS_MEDIAN_MPA:g} (Hanks 1979)"),
        "Standard deviation of log10": ("log_normal", "log10_sd", f"{HANKS_LOG10_SD:g} (Hanks 1979)"),
        "α by Caputo's regression": ("log_density_regression", "alpha", "−1 to 0 (Caputo 1980)"),
    }
    if not view.binned:
        columns["Slope of log Δσ on log M0"] = ("moment_trend", "slope", "0 (Hanks 1979)")
    rows = [
        {
            "Group": group,
            "Events": entry["n"],
            **{header: view.estimates.text(group, *keys[:2]) for header, keys in columns.items()},
            "Preferred": VERDICTS[entry["preferred"]],
        }
        for group, entry in view.summary.items()
    ]
    rows.append({"Group": "The papers", **{header: keys[2] for header, keys in columns.items()}, "Preferred": ABSENT})
    caption = "With 95% intervals. The slope of Caputo's regression is α − 1."
    return Table("Stress drops beside the papers' values", pd.DataFrame(rows), caption)


def _comparisons(view: StressDrops) -> Table:
    laws = view.tables["stress_drop_laws"]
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
            "Preferred": laws["preferred"].map(VERDICTS),
        }
    )
    caption = (
        "A small p says that a law does not describe the data, whichever is preferred. A dash means too few bins to "
        "test, or a range with no upper end."
    )
    return Table("Power law against log-normal, on the same events", frame, caption, "stress_drop_laws")
