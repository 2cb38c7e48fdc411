"""The user's own regressions, and Joyner and Boore's two-stage fit."""

import pandas as pd

from shakefit.core.phrases import counted
from shakefit.questions.record_model.terms.view.normality import quantile_panel
from shakefit.questions.record_model.terms.view.partition import MEANINGS, SYMBOLS
from shakefit.questions.regressions.result import Regression, RegressionsResult, TwoStage
from shakefit.report.blocks import Equation, Figure, Guide, Line, Panel, Points, Section, Table
from shakefit.report.wording import number, percent

METHODS = {
    "mixed": "with event and station effects (REML)",
    "ols": "by ordinary least squares",
    "robust": "robustly, with Huber's weights",
}
ESTIMATE_HEADERS = {"estimate": "Estimate", "se": "Standard error", "low": "95% from", "high": "95% to"}
MOST_FINDINGS = 3
DISTANCES = {
    "joyner_boore_km": "Joyner–Boore distance",
    "rupture_km": "rupture distance",
    "epicentral_km": "epicentral distance",
    "hypocentral_km": "hypocentral distance",
}
TWO_STAGE_PARAMETERS = {
    "alpha": "α",
    "beta": "β (per magnitude unit)",
    "b_per_km": "b (per km)",
    "h_km": "h (km)",
    "sigma_within": "Scatter within events (log10)",
    "sigma_between": "Scatter between events (log10)",
    "sigma": "Total scatter (log10)",
}
TWO_STAGE_EQUATION = Equation(
    "Two-stage PGA relation",
    "log10 PGA[g] = α + β M − log10 r + b r;  r = √(d² + h²)",
    "Joyner & Boore 1981",
    "Stage 1 fits b, h and a constant for each event. Stage 2 fits the constants to magnitude.",
)


def view(result: RegressionsResult) -> list[Section]:
    formulas = [_formula(place, fit, result) for place, fit in enumerate(result.regressions, 1)]
    return formulas + ([_two_stage(result.two_stage)] if result.two_stage else [])


def _formula(place: int, fit: Regression, result: RegressionsResult) -> Section:
    name, scatter = fit.asked.name, fit.scatter
    residuals = _named(result.regression_residuals, name)
    deviations = [(f"{SYMBOLS[key]}, scatter {MEANINGS[key]}", *values) for key, values in scatter.items()]
    rows = [_named(result.regression_coefficients, name)]
    if deviations:
        rows.append(pd.DataFrame(deviations, columns=["term", "estimate", "low", "high"]))
    headers = {"term": "Term", **ESTIMATE_HEADERS, "p_value": "p"}
    table = Table(
        f"Coefficients of '{name}'",
        pd.concat(rows)[list(headers)].rename(columns=headers),
        f"In the units of {fit.response}.",
        "regression_coefficients",
    )
    finding = f"Your regression '{name}' on {counted(len(residuals), 'row')} " + (
        f"explains {percent(max(fit.r_squared, 0))} of the variance of {fit.response}, and leaves a scatter "
        f"of {number(scatter['sigma'][0])}."
        if "sigma" in scatter and fit.r_squared is not None
        else "leaves no scatter."
    )
    fitted = f"It was fitted {METHODS[fit.asked.method]} to {counted(len(residuals), 'row')}."
    account = " ".join([fitted, *_left_out(fit.unused, "regression_unused_rows"), *fit.notes])
    return Section(
        f"Regression: {name}",
        findings=[finding] if place <= MOST_FINDINGS else [],
        text=[fit.asked.formula, account],
        figures=[_residual_figure(place, fit, residuals)],
        tables=[table],
    )


def _named(frame: pd.DataFrame | None, name: str) -> pd.DataFrame:
    assert frame is not None
    return frame[frame["name"] == name]


def _left_out(unused: dict[str, int], table: str) -> list[str]:
    reasons = "; ".join(f"{counted(count, 'row')} where {reason}" for reason, count in unused.items())
    return [f"Left out, and listed in tables/{table}.csv: {reasons}."] if unused else []


