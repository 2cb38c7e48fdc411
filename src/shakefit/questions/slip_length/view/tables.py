"""Tables of the slip-length fits."""

import pandas as pd

from shakefit.models import shaw
from shakefit.models.scholz import PRINTED_ALPHA
from shakefit.questions.slip_length.result import SlipLength
from shakefit.questions.slip_length.view.shown import (
    ALPHA_METHODS,
    ALPHA_SCALE,
    LAWS,
    SLOPE_METHODS,
    VERDICTS,
    factor,
    words,
)
from shakefit.report.blocks import Table
from shakefit.report.wording import ABSENT, number

_MODELS = {
    "l_model": "ū ∝ L (L model)",
    "w_model": "ū ∝ W (W model)",
    "free_length": "ū ∝ a power of L",
    "free_width": "ū ∝ a power of W",
    "free_both": "ū ∝ powers of both",
}
_MODEL_NAMES = {"l_model": "L model", "w_model": "W model", "undecided": "cannot tell"}
_PUBLISHED = {"root_area": shaw.SLIP_PER_ROOT_AREA, "constant_stress_drop": shaw.STRESS_DROP_MPA}
_ROW_HEADERS = {"source_row": "File row", "earthquake": "Earthquake", "length_km": "L (km)", "width_km": "W (km)"}


def fit_tables(result: SlipLength) -> list[Table]:
    candidates = (
        _proportions(result),
        _slopes(result),
        _other_tests(result),
        *_models(result),
        *_influence(result),
        _rows(result),
    )
    return [table for table in candidates if len(table.frame)]


def law_tables(result: SlipLength) -> list[Table]:
    if result.slip_laws is None:
        return []
    ranked = []
    for row in result.slip_laws[result.slip_laws["group"].isin(result.fitted)].to_dict("records"):
        group, law = row["group"], row["law"]
        scale, unit = (1.0, "MPa") if law == "constant_stress_drop" else (ALPHA_SCALE, "cm/km")
        printed = _PUBLISHED.get(law, PRINTED_ALPHA.get(group) if law == "l_model" else None)
        ranked.append(
            {
                "Group": words(group),
                "Rank": row["rank"],
                "Law": LAWS[law],
                "Refitted constant": f"{result.estimates.text(group, law, row['parameter'], 3, scale)} {unit}",
                "Published": f"{number(printed * scale)} {unit}" if printed else ABSENT,
                "Typical miss (factor)": factor(result.estimates.by_group[group][law, "held_out_rms_log10"]),
                "Clearly worse than the best": row["worse_than_best"],
            }
        )
    long = [
        {
            "Group": words(group),
            "Long ruptures": growth.long_events,
            "Power of length": result.estimates.text(group, "long_ruptures", "length_power", 2),
            "Power at a constant stress drop": number(growth.levelling_power, 2),
            "Verdict": VERDICTS[growth.verdict],
        }
        for group, growth in result.slip_growth.items()
        if group in result.fitted
    ]
    return [
        Table(
            "Four laws, ranked on earthquakes held out",
            pd.DataFrame(ranked),
            "Each earthquake's slip is predicted from a law fitted to all the others. The typical miss is the root "
            "mean square of those errors, as a factor. Brackets hold 95% intervals.",
            "slip_laws",
        ),
        Table(
            "Growth of slip on long ruptures",
            pd.DataFrame(long),
            "The power is the slope of log ū/W on log L/W. Slip levels off if its 95% interval lies below 0.5, and "
            "keeps growing if that lies above the power at a constant stress drop.",
        ),
    ]


def slip_histories(result: SlipLength) -> Table:
    headers = _ROW_HEADERS | {"quasi_dynamic_peak_slip_m": "Peak surface slip, L model (m)"}
    quantities = {
        "dynamic_stress_drop_mpa": "Dynamic stress drop, {} (MPa)",
        "rise_time_s": "Rise time, {} (s)",
        "asymptotic_velocity_m_s": "Asymptotic velocity, {} (m/s)",
        "peak_velocity_gain": "Peak velocity gain, {}",
    }
    for name, header in quantities.items():
        headers |= {f"{model}_{name}": header.format(_MODEL_NAMES[model]) for model in ("l_model", "w_model")}
    caption = "The gain is the peak slip velocity over that of a square rupture of the same width."
    return Table(
        "The L and W models, rupture by rupture", _headed(result.rupture_scaling, headers), caption, "rupture_scaling"
    )


