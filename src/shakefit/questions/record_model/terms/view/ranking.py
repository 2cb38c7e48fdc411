"""Which model predicts best."""

import pandas as pd

from shakefit.core.phrases import counted
from shakefit.questions.record_model.terms.result import ALL, ASKED, WIDE, Terms, deciding
from shakefit.questions.record_model.terms.view.leading import headed, in_detail, intervals
from shakefit.questions.record_model.view.names import WITHIN_FACTOR_2, measure_words
from shakefit.report.blocks import Equation, Section, Table
from shakefit.report.wording import to_its_precision

SCOPES = {
    ASKED: "the models that were asked for",
    ALL: "all models",
    WIDE: "the models with no limit of range",
}
_METHOD = (
    "Models are ranked by the log-likelihood score (LLH), which grows with both bias and scatter, so lower is better. "
    "Each ranking uses only the records that all its models predict, with no event or station term taken off. A model "
    "is clearly behind if its score exceeds the best by more than chance would give, allowing for shared earthquakes "
    "and stations and for the number of rivals."
)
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


def section(result: Terms) -> Section | None:
    """The contest of the models that were asked for leads, and that of all models if there is no other."""
    asked, every = (deciding(scope, result.model_ranking, result.model_ranking_overall) for scope in (ASKED, ALL))
    findings, text = [], [_METHOD]
    if len(asked) > 1:
        findings.append(_verdict(result, asked, f"Of the {len(asked)} models compared"))
        text.append(_scores(result, asked))
    # The two closed forms alone differ by a constant, which is no contest.
    if len(every) > 1 and every["rmse_without_mean"].round(6).nunique() > 1:
        opening = f"Of the {len(every)} models in this report that can be ranked together"
        text.append(f"{_verdict(result, every, opening)} {_scores(result, every)}")
    elif not findings:
        return None
    tables = _tables(result, asked if findings else every)
    return Section("Which model predicts best", findings, text, [], tables, list(EQUATIONS), asked=bool(findings))


def _verdict(result: Terms, field: pd.DataFrame, opening: str) -> str:
    best, second = field.iloc[0], field.iloc[1]
    first, runner_up = (result.models[each["model"]].phrase for each in (best, second))
    if "measures" in field:
        what = f"these records best over {best['measures']} measures"
    else:
        what = f"the {measure_words(best['measure'])} of {counted(int(best['n']), 'record')} best"
    if pd.isna(second["clearly_behind"]):
        lead = f"but there are too few earthquakes or stations to say whether its lead over {runner_up} is chance"
    elif second["clearly_behind"]:
        lead = f"and is clearly ahead of {runner_up}, which comes next"
    else:
        lead = f"but its lead over {runner_up} could be chance"
    return f"{opening}, {first} predicts {what}, {lead}."


def _scores(result: Terms, field: pd.DataFrame) -> str:
    best, second = field.iloc[0], field.iloc[1]
    first, runner_up = (result.models[each["model"]].phrase for each in (best, second))
    gap = to_its_precision(second["excess_llh"], second["excess_llh_low"], second["excess_llh_high"])
    return f"The score of {first} is {best['llh']:.2f} bits per record, and that of {runner_up} is {gap} bits higher."


def _tables(result: Terms, field: pd.DataFrame) -> list[Table]:
    """Only the table behind the verdict stands open."""
    edr = "EDR is the Euclidean distance-based ranking, a second score in which lower is better too. "
    unranked = "A model that was fitted to these records, or uses their stations' terms, has no rank."
    verdict = "model_ranking_overall" if "measures" in field else "model_ranking", field["rows"].iloc[0]
    found = []
    for table, span, source in (
        (result.model_ranking_overall, "over all measures", "model_ranking_overall"),
        (in_detail(result, result.model_ranking), "measure by measure", "model_ranking"),
    ):
        for scope, words in SCOPES.items():
            if table is not None and len(rows := table[table["rows"] == scope]):
                caption = edr * bool(rows["edr"].notna().any()) + unranked * bool(rows["rank"].isna().any())
                folded = (source, scope) != verdict
                found.append(Table(f"Ranking of {words}, {span}", _shown(result, rows), caption, source, folded))
    return found


def _shown(result: Terms, rows: pd.DataFrame) -> pd.DataFrame:
    trails = rows["rank"].fillna(0) > 1
    cells = rows.assign(
        gap=pd.Series(intervals(rows, "excess_llh", "excess_llh_low", "excess_llh_high"), rows.index).where(trails),
        behind=rows["clearly_behind"].map({True: "yes", False: "no"}).where(trails),
        sigma=rows["own_sigma"].map({True: "its own", False: "its rms error"}),
        mean=[to_its_precision(mean, None, None) for mean in rows["mean"]],
        within=(100 * rows["within_factor_2"]).round(),
    )
    headers = {
        "rank": "Rank",
        "n": "Values scored",
        "llh": "LLH (bits)",
        "gap": "Behind the best by (bits)",
        "behind": "Clearly behind",
        "edr": "EDR",
        "sigma": "σ used in the scores",
        "rmse": "rms error",
        "mean": "Mean of ln(record / model)",
        "within": f"{WITHIN_FACTOR_2} (%)",
    }
    return headed(result, cells, headers)
