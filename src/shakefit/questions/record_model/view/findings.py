"""Whether the model fits, in sentences."""

import math
from typing import Any

from shakefit.core.phrases import counted
from shakefit.questions.bag import Results
from shakefit.questions.record_model.view.names import MEASURE_NAMES, model_name, stress_drop_words
from shakefit.report.wording import number, percent, with_interval

# The least share of records within a factor 2 for each verdict. The paper found about 85%.
VERDICTS = ((0.75, "fits"), (0.5, "roughly fits"), (0.0, "does not fit"))
FEWEST_FOR_VERDICT = 10
NOTICEABLE_FACTOR = 1.3
WITH_STRESS_DROP = ("hanks_mcguire_1981", "hanks_1979", "brune_rvt")
_ORIGINS = {
    "column": "is a value in the S window, from the catalog, for {}",
    "arias": "is energy-equivalent for {}: all of the Arias intensity is put into T_d = 1/f0, so it bounds the value "
    "in the S window from above and can exceed PGA",
    "stress_drop": "is known for {} only as a ratio to the model, through a stress drop that was worked out from it",
}


def leading_models(results: Results) -> dict[str, str]:
    """For each measure, the first model that holds on any record."""
    leads = {}
    for measure, models in results.summary["residuals"].items():
        holding = [model for model in results.details["record_model"]["models"] if models.get(model, {}).get("n")]
        if holding:
            leads[measure] = holding[0]
    return leads


def fit_of_the_model(results: Results, leads: dict[str, str]) -> list[str]:
    if not leads:
        return ["No model holds on any record: f_max is below 2 f0 throughout. Add brune_rvt to residuals.models."]
    first, model = next(iter(leads.items()))
    found = {measure: results.summary["residuals"][measure][model] for measure in leads if leads[measure] == model}
    name = f"The {model_name(model)} model"
    if model in WITH_STRESS_DROP:
        name += f" at {stress_drop_words(results.details['record_model']['reference_stress_drop_mpa'])}"
    if found[first]["n"] < FEWEST_FOR_VERDICT:
        opening = f"{name} meets too few records for a verdict"
    else:
        verdicts = {
            MEASURE_NAMES[measure]: next(words for least, words in VERDICTS if each["within_factor_2"] >= least)
            for measure, each in found.items()
        }
        alike = len(set(verdicts.values())) == 1
        judged = " and ".join(f"{words} the {measure}" for measure, words in verdicts.items())
        opening = f"{name} {verdicts[MEASURE_NAMES[first]]} these records" if alike else f"{name} {judged}"
    measures = "; ".join(_agreement(measure, each) for measure, each in found.items())
    return [f"{opening}: {measures}.{_left_out(results, first, model)}"]


def _agreement(measure: str, found: dict[str, Any]) -> str:
    ratio = [None if found[key] is None else math.exp(found[key]) for key in ("bias", "bias_low", "bias_high")]
    return (
        f"recorded {MEASURE_NAMES[measure]} is {with_interval(ratio[0], ratio[1], ratio[2], 2)} times the model, with "
        f"{percent(found['within_factor_2'])} of {counted(found['n'], 'record')} within a factor 2"
    )


def _left_out(results: Results, measure: str, model: str) -> str:
    models = results.summary["residuals"][measure]
    if left_out := models[model]["n_left_out"]:
        share = percent(left_out / (left_out + models[model]["n"]))
        return f" Another {left_out:,} ({share}) are too small or too far for its closed form, and are not counted."
    first = next(name for name in results.details["record_model"]["models"] if name in models)
    return "" if first == model else f" The closed form of {model_name(first)} holds on none of them."


def how_it_was_compared(results: Results) -> list[str]:
    residuals = results.tables["residuals"]
    sources = residuals.loc[residuals["measure"] == "a_rms", ["record", "a_rms_source"]].drop_duplicates("record")
    text = [
        f"a_rms {_ORIGINS[source].format(counted(count, 'record'))}."
        for source, count in sources["a_rms_source"].value_counts().items()
    ]
    text += _in_paper_range(results) + _uneven_weights(results)
    assumed = results.summary.get("assumed_inputs", {})
    notes = [f"Assumed for {name}: {'; '.join(words)}." for name, words in assumed.items() if words]
    return [" ".join(text), *notes] if text else notes


def _uneven_weights(results: Results) -> list[str]:
    """Why a cloud of points can sit away from the ratio that the findings give."""
    for measure, model in leading_models(results).items():
        found = results.summary["residuals"][measure][model]
        if abs(found["bias"] - found["mean"]) > math.log(NOTICEABLE_FACTOR):
            return [
                "The ratios quoted weigh events and stations evenly. A few of them hold many of these records, so the "
                f"plain geometric mean differs: {number(math.exp(found['mean']), 2)} for {MEASURE_NAMES[measure]} "
                f"against {model_name(model)}."
            ]
    return []


def _in_paper_range(results: Results) -> list[str]:
    by_measure = results.summary["residuals"].items()
    found = {measure: models["hanks_mcguire_1981"] for measure, models in by_measure if "hanks_mcguire_1981" in models}
    if not found:
        return []
    text = ["At 100 bar, Hanks & McGuire (1981) found about 85% of their records within a factor 2 of their model."]
    parts = [
        _agreement(measure, each["paper_range"])
        for measure, each in found.items()
        if 0 < each["paper_range"]["n"] < each["n"]
    ]
    return text + ([f"Here, in their range of M 4 and up within 100 km, {'; '.join(parts)}."] if parts else [])
