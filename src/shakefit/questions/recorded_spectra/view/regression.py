"""Recorded Fourier spectra against the regression of Trifunac (1997)."""

import pandas as pd

from shakefit.core.phrases import counted, listed
from shakefit.models.trifunac_1997.attenuation import approximate_exponent
from shakefit.questions.recorded_spectra.result import AgainstRegression, Bias
from shakefit.report.blocks import Band, Equation, Figure, Guide, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import number, to_its_precision, with_interval

_EQUATIONS = [
    Equation(
        "Fourier amplitude of acceleration",
        "log10 FS(T) = M< + Att(Δ, M, T) + b1 M<> + b2 h + b3 v + b4 h v + b5 + b6 M<>² + b7",
        "Trifunac (1997), eq 1 and Table 1",
        "FS is the amplitude in inches per second at the period T. M< is the magnitude M held below an upper bound, "
        "and M<> is it held between two bounds. h is the depth of sediments in km, and v is 1 for vertical motion. "
        "The coefficients b1 to b7 depend on T. b7 is the soil's, and the scan has lost it for stiff soil below 0.5 s.",
    ),
    Equation(
        "The regression's attenuation",
        "Att = A0(T) log10 Δ up to R0, less (R − R0)/200 beyond",
        "Trifunac (1997), eqs 2 to 4",
        "R is the epicentral distance in km, Δ a distance that allows for the source's size and depth, and R0 lies "
        "between 45 and 170 km. The paper only describes the power A0(T). It is approximated here as "
        "−0.7 − 1.3 (log T / log 0.04)² below 1 s, and −0.7 above.",
    ),
]


def regression_section(found: AgainstRegression, bias: Bias) -> Section:
    periods, refit = found.fourier_residuals_by_period, found.attenuation_refit
    logs = bias.bias_log10, bias.bias_low_log10, bias.bias_high_log10
    ratio, low, high = (None if each is None else 10**each for each in logs)
    finding = (
        f"The Fourier spectra of {counted(bias.n_records, 'component')} are on average "
        f"{with_interval(ratio, low, high, 2)} times those of Trifunac's (1997) regression."
    )
    if low is None:
        finding += " There are too few named earthquakes or stations to give that an interval."
    if periods["sd_log10"].notna().any():
        finding += (
            f" At one period they typically scatter by a factor of {number(10 ** periods['sd_log10'].median(), 2)}, "
            f"against his {number(10 ** periods['paper_sigma_log10'].median(), 2)}."
        )
    caption = "The regression fits at a period if the mark lies near zero and its bar stays about within the band."
    panels = [_residual_panel(periods)]
    if refit is not None:
        panels.append(_attenuation_panel(refit))
        caption += (
            " The second panel refits the power of distance that amplitudes follow. A mark above the dashed line means "
            "that they decay more slowly than assumed."
        )
    figure = Figure("fourier_residuals", "Fourier spectra against the regression", caption, panels)
    title, table = "Fourier spectra against Trifunac (1997)", _table(periods, refit)
    return Section(title, [finding], _text(found), [figure], [table], _EQUATIONS)


def _text(found: AgainstRegression) -> list[str]:
    default, residuals = found.default_site, found.fourier_residuals
    soil = "rock" if default.soil == "rock" else f"{default.soil} soil"
    site = f"{soil} over {default.sediment_depth_km:g} km of sediments" if default.sediment_depth_km else soil
    columns = listed(f"'{name}'" for name in found.site_columns)
    sites = f"Sites come from {columns} where given, and otherwise are" if columns else "Every site is taken as"
    text = [
        "Trifunac's regression gives the Fourier amplitude of acceleration at each period from the magnitude, the "
        f"distance and the site. {sites} {site}, so any other site response stays in the residuals. The paper only "
        "describes its decay with distance in words, so that is approximated here."
    ]
    if beyond := residuals.loc[~residuals["in_paper_range"], "record"].nunique():
        text.append(f"The regression holds to about 100 km, and is extrapolated for {counted(beyond, 'component')}.")
    if found.left_out:
        counts = listed(f"{count:,} because {reason}" for reason, count in found.left_out.items())
        text.append(f"Each component gives one amplitude at each period, and some of those are left out: {counts}.")
    return text


def _residual_panel(periods: pd.DataFrame) -> Panel:
    period_s, mean, sd, sigma = (periods[name] for name in ("period_s", "mean_log10", "sd_log10", "paper_sigma_log10"))
    layers: list[Layer] = [
        Band(period_s, -sigma, sigma, "Trifunac's standard deviation"),
        Guide("y", 0),
        Points(period_s, mean, "Mean and standard deviation", y_low=mean - sd, y_high=mean + sd, emphasis=True),
    ]
    return Panel("Period (s)", "log10 (recorded / regression)", layers, title="Residuals", x_log=True)


def _attenuation_panel(refit: pd.DataFrame) -> Panel:
    period_s, low, high = refit["period_s"], refit["low"], refit["high"]
    layers: list[Layer] = [
        Line(period_s, refit["approximate"], "Approximation used", style="dashed")
        if len(refit) > 1
        else Guide("y", refit["approximate"].iloc[0], "Approximation used", colour="ink"),
        Points(
            period_s, refit["refitted"], "Refit, with its 95% interval", colour=1, y_low=low, y_high=high, emphasis=True
        ),
    ]
    return Panel("Period (s)", "Power of distance", layers, title="Decay with distance", x_log=True)


def _intervals(rows: pd.DataFrame) -> list[str]:
    return [to_its_precision(*row) for row in rows.itertuples(index=False)]


def _table(periods: pd.DataFrame, refit: pd.DataFrame | None) -> Table:
    frame = pd.DataFrame(
        {
            "Period (s)": periods["period_s"],
            "Components": periods["n"],
            "Mean residual": _intervals(periods[["mean_log10", "mean_low", "mean_high"]]),
            "Mean within 100 km": periods["paper_range_mean_log10"].round(3),
            "Standard deviation": periods["sd_log10"],
            "Trifunac's standard deviation": periods["paper_sigma_log10"],
            "Inside his 80% band (%)": (100 * periods["within_paper_80"]).round().astype(int),
        }
    )
    if refit is not None:
        refit = refit.set_index("period_s").reindex(periods["period_s"])
        frame["Power of distance, assumed"] = approximate_exponent(periods["period_s"])
        frame["Power of distance, refitted"] = _intervals(refit[["refitted", "low", "high"]])
    caption = (
        "A residual is log10 of the recorded amplitude over the regression's. Brackets hold 95% intervals. That "
        "of the mean allows for records that share an earthquake or a station, and needs four of each."
    )
    return Table("Fourier residuals by period", frame, caption, "fourier_residuals")
