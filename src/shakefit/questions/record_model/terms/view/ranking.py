"""Which model predicts best."""

import pandas as pd

from shakefit.core.phrases import counted
from shakefit.questions.record_model.terms.result import ALL, ASKED, WIDE, Terms, deciding
from shakefit.questions.record_model.terms.view.leading import headed, in_detail, to_its_precision
from shakefit.questions.record_model.view.names import measure_name
from shakefit.report.blocks import Equation, Table

SCOPES = {
    ASKED: "the models asked for, on the records that they share",
    ALL: "all models, on the records where every one holds",
    WIDE: "the models that hold throughout, on their wider set of records",
}
EQUATIONS = (
    Equation(
        "Log-likelihood score",
        "LLH = −mean log2 g(ln(record / model))",
        "Scherbaum et al. 2009",
        "g is the normal density about zero, with the model's own σ. A model that states none is given its rms error "
        "about zero on the records being ranked.",
    ),
    Equation(
        "Euclidean distance-based ranking",
        "EDR = √(κ · mean MDE²)",
        "Kale & Akkar 2013",
        "MDE is a record's mean distance, in natural log, from the model's normal law. κ is 1 for a model with no bias "
        "or trend against the recorded values, and grows with either.",
    ),
)


def of_those_asked_for(result: Terms) -> list[str]:
    field = deciding(ASKED, result.model_ranking, result.model_ranking_overall)
    return [_verdict(result, field, f"Of the {len(field)} models compared")] if len(field) > 1 else []


def sentence(result: Terms) -> str:
    field = deciding(ALL, result.model_ranking, result.model_ranking_overall)
    # The two closed forms alone differ by a constant, which is no contest.
    if len(field) < 2 or field["rmse_without_mean"].round(6).nunique() < 2:
        return ""
    return _verdict(result, field, f"Among all {len(field)} models that can be ranked together")


def _verdict(result: Terms, field: pd.DataFrame, opening: str) -> str:
    best, second = field.iloc[0], field.iloc[1]
    first, runner_up = (result.models[each["model"]].phrase for each in (best, second))
    if "measures" in field:
        what = f"these records best over {best['measures']} measures"
    else:
        what = f"the {measure_name(best['measure'])} of {counted(int(best['n']), 'record')} best"
    gap = to_its_precision(second["excess_llh"], second["excess_llh_low"], second["excess_llh_high"])
    if pd.isna(second["clearly_behind"]):
        lead = f"{runner_up} is {gap} bits behind, but events or stations are too few to say whether that is chance"
    elif second["clearly_behind"]:
        lead = f"{runner_up} is clearly behind, by {gap} bits"
    else:
        lead = f"{runner_up} is {gap} bits behind, which could be chance"
    return (
        f"{opening}, {first} predicts {what}, with a log-likelihood score (LLH, lower is better) of "
        f"{best['llh']:.2f} bits a record; {lead}."
    )


def tables(result: Terms) -> list[Table]:
    caption = (
        "Ranked by the log-likelihood score LLH; EDR is the distance-based score, and lower is better in both. Errors "
        "are in natural log, with no event or station term taken off. A model is clearly behind if its LLH exceeds the "
        "first's by more than chance would give, allowing for shared events and stations and for the number of rivals."
    )
    if not all(model.ranked for model in result.models.values()):
        caption += " A model that was fitted to these records, or uses their stations' terms, has no rank."
    found = []
    for table, span, source in (
        (result.model_ranking_overall, "Ranking over all measures", "model_ranking_overall"),
        (in_detail(result, result.model_ranking), "Ranking by measure", "model_ranking"),
    ):
        for scope, words in SCOPES.items():
            if table is not None and len(rows := table[table["rows"] == scope]):
                found.append(Table(f"{span}: {words}", _shown(result, rows), caption, source))
    return found


def _shown(result: Terms, rows: pd.DataFrame) -> pd.DataFrame:
    behind = rows["clearly_behind"].map({True: "yes", False: "no"}).where(rows["rank"].fillna(0) > 1)
    headers = {
        "rank": "Rank",
        "measures": "Measures",
        "n": "Values",
        "llh": "LLH (bits)",
        "behind": "Clearly behind",
        "edr": "EDR",
        "edr_rank": "Rank by EDR",
        "sigma": "σ scored with",
        "rmse": "rms error",
        "mean": "Mean error",
        "within": "Within a factor 2 (%)",
    }
    sigma, within = rows["own_sigma"].map({True: "its own", False: "its rms error"}), 100 * rows["within_factor_2"]
    return headed(result, rows.round({"mean": 3}).assign(behind=behind, sigma=sigma, within=within.round()), headers)
