"""Whether the model fits, in sentences."""

import math

import pandas as pd

from shakefit.core.measures import PGA, Measure
from shakefit.core.phrases import counted
from shakefit.predictors import PAPER_MODEL
from shakefit.questions.record_model.result import ROTD50, Compared
from shakefit.questions.record_model.terms.result import Statistics, Terms
from shakefit.questions.record_model.view.names import measure_name, stress_drop_words
from shakefit.report.wording import number, percent, with_interval

# The least share of records within a factor 2 for each verdict. The paper found about 85%.
VERDICTS = ((0.75, "fits"), (0.5, "roughly fits"), (0.0, "does not fit"))
FEWEST_FOR_VERDICT = 10
NOTICEABLE = math.log(1.3)
_ORIGINS = {
    "column": "is a value in the S window, from the catalog, for {}",
    "arias": "is energy-equivalent for {}: all of the Arias intensity is put into the duration of faulting, so it "
    "bounds the value in the S window from above and can exceed PGA",
    "stress_drop": "is known for {} only as a ratio to the model, through a stress drop that was worked out from it",
}


def leading_models(result: Terms) -> dict[str, str]:
    """For each measure shown in detail, the best model asked for, else the first that holds on any record.

    With a model asked for, its measures come first, and PGA before the rest.
    """
    leads = {}
    for measure, best in result.leading.items():
        holding = [name for name, found in result.residuals[measure].items() if found.n]
        if holding:
            leads[measure] = best if result.models[best].asked and best in holding else holding[0]
    asked = sorted((each for each in leads if result.models[leads[each]].asked), key=lambda each: each != PGA.name)
    return {measure: leads[measure] for measure in [*asked, *leads]}


def fit_of_the_model(result: Terms, leads: dict[str, str], reference_mpa: float) -> list[str]:
    if not leads:
        return [
            "No model holds on any record. The table of the records compared says why; brune_rvt, in "
            "residuals.models, holds at any magnitude and distance."
        ]
    first, model = next(iter(leads.items()))
    found = {measure: result.residuals[measure][model] for measure in leads if leads[measure] == model}
    name = f"{result.models[model].title} model"
    if result.models[model].at_reference_stress_drop:
        name += f" at {stress_drop_words(reference_mpa)}"
    if (n := found[first].n) < FEWEST_FOR_VERDICT:
        sentence = f"Only {counted(n, 'record')} can be compared with the {name}, too few to judge it."
        return [sentence, *_left_out(result, first, model)]
    across = _across_the_spectrum(result, model)
    if across:
        found = {first: found[first]}
    verdicts = {
        measure_name(measure): next(words for least, words in VERDICTS if each.within_factor_2 >= least)
        for measure, each in found.items()
    }
    judged = " and ".join(f"{words} the {measure}" for measure, words in verdicts.items())
    if len(set(verdicts.values())) == 1 and not across:
        judged = f"{verdicts[measure_name(first)]} these records"
    measures = "; ".join(_agreement(measure, each) for measure, each in found.items())
    why = f" ({reason})" if (reason := found[first].no_interval) else ""
    return [f"The {name} {judged}: {measures}{why}.", *across, *_left_out(result, first, model)]


def _ratio(found: Statistics) -> str:
    ratio = [None if each is None else math.exp(each) for each in (found.bias, found.bias_low, found.bias_high)]
    return with_interval(ratio[0], ratio[1], ratio[2], 2)


def _agreement(measure: str, found: Statistics) -> str:
    return (
        f"recorded {measure_name(measure)} is {_ratio(found)} times the model, with "
        f"{percent(found.within_factor_2)} of {counted(found.n, 'record')} within a factor 2"
    )


def _across_the_spectrum(result: Terms, model: str) -> list[str]:
    spectrum = {
        period_s: models[model]
        for measure, models in result.residuals.items()
        if (period_s := Measure.parse(measure).period_s) and model in models and models[model].n >= FEWEST_FOR_VERDICT
    }
    if len(spectrum) < 2:
        return []
    low, *_, high = sorted(spectrum, key=lambda period_s: spectrum[period_s].bias or 0.0)
    return [
        f"Between periods of {min(spectrum):g} and {max(spectrum):g} s, the recorded spectral acceleration runs from "
        f"{_ratio(spectrum[low])} times the model at {low:g} s to {_ratio(spectrum[high])} times at {high:g} s."
    ]


