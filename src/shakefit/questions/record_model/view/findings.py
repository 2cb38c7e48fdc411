"""Whether the model fits, in sentences."""

import math

import pandas as pd

from shakefit.core.phrases import counted
from shakefit.predictors import PAPER_MODEL
from shakefit.questions.record_model.terms.result import ByMeasureAndModel, ModelStatistics, Statistics
from shakefit.questions.record_model.view.names import class_of, measure_name, model_name, stress_drop_words
from shakefit.report.wording import number, percent, with_interval

# The least share of records within a factor 2 for each verdict. The paper found about 85%.
VERDICTS = ((0.75, "fits"), (0.5, "roughly fits"), (0.0, "does not fit"))
FEWEST_FOR_VERDICT = 10
NOTICEABLE = math.log(1.3)
_ORIGINS = {
    "column": "is a value in the S window, from the catalog, for {}",
    "arias": "is energy-equivalent for {}: all of the Arias intensity is put into T_d = 1/f0, so it bounds the value "
    "in the S window from above and can exceed PGA",
    "stress_drop": "is known for {} only as a ratio to the model, through a stress drop that was worked out from it",
}


def leading_models(statistics: ByMeasureAndModel) -> dict[str, str]:
    """For each measure, the first model that holds on any record."""
    holding = {measure: [model for model in models if models[model].n] for measure, models in statistics.items()}
    return {measure: models[0] for measure, models in holding.items() if models}


def fit_of_the_model(statistics: ByMeasureAndModel, leads: dict[str, str], reference_mpa: float) -> list[str]:
    if not leads:
        return ["No model holds on any record: f_max is below 2 f0 throughout. Add brune_rvt to residuals.models."]
    first, model = next(iter(leads.items()))
    found = {measure: statistics[measure][model] for measure in leads if leads[measure] == model}
    name = f"The {model_name(model)} model"
    if class_of(model).at_reference_stress_drop:
        name += f" at {stress_drop_words(reference_mpa)}"
    if found[first].n < FEWEST_FOR_VERDICT:
        opening = f"{name} meets too few records for a verdict"
    else:
        verdicts = {
            measure_name(measure): next(words for least, words in VERDICTS if each.within_factor_2 >= least)
            for measure, each in found.items()
        }
        alike = len(set(verdicts.values())) == 1
        judged = " and ".join(f"{words} the {measure}" for measure, words in verdicts.items())
        opening = f"{name} {verdicts[measure_name(first)]} these records" if alike else f"{name} {judged}"
    measures = "; ".join(_agreement(measure, each) for measure, each in found.items())
    return [f"{opening}: {measures}.{_left_out(statistics[first], model)}"]


def _agreement(measure: str, found: Statistics) -> str:
    ratio = [None if each is None else math.exp(each) for each in (found.bias, found.bias_low, found.bias_high)]
    return (
        f"recorded {measure_name(measure)} is {with_interval(ratio[0], ratio[1], ratio[2], 2)} times the model, with "
        f"{percent(found.within_factor_2)} of {counted(found.n, 'record')} within a factor 2"
    )


def _left_out(models: dict[str, ModelStatistics], model: str) -> str:
    if left_out := models[model].n_left_out:
        share = percent(left_out / (left_out + models[model].n))
        return f" Another {left_out:,} ({share}) are too small or too far for its closed form, and are not counted."
    first = next(iter(models))
    return "" if first == model else f" The closed form of {model_name(first)} holds on none of them."


def how_it_was_compared(residuals: pd.DataFrame, statistics: ByMeasureAndModel) -> list[str]:
    sources = residuals[["record", "a_rms_source"]].dropna().drop_duplicates("record")
    text = [
        f"a_rms {_ORIGINS[source].format(counted(count, 'record'))}."
        for source, count in sources["a_rms_source"].value_counts().items()
    ]
    text += _in_paper_range(statistics) + _uneven_weights(statistics)
    return [" ".join(text)] if text else []


def _uneven_weights(statistics: ByMeasureAndModel) -> list[str]:
    """Why a cloud of points can sit away from the ratio that the findings give."""
    for measure, model in leading_models(statistics).items():
        found = statistics[measure][model]
        if found.bias is not None and found.mean is not None and abs(found.bias - found.mean) > NOTICEABLE:
            return [
                "The ratios quoted weigh events and stations evenly. A few of them hold many of these records, so the "
                f"plain geometric mean differs: {number(math.exp(found.mean), 2)} for {measure_name(measure)} "
                f"against {model_name(model)}."
            ]
    return []


def _in_paper_range(statistics: ByMeasureAndModel) -> list[str]:
    found = {measure: models[PAPER_MODEL] for measure, models in statistics.items() if PAPER_MODEL in models}
    if not found:
        return []
    text = ["At 100 bar, Hanks & McGuire (1981) found about 85% of their records within a factor 2 of their model."]
    parts = [
        _agreement(measure, each.paper_range) for measure, each in found.items() if 0 < each.paper_range.n < each.n
    ]
    return text + ([f"Here, in their range of M 4 and up within 100 km, {'; '.join(parts)}."] if parts else [])
