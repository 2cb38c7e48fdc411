"""Recorded Fourier spectra against the regression of Trifunac (1997)."""

import pandas as pd

from shakefit.core.phrases import counted
from shakefit.models.trifunac_1997.attenuation import approximate_exponent
from shakefit.questions.bag import Results
from shakefit.report.blocks import Band, Equation, Figure, Guide, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import number, with_interval

_EQUATIONS = [
    Equation(
        "Fourier amplitude of acceleration",
        "log10 FS(T) = M< + Att(Δ, M, T) + b1 M<> + b2 h + b3 v + b4 h v + b5 + b6 M<>² + b7",
        "Trifunac (1997), eq 1 and Table 1",
        "FS in inches per second. The stiff-soil b7 is lost below 0.5 s.",
    ),
    Equation(
        "Its attenuation",
        "Att = A0(T) log10 Δ up to R0, less (R − R0)/200 beyond",
        "Trifunac (1997), eqs 2 to 4",
        "The paper only describes A0(T). The approximation is −0.7 − 1.3 (log T / log 0.04)² below 1 s, −0.7 above.",
    ),
]


def regression_section(results: Results) -> Section | None:
    if (periods := results.tables.get("fourier_residuals_by_period")) is None:
        return None
    overall, refit = results.summary["recorded_spectra"]["trifunac_1997"], results.tables.get("attenuation_refit")
    finding = (
        f"Recorded Fourier spectra are on average {number(10 ** overall['bias_log10'], 2)} times Trifunac's (1997) "
        f"regression ({counted(overall['n_records'], 'component')})."
    )
    if periods["sd_log10"].notna().any():
        finding += (
            f" Their scatter at one period is typically {number(periods['sd_log10'].median(), 2)} in log10, "
            f"against his {number(periods['paper_sigma_log10'].median(), 2)}."
        )
    caption = "Dots near zero, with bars no longer than the band is wide, mean that the regression fits."
    panels = [_residual_panel(periods)]
    if refit is not None:
        panels.append(_attenuation_panel(refit))
        caption += " On the right, a refit above the dashed line means that amplitudes decay more slowly than assumed."
    figure = Figure("fourier_residuals", "Fourier spectra against the regression", caption, panels)
    tables = [_table(periods, refit, results.details["recorded_spectra"]["clustered_by"])]
    return Section("Fourier spectra against Trifunac (1997)", [finding], _text(results), [figure], tables, _EQUATIONS)


def _text(results: Results) -> list[str]:
    used = results.details["recorded_spectra"]
    soil = "rock" if used["soil"] == "rock" else f"{used['soil']} soil"
    site = f"{soil} over {used['sediment_depth_km']:g} km of sediments"
    columns = " and ".join(f"'{name}'" for name in used["site_columns"])
    text = [
        (
            f"Sites come from {columns} where given, and else are {site}."
            if columns
            else f"Every site is taken as {site}."
        )
        + " Any other site response stays in the residuals. The regression's attenuation A0(T) is an approximation, "
        "as the paper only describes it."
    ]
    if beyond := used["records_beyond_range"]:
        text.append(f"The regression holds to about 100 km; {counted(beyond, 'component')} in the figure lie beyond.")
    if used["left_out"]:
        counts = "; ".join(f"{count:,} ({reason})" for reason, count in used["left_out"].items())
        text.append(f"Pairs of a component and a period that are left out: {counts}.")
    return text


def _residual_panel(periods: pd.DataFrame) -> Panel:
    period_s, mean, sd, sigma = (periods[name] for name in ("period_s", "mean_log10", "sd_log10", "paper_sigma_log10"))
    layers: list[Layer] = [
        Band(period_s, -sigma, sigma, "The paper's ±σ(T)"),
        Guide("y", 0),
        Points(period_s, mean, "Mean ± standard deviation", y_low=mean - sd, y_high=mean + sd, emphasis=True),
    ]
    return Panel("Period (s)", "log10 (recorded / regression)", layers, title="Residuals", x_log=True)


def _attenuation_panel(refit: pd.DataFrame) -> Panel:
    period_s, low, high = refit["period_s"], refit["low"], refit["high"]
    layers: list[Layer] = [
        Line(period_s, refit["approximate"], "Approximation used", style="dashed")
        if len(refit) > 1
        else Guide("y", refit["approximate"].iloc[0], "Approximation used", colour="ink"),
        Points(period_s, refit["refitted"], "Refit (95%)", colour=1, y_low=low, y_high=high, emphasis=True),
    ]
    return Panel("Period (s)", "A0, the power of distance", layers, title="Attenuation", x_log=True)


def _intervals(rows: pd.DataFrame) -> list[str]:
    return [with_interval(value, low, high, 2) for value, low, high in rows.itertuples(index=False)]


def _table(periods: pd.DataFrame, refit: pd.DataFrame | None, clustered_by: str) -> Table:
    frame = pd.DataFrame(
        {
            "Period (s)": periods["period_s"],
            "Components": periods["n"],
            "Mean (95%)": _intervals(periods[["mean_log10", "mean_low", "mean_high"]]),
            "Mean within 100 km": periods["paper_range_mean_log10"],
            "Standard deviation": periods["sd_log10"],
            "Paper's σ(T)": periods["paper_sigma_log10"],
            "Inside the paper's 80% band (%)": (100 * periods["within_paper_80"]).round().astype(int),
        }
    )
    if refit is not None:
        refit = refit.set_index("period_s").reindex(periods["period_s"])
        frame["A0 approximated"] = approximate_exponent(periods["period_s"])
        frame["A0 refitted (95%)"] = _intervals(refit[["refitted", "low", "high"]])
    caption = f"log10 of recorded over regression. The mean's interval is clustered by {clustered_by}."
    return Table("Fourier residuals by period", frame, caption, "fourier_residuals")