def _left_out(result: Terms, measure: str, model: str) -> list[str]:
    models = result.residuals[measure]
    found, first = models[model], next(iter(models))
    if left_out := found.n_left_out - found.n_past_band:
        why = (
            "too small or too far for its closed form" if result.models[model].has_stress_drop else "outside its range"
        )
        return [
            f"Another {counted(left_out, 'record')} ({percent(left_out / (left_out + found.n))}) "
            f"{'is' if left_out == 1 else 'are'} {why}, and not counted."
        ]
    if first == model or result.models[model].asked:
        return []
    return [f"The {result.models[first].title} model holds on none of these records."]


def how_it_was_compared(compared: Compared, residuals: pd.DataFrame, result: Terms, leads: dict[str, str]) -> list[str]:
    sources = residuals[["record", "a_rms_source"]].dropna().drop_duplicates("record")
    text = [
        f"The rms acceleration, a_rms, {_ORIGINS[str(source)].format(counted(count, 'record'))}."
        for source, count in sources["a_rms_source"].value_counts().items()
        if count
    ]
    text += _in_paper_range(result) + _uneven_weights(result, leads)
    spectral = _periods_taken(compared, result) + _past_band(result)
    if "component" in residuals and len(names := residuals.loc[residuals["component"] == ROTD50, "model"].unique()):
        spectral.append(
            "RotD50, the median over all horizontal directions, is compared once a recording with "
            f"{', '.join(result.models[name].title for name in names)}. Other models are compared with each "
            "component, and a ranking of both kinds gives them each recording's first component."
        )
    return [" ".join(sentences) for sentences in (text, spectral) if sentences]


def _periods_taken(compared: Compared, result: Terms) -> list[str]:
    if not compared.passed_over:
        return []
    taken = sum(Measure.parse(measure).period_s is not None for measure in result.residuals)
    return [
        f"The catalog has many spectral periods, so the {taken} nearest to the usual ones from 0.01 to 10 s were "
        f"analysed and {len(compared.passed_over)} were passed over. --measure (residuals.measures) chooses others."
    ]


def _past_band(result: Terms) -> list[str]:
    past = {measure: max(each.n_past_band for each in models.values()) for measure, models in result.residuals.items()}
    if not past[worst := max(past, key=past.__getitem__)]:
        return []
    return [
        "A record counts at a period only within its usable band, which ends at its stated longest period, or else at "
        f"1/(1.25 × its high-pass corner). That leaves out up to {counted(past[worst], 'record')}, for "
        f"{measure_name(worst)}. They stay in residuals.parquet, with in_usable_band false."
    ]


def _uneven_weights(result: Terms, leads: dict[str, str]) -> list[str]:
    """Why a cloud of points can sit away from the ratio that the findings give."""
    for measure, model in leads.items():
        found = result.residuals[measure][model]
        if found.bias is not None and found.mean is not None and abs(found.bias - found.mean) > NOTICEABLE:
            return [
                "The ratios quoted weigh events and stations evenly. A few of them hold many of these records, so the "
                f"plain geometric mean differs: {number(math.exp(found.mean), 2)} for {measure_name(measure)} "
                f"against {result.models[model].phrase}."
            ]
    return []


def _in_paper_range(result: Terms) -> list[str]:
    found = {measure: models[PAPER_MODEL] for measure, models in result.residuals.items() if PAPER_MODEL in models}
    if not found:
        return []
    text = ["At 100 bar, Hanks & McGuire (1981) found about 85% of their records within a factor 2 of their model."]
    inside = {measure: each.paper_range for measure, each in found.items() if 0 < each.paper_range.n < each.n}
    measured = [_agreement(measure, each) for measure, each in inside.items() if each.bias_low is not None]
    if measured:
        text.append(f"Here, in their range of M 4 and up within 100 km, {'; '.join(measured)}.")
    elif inside:
        n = max(each.n for each in inside.values())
        text.append(
            f"Their range, M 4 and up within 100 km, holds {counted(n, 'record')} here, from too few events or "
            "stations to measure the bias."
        )
    return text
