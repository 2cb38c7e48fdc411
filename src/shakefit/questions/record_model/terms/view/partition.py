"""How each model's scatter divides between events, stations and the remainder."""

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray, as_floats
from shakefit.questions.record_model.terms.result import Statistics, Terms
from shakefit.questions.record_model.terms.view.leading import Leader, headed, in_detail, intervals, to_its_precision
from shakefit.questions.record_model.view.names import measure_name
from shakefit.report.blocks import Colour, Equation, Figure, Guide, Layer, Line, Panel, Points, Table
from shakefit.report.wording import number

SYMBOLS = {"tau": "τ", "phi_s2s": "φ_S2S", "phi_ss": "φ_SS", "sigma": "σ"}
MEANINGS = {"tau": "between events", "phi_s2s": "between stations", "phi_ss": "remaining", "sigma": "in all"}
EQUATION = Equation(
    "Event and station terms",
    "ln(record / model) = bias + δB_event + δS2S_station + δWS;  σ² = τ² + φ_S2S² + φ_SS²",
    "Al Atik et al. 2010",
    "The three random parts are normal and independent, with standard deviations τ, φ_S2S and φ_SS. "
    "They are fitted together by restricted maximum likelihood.",
)


def finding(leader: Leader) -> str:
    found = leader.statistics
    if not found.sigma or (found.tau is None and found.phi_s2s is None):
        return ""
    parts = [_part(found, name) for name in ("tau", "phi_s2s", "phi_ss") if getattr(found, name) is not None]
    stated = "" if found.model_sigma is None else f", where the model states {found.model_sigma:.2f}"
    why = f" ({found.no_interval})" if found.no_interval else ""
    return (
        f"The residuals of {leader.title} scatter by {_value(found, 'sigma')} in natural log{stated}: "
        f"{', '.join(parts[:-1])}, and {parts[-1]}{why}."
    )


def _value(found: Statistics, name: str) -> str:
    return to_its_precision(*np.array([getattr(found, name + end) for end in ("", "_low", "_high")], dtype=float))


def _part(found: Statistics, name: str) -> str:
    """An estimate of zero says only that the records could not measure it."""
    if getattr(found, name) >= 0.005:
        return f"{_value(found, name)} {MEANINGS[name]} ({SYMBOLS[name]})"
    high = getattr(found, f"{name}_high")
    limit = "" if high is None else f", which could be up to {high:.2f}"
    return f"too little {MEANINGS[name]} for these records to measure ({SYMBOLS[name]}{limit})"


def text(leaders: list[Leader]) -> list[str]:
    paragraphs = [
        "Each residual, ln(record / model), is split into a bias that all records share, a term for its event, a term "
        "for its station, and a remainder. The bias weighs events and stations evenly, so it differs from the plain "
        "mean where a few of them hold most of the records."
    ]
    paragraphs[0] += f" The detailed figures show {' and '.join(leader.title for leader in leaders)}."
    notes: dict[str, list[str]] = {}
    for leader in leaders:
        found = leader.statistics
        note = found.note
        if found.phi_s2s is None and found.sigma:
            note += " What differs between stations stays in φ_SS."
        if found.phi_component is not None:
            note += (
                " The components of one recording share a path, so they are averaged before the fit. Each scatters by "
                f"{number(found.phi_component, 2)} about its recording's level, and φ_SS and σ include that."
            )
        if note:
            notes.setdefault(note.strip(), []).append(measure_name(leader.measure))
    return paragraphs + [
        note if len(notes) == len(leaders) == 1 else f"{' and '.join(names)}: {note}" for note, names in notes.items()
    ]


def figure(result: Terms) -> Figure | None:
    if (table := in_detail(result, result.residual_statistics)) is None:
        return None
    table = table[(table["rows"] == "all") & table[["tau", "phi_s2s"]].notna().any(axis="columns")]
    # Models that differ by a constant factor scatter alike, and the table says enough.
    if table["sigma"].round(6).nunique() < 2:
        return None
    panels = [_panel(result, str(measure), rows) for measure, rows in table.groupby("measure", sort=False)]
    return Figure(
        "variance_partition",
        "Where the scatter comes from",
        "Standard deviations with 95% intervals, each model on its own valid rows. A large τ means that the model "
        "misses what sets earthquakes apart, a large φ_S2S that it misses the sites. φ_SS is what would be left "
        "if both were known.",
        panels,
        panel_height_in=max(2.6, 1.2 + 0.36 * max(len(panel.y_categories or ()) for panel in panels)),
    )


