"""What Trifunac's (1997) one printed regression gives, beside the paper's slips and stresses."""

import pandas as pd

from shakefit.report.blocks import Figure, Layer, Line, Panel, Points, Section


def section(table: pd.DataFrame, curves: pd.DataFrame) -> Section:
    first = table[table["model"] == 1]
    magnitude, low, high = first["magnitude"], first["log_slip_cm_low"], first["log_slip_cm_high"]
    slip: list[Layer] = [
        Points(magnitude, first["log_slip_cm"], "Table 4, model 1", colour=1, y_low=low, y_high=high, emphasis=True),
        Line(magnitude, first["computed_log_slip_cm"], "From the regression"),
    ]
    stress = [
        Line(curves["magnitude"], curves["model_1_bar"], "Eq 19, model 1", colour=1, style="dashed"),
        Line(curves["magnitude"], curves["dynamic_bar"], "From the regression"),
    ]
    figure = Figure(
        "trifunac_slip_and_stress",
        "Slip and stress from the spectrum at the fault",
        "Where the line meets the paper's values, they reproduce. The paper used four regressions and prints one, "
        "and its attenuation A0(T) is approximated here.",
        [Panel("Magnitude", "log10 mean slip (cm)", slip), Panel("Magnitude", "Stress (bar)", stress)],
    )
    return Section("Trifunac (1997): slip and stress", figures=[figure])
