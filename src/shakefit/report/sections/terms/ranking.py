"""Which model predicts best."""

import numpy as np
import pandas as pd

from shakefit.report.blocks import Equation, Section, Table
from shakefit.report.sections.terms.leading import MEASURES, headed
from shakefit.report.wording import counted
from shakefit.results import Results

TITLES = {
    "all_models": "Ranking on the rows where every model holds",
    "wide_models": "Ranking without the closed forms, on the wider set of rows",
}
EQUATION = Equation(
    "Log-likelihood score",
    "LLH = −mean log2 g(ln(record / model))",
    "Scherbaum et al. 2009",
    "g is the normal density about zero. Most of these models state no σ, so each is given the standard deviation "
    "of its own residuals on the rows being ranked.",
)


def sections(results: Results) -> list[Section]:
    if "model_ranking" not in results.tables:
        return []
    ranking = results.tables["model_ranking"]
    text = (
        "Models are ranked by LLH on the same rows, without their event and station terms; lower is better. "
        "A model is clearly behind the first if its squared error is larger at the 95% level, counting each event once."
    )
    if ranking["rank"].isna().any():
        text += " The calibrated model was fitted to these very rows, so only its held-out version has a rank."
    tables = [Table(TITLES[scope], _shown(rows), source="model_ranking") for scope, rows in ranking.groupby("rows")]
    return [Section("Which model predicts best", _findings(ranking), [text], tables=tables, equations=[EQUATION])]


def _findings(ranking: pd.DataFrame) -> list[str]:
    """On the measure and rows with the most evidence. The two closed forms alone differ by a constant: no contest."""
    ranked = ranking.dropna(subset=["rank", "llh"])
    if ranked["rmse_without_mean"].round(6).nunique() < 2:
        return []
    measure, scope = ranked.sort_values(["n", "measure"], kind="stable").iloc[-1][["measure", "rows"]]
    field = ranked[(ranked["measure"] == measure) & (ranked["rows"] == scope)]
    if len(field) < 2:
        return []
    best, second = field.iloc[0], field.iloc[1]
    lead = "clearly ahead of" if second["excess_mse_low"] > 0 else "but not clearly ahead of"
    return [
        f"On {counted(int(best['n']), 'record')}, {best['model']} predicts {MEASURES[measure]} best, with an rms error "
        f"of {best['rmse']:.2f} in natural log, {lead} {second['model']} ({second['rmse']:.2f})."
    ]


def _shown(rows: pd.DataFrame) -> pd.DataFrame:
    judged = (rows["rank"].fillna(0) > 1) & rows["excess_mse_low"].notna()
    behind = pd.Series(np.where(rows["excess_mse_low"] > 0, "yes", "no"), rows.index).where(judged)
    headers = {
        "rank": "Rank",
        "n": "Rows",
        "llh": "LLH (bits)",
        "rmse": "rms error (natural log)",
        "mean": "Mean error",
        "rmse_without_mean": "rms error, mean removed",
        "mae": "Mean absolute error",
        "within": "Within a factor 2 (%)",
        "behind": "Clearly behind the first",
    }
    return headed(rows.assign(behind=behind, within=(100 * rows["within_factor_2"]).round()), headers)
