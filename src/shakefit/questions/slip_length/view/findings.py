"""The slip-length results in sentences."""

from shakefit.core.phrases import counted
from shakefit.models.scholz import PRINTED_ALPHA
from shakefit.questions.estimates import interval_holds
from shakefit.questions.result import ALL
from shakefit.questions.slip_length.result import SlipLength
from shakefit.questions.slip_length.view.shown import ALPHA_SCALE, words
from shakefit.questions.source_rows import part_of
from shakefit.report.wording import number

_SIGNIFICANCE = 0.05
_VERDICTS = {
    "l_model": "Length predicts slip better than width does",
    "w_model": "Width predicts slip better than length does",
    "undecided": "The data cannot tell whether length or width predicts slip better",
}


def findings(result: SlipLength) -> list[str]:
    if not result.fitted:
        return [
            f"Slip and length are both known in {counted(result.scaling[ALL].n, 'row')}, too few earthquakes to fit."
        ]
    return [sentence for sentence in (_proportion(result), _slope(result), _length_or_width(result)) if sentence]


def method(result: SlipLength) -> list[str]:
    text = [
        "Scholz (1982) found that the mean slip ū of large earthquakes is proportional to their length, ū = αL, and "
        "named no fitting method. Least squares through the origin is led by the longest ruptures; the geometric mean "
        "of ū/L gives each row the same weight. An α of 1 cm per km is 10⁻⁵. All intervals are 95%."
    ]
    rows, events = result.scaling[ALL].n, result.scaling[ALL].events
    if events < rows:
        text.append(
            f"The {rows:,} rows describe {counted(events, 'earthquake')}, so intervals are clustered by earthquake, "
            "and each earthquake counts once when length is weighed against width."
        )
    if from_magnitude := result.rupture_scaling["moment_from_magnitude"].sum():
        text.append(f"In {counted(from_magnitude, 'row')} the moment comes from the magnitude, read as Mw.")
    return text


def models(result: SlipLength) -> list[str]:
    text = [
        "The same slip can come about in two ways. In the L model the dynamic stress drop is constant and a point "
        "slips until healing arrives from the fault's ends. In the W model healing comes from its base, so a long "
        "rupture has a short rise time and needs a high stress drop. Where L is below 2W the two hardly differ."
    ]
    if result.fitted:
        stresses = "; ".join(
            f"{result.estimates.text(name, 'geometric_mean', 'dynamic_stress_drop_mpa', 2)} MPa for {_ruptures(name)}"
            for name in list(_printed(result)) or result.fitted[:1]
        )
        text.append(
            f"The L model's dynamic stress drop is {stresses}. Scholz has 0.75 for strike-slip, 1.2 for thrust."
        )
    return text


def _printed(result: SlipLength) -> dict[str, float]:
    return {name: alpha for name, alpha in PRINTED_ALPHA.items() if name in result.fitted}


def _ruptures(group: str) -> str:
    return "all ruptures" if group == ALL else words(group)


def _proportion(result: SlipLength) -> str:
    def alpha(name: str) -> str:
        return result.estimates.text(name, "geometric_mean", "alpha", scale=ALPHA_SCALE)

    if not (scholz := _printed(result)):
        printed = " and ".join(f"{value * ALPHA_SCALE:g} for {words(name)}" for name, value in PRINTED_ALPHA.items())
        return f"Mean slip is {alpha(ALL)} cm per km of length (geometric mean), where Scholz (1982) has {printed}."
    refits = " and ".join(f"{alpha(name)} for {words(name)}" for name in scholz)
    printed = " and ".join(f"{value * ALPHA_SCALE:g}" for value in scholz.values())
    return (
        f"Mean slip in cm per km of length is {refits} ruptures (geometric means), where Scholz (1982) has {printed}."
    )


def _slope(result: SlipLength) -> str:
    entry = result.scaling[ALL]
    if entry.slope is None or entry.slope_one_p is None:
        return ""
    verdict = "which is consistent with his proportion"
    if entry.slope_one_p < _SIGNIFICANCE:
        verdict = f"so slip grows {'more slowly' if entry.slope < 1 else 'faster'} than in proportion to length"
        both = result.estimates.get(ALL, "errors_in_both", "slope")
        if both and interval_holds(both, 1):
            verdict += f", unless errors in length explain it (allowing for them gives {number(both.estimate)})"
    slope = result.estimates.text(ALL, "free_slope", "slope", 2)
    return f"Over all {counted(entry.events, 'earthquake')} the slope of log slip on log length is {slope}, {verdict}."


def _length_or_width(result: SlipLength) -> str:
    scores = part_of(result.length_or_width, group=ALL)
    if scores.empty:
        return ""
    factor = 10 ** scores.set_index("model")["held_out_rms_log10"]
    return (
        f"{_VERDICTS[result.scaling[ALL].preferred]}: an earthquake left out of the fit is missed by a factor of "
        f"{number(factor['l_model'])} (rms) from its length and {number(factor['w_model'])} from its width."
    )