def _residual_figure(place: int, fit: Regression, rows: pd.DataFrame) -> Figure:
    unit = f"in {fit.response}"
    by_event = "tau" in fit.scatter
    within = rows["residual"] - rows["event_term"] if by_event else rows["residual"]

    def panel(x: pd.Series, y: pd.Series, x_label: str, y_label: str, x_log: bool = False) -> Panel:
        return Panel(x_label, f"{y_label} ({unit})", [Guide("y", 0), Points(x, y)], x_log=x_log)

    panels = [panel(rows["predicted"], rows["residual"], f"Predicted {fit.response}", "Residual")]
    if "magnitude" in rows and rows["magnitude"].nunique() > 1:
        shown = rows.drop_duplicates(["event_id", "event_term"]) if by_event else rows
        values, label = (shown["event_term"], "Event term") if by_event else (shown["residual"], "Residual")
        panels.append(panel(shown["magnitude"], values, "Magnitude", label))
    if "hypocentral_km" in rows and rows["hypocentral_km"].nunique() > 1:
        label = "Within-event residual" if by_event else "Residual"
        panels.append(panel(rows["hypocentral_km"], within, "Hypocentral distance (km)", label, x_log=True))
    if fit.quantiles is not None:
        panels.append(quantile_panel({"": fit.quantiles}))
    return Figure(
        f"regression_{place}",
        f"Residuals of '{fit.asked.name}'",
        "A formula that suits the data leaves even bands about zero. A curve asks for another term, and a fan for "
        "another scale. Points on the line of the quantile plot are normal.",
        panels,
        panel_height_in=3.0,
    )


def _two_stage(result: TwoStage) -> Section:
    fits = pd.DataFrame(result.fits)
    found, distance = fits.set_index("parameter")["estimate"], DISTANCES[result.distance]
    events = counted(len(result.two_stage_events), "event")
    signed = {name: f"{'−' if value < 0 else '+'} {number(abs(value))}" for name, value in found.items()}
    text = [
        f"Refitted to {counted(len(result.records), 'record')} of {events}, with d the {distance}: log10 PGA[g] = "
        f"{number(found['alpha'])} {signed['beta']} M − log10 r {signed['b_per_km']} r, with h "
        f"{number(found['h_km'])} km and a scatter of {number(found['sigma'], 2)} in log10.",
        *_left_out(result.unused, "two_stage_unused_rows"),
    ]
    if result.h_at_bound:
        text.append("h lies at an end of the range searched, so these records do not fix it and it has no interval.")
    if found["b_per_km"] > 0:
        text.append(
            "b is above zero, which is not attenuation: PGA here decays more slowly than 1/r. Do not extrapolate."
        )
    shown = fits.assign(
        parameter=fits["parameter"].map(TWO_STAGE_PARAMETERS), printed=fits["parameter"].map(result.printed)
    )
    headers = {"parameter": "Parameter", **ESTIMATE_HEADERS, "printed": "Joyner & Boore 1981"}
    table = Table(
        "The two-stage fit",
        shown[list(headers)].rename(columns=headers),
        "The paper fitted the larger horizontal component, from M 5 to 7.7 in western North America. "
        "The errors allow for records that share an event, but not for those that share a station.",
    )
    figure = _two_stage_figure(result, distance)
    return Section("Joyner and Boore's two-stage fit", [], [" ".join(text)], [figure], [table], [TWO_STAGE_EQUATION])


def _two_stage_figure(result: TwoStage, distance: str) -> Figure:
    records, events, curves = result.records, result.two_stage_events, result.curves

    def lines(x: str, y: str) -> list[Line]:
        printed = Line(curves[x], curves[f"printed_{y}"], "Joyner & Boore 1981", colour=1, style="dashed")
        return [Line(curves[x], curves[y], "This catalog"), printed]

    at_zero = int((records["distance_km"] == 0).sum())
    decay = Panel(
        f"{distance[0].upper()}{distance[1:]} (km)",
        "log10 PGA[g] less the event's constant",
        [
            Points(records["distance_km"].clip(lower=curves["distance_km"].min()), records["reduced"]),
            *lines("distance_km", "decay"),
        ],
        title="Stage 1: decay with distance",
        x_log=True,
    )
    size = Panel(
        "Magnitude",
        "Event's constant (log10 of g·km)",
        [
            Points(events["magnitude"], events["constant"], names=list(events["event_id"])),
            *lines("magnitude", "constant"),
        ],
        title="Stage 2: growth with magnitude",
    )
    caption = "Points that bend away from the solid line show where this simple form fails the catalog."
    if at_zero:
        caption += f" At the left edge: {counted(at_zero, 'record')} at zero distance."
    return Figure("two_stage", "The two stages", caption, [decay, size], panel_height_in=3.0)