def _panel(result: Terms, measure: str, rows: pd.DataFrame) -> Panel:
    names = [result.models[model].title for model in rows["model"]]
    layers: list[Layer] = [Guide("x", 0)]
    for colour, name in enumerate(("tau", "phi_s2s", "phi_ss")):
        if rows[name].notna().any():
            places = as_floats(np.arange(len(rows)) + 0.2 * (colour - 1))
            label = f"{SYMBOLS[name]}, {MEANINGS[name]}"
            layers += [
                level_bars(rows[f"{name}_low"], rows[f"{name}_high"], places, colour),
                Points(rows[name], places, label, colour=colour, emphasis=True, names=names),
            ]
    return Panel("Standard deviation (natural log)", "", layers, title=measure_name(measure), y_categories=names)


def level_bars(low: pd.Series, high: pd.Series, places: FloatArray, colour: Colour) -> Line:
    """Intervals along x, as one line broken by NaN."""
    gaps = np.full(len(places), np.nan)
    return Line(
        np.column_stack([low, high, gaps]).ravel(),
        np.column_stack([places, places, gaps]).ravel(),
        colour=colour,
        width=1,
    )


def tables(result: Terms) -> list[Table]:
    if (every := result.residual_statistics) is None or (table := in_detail(result, every)) is None:
        return []
    whole, paper = (table[table["rows"] == scope] for scope in ("all", "paper_range"))
    caption = "In natural log, with 95% intervals where there are at least 4 events and 4 stations to make them from."
    if paper["n"].any() and paper["n"].tolist() != whole["n"].tolist():
        both = pd.concat([whole.assign(range="all"), paper.assign(range="papers'")])
        ranges = f"{caption} The papers' range is M 4 and up, within 100 km."
        shown = _bias_and_scatter(result, both, "of each model", ranges, "residual_statistics")
    else:
        shown = _bias_and_scatter(result, whole, "of each model", caption, "residual_statistics")
    lead = result.spectral_lead or list(result.leading.values())[-1]
    if (
        not (spectrum := every[(every["rows"] == "all") & (every["model"] == lead)])["measure"]
        .isin(result.leading)
        .all()
    ):
        title = f"at every measure, for {result.models[lead].phrase}"
        shown += _bias_and_scatter(
            result, spectrum, title, f"{caption} The file has every model.", "residual_statistics"
        )
    if (groups := in_detail(result, result.residual_statistics_by_group)) is not None:
        caption += " Each group is fitted alone."
        shown += _bias_and_scatter(result, groups, "by group", caption, "residual_statistics_by_group")
    return shown


def _bias_and_scatter(result: Terms, table: pd.DataFrame, title: str, caption: str, source: str) -> list[Table]:
    cells = table.assign(
        **{name: intervals(table, name, f"{name}_low", f"{name}_high") for name in ("bias", *SYMBOLS)},
        ratio=np.exp(table["bias"]),
        within=(100 * table["within_factor_2"]).round(),
    )
    keys = {"range": "Range", "group": "Group"}
    bias = {
        "n": "Rows",
        "n_left_out": "Left out",
        "bias": "Bias",
        "ratio": "Record / model",
        "within": "Within a factor 2 (%)",
    }
    left_out = " Rows are left out where the model does not hold, or past their usable band."
    left_out *= bool(table["n_left_out"].any())
    shown = [Table(f"Bias {title}", headed(result, cells, keys | bias), caption + left_out, source)]
    if table["sigma"].notna().any():
        own = {"model_tau": "Model's τ", "model_phi": "Model's φ", "model_sigma": "Model's σ"}
        shown.append(Table(f"Scatter {title}", headed(result, cells, keys | SYMBOLS | own), caption, source))
    return shown
