"""Which model predicts best."""

import numpy as np
import pandas as pd

from shakefit.core.phrases import counted
from shakefit.questions.record_model.terms.result import Terms
from shakefit.questions.record_model.terms.view.leading import headed
from shakefit.questions.record_model.view.names import in_a_sentence, measure_name
from shakefit.report.blocks import Equation, Table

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


def sentence(result: Terms) -> str:
    """On the measure and rows with the most evidence."""
    if result.model_ranking is None:
        return ""
    ranked = result.model_ranking.dropna(subset=["rank", "llh"]).sort_values(["n", "measure"])
    fields = [field.sort_values("rank") for _, field in ranked.groupby(["measure", "rows"], sort=False)]
    # The two closed forms alone differ by a constant, which is no contest.
    if not fields or fields[-1]["rmse_without_mean"].round(6).nunique() < 2:
        return ""
    best, second = fields[-1].iloc[0], fields[-1].iloc[1]
    lead = "clearly ahead of" if second["excess_mse_low"] > 0 else "but not clearly ahead of"
    return (
        f"On {counted(int(best['n']), 'record')}, {measure_name(best['measure'])} is predicted best by "
        f"{in_a_sentence(best['model'])} (LLH {best['llh']:.2f}, rms error {best['rmse']:.2f} in natural log), {lead} "
        f"{in_a_sentence(second['model'])} ({second['llh']:.2f}, {second['rmse']:.2f})."
    )


def tables(result: Terms) -> list[Table]:
    if result.model_ranking is None:
        return []
    ranking = result.model_ranking
    caption = (
        "Ranked by LLH, where lower is better. Errors are in natural log, with no event or station term taken off. "
        "A model is clearly behind if its squared error exceeds the first's at the 95% level, grouped by event."
    )
    if ranking["rank"].isna().any():
        caption += " The calibrated model was fitted to these very rows, so only its held-out version has a rank."
    return [Table(TITLES[scope], _shown(rows), caption, "model_ranking") for scope, rows in ranking.groupby("rows")]


def _shown(rows: pd.DataFrame) -> pd.DataFrame:
    judged = (rows["rank"].fillna(0) > 1) & rows["excess_mse_low"].notna()
    behind = pd.Series(np.where(rows["excess_mse_low"] > 0, "yes", "no"), rows.index).where(judged)
    headers = {
        "rank": "Rank",
        "n": "Rows",
        "llh": "LLH (bits)",
        "rmse": "rms error",
        "mean": "Mean error",
        "rmse_without_mean": "rms about the mean",
        "mae": "Mean absolute error",
        "within": "Within a factor 2 (%)",
        "behind": "Clearly behind",
    }
    return headed(
        rows.round({"mean": 3}).assign(behind=behind, within=(100 * rows["within_factor_2"]).round()), headers
    )