def _proportions(result: SlipLength) -> Table:
    rows = [
        {
            "Group": words(group),
            "Rows": result.scaling[group].n,
            "Earthquakes": result.scaling[group].events,
            **{
                f"{label} (cm/km)": result.estimates.text(group, method, "alpha", 4, ALPHA_SCALE)
                for method, label in ALPHA_METHODS.items()
            },
            "Scholz 1982 (cm/km)": PRINTED_ALPHA.get(group, float("nan")) * ALPHA_SCALE,
            "Dynamic stress drop, L model (MPa)": result.estimates.text(
                group, "geometric_mean", "dynamic_stress_drop_mpa"
            ),
        }
        for group in result.fitted
    ]
    caption = (
        "α is the mean slip per length, with its 95% interval. The dynamic stress drop is twice the rigidity times "
        "the geometric mean α."
    )
    return Table("α in ū = αL, beside Scholz's", pd.DataFrame(rows), caption)


def _slopes(result: SlipLength) -> Table:
    rows = [
        {
            "Group": words(group),
            **{label: result.estimates.text(group, method, "slope") for method, label in SLOPE_METHODS.items()},
            "p of slope 1": result.scaling[group].slope_one_p,
            "Intercept (log10 ū in m at L = 1 km)": result.estimates.text(group, "free_slope", "intercept", 4),
        }
        for group in result.fitted
        if result.scaling[group].slope is not None
    ]
    caption = (
        "Scholz's law has a slope of 1. The test of that slope and the intercept come from least squares, and "
        "brackets hold 95% intervals."
    )
    return Table("Slope of log ū on log L", pd.DataFrame(rows), caption)


def _other_tests(result: SlipLength) -> Table:
    columns = {
        "Slope of log LW² on log M0": ("lw2_on_moment", "slope"),
        "Slope of log L²W on log M0": ("l2w_on_moment", "slope"),
        "Correlation of Δσ with L/W": ("stress_drop_on_aspect_ratio", "correlation"),
        "Median implied rigidity (GPa)": ("median", "implied_rigidity_gpa"),
    }
    rows = [
        {
            "Group": words(group),
            "ū ∝ L or ū ∝ W": _MODEL_NAMES[result.scaling[group].preferred],
            **{header: result.estimates.text(group, *key) for header, key in columns.items()},
        }
        for group in result.fitted or result.scaling
        if any(result.estimates.get(group, *key) for key in columns.values())
    ]
    caption = "Scholz finds a slope below 1 for LW², a slope of 1 for L²W, and a stress drop that rises with L/W."
    return Table("Length or width: verdicts and other tests", pd.DataFrame(rows), caption)


def _models(result: SlipLength) -> list[Table]:
    if (scores := result.length_or_width) is None:
        return []
    headers = {
        "group": "Group",
        "model": "Model",
        "events": "Earthquakes",
        "length_exponent": "Power of L",
        "width_exponent": "Power of W",
        "r_squared": "R²",
        "held_out_rms_log10": "Leave-one-out rms (log10)",
        "aic_above_best": "AIC above the best",
    }
    frame = _headed(_of_fitted_groups(result, scores).assign(model=scores["model"].map(_MODELS)), headers)
    caption = (
        "A lower error and a lower AIC (Akaike's information criterion) are better. A verdict needs a lead of 4 in "
        "AIC, and a significantly lower error on earthquakes left out of the fit."
    )
    return [Table("Models of log slip", frame, caption, "length_or_width")]


def _influence(result: SlipLength) -> list[Table]:
    if (events := result.slip_influence) is None:
        return []
    alphas = ["alpha_origin_without", "alpha_geometric_without"]
    events = _of_fitted_groups(result, events).sort_values("cooks_distance", ascending=False, kind="stable")
    events[alphas] *= ALPHA_SCALE
    headers = {
        "group": "Group",
        "earthquake": "Earthquake",
        "source_row": "First file row",
        "cooks_distance": "Cook's distance",
        "slope_without": "Slope without it",
        alphas[0]: "α through 0 without it (cm/km)",
        alphas[1]: "Geometric mean α without it (cm/km)",
    }
    caption = "Each row gives a group's fits with one earthquake left out. The most influential come first."
    return [Table("Influence of each earthquake", _headed(events, headers), caption, "slip_influence")]


def _rows(result: SlipLength) -> Table:
    headers = _ROW_HEADERS | {
        "slip_m": "ū (m)",
        "stress_drop_mpa": "Static stress drop (MPa)",
        "stress_drop_from_slip": "From Cμū/W",
        "large": "Large",
        "implied_rigidity_gpa": "Implied rigidity (GPa)",
        "rigidity_inconsistent": "Rigidity flagged",
    }
    rows = result.rupture_scaling.sort_values("rigidity_inconsistent", ascending=False, kind="stable")
    return Table("Ruptures", _headed(rows, headers), "Rows whose rigidity is flagged come first.", "rupture_scaling")


def _of_fitted_groups(result: SlipLength, table: pd.DataFrame) -> pd.DataFrame:
    rows = table[table["group"].isin(result.fitted)]
    return rows.assign(group=rows["group"].map(words))


def _headed(frame: pd.DataFrame, headers: dict[str, str]) -> pd.DataFrame:
    return frame[list(headers)].dropna(axis="columns", how="all").rename(columns=headers)
