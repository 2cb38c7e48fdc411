"""The slip-length results in sentences."""

from shakefit.core.phrases import counted
from shakefit.models.scholz import PRINTED_ALPHA
from shakefit.models.shaw import CROSSOVER_ASPECT_RATIO
from shakefit.questions.estimates import interval_holds
from shakefit.questions.result import ALL
from shakefit.questions.slip_length.result import SlipLength
from shakefit.questions.slip_length.view.shown import ALPHA_SCALE, LAWS, factor, words
from shakefit.questions.source_rows import part_of
from shakefit.report.wording import number

_SIGNIFICANCE = 0.05
_LENGTH_OR_WIDTH = {
    "l_model": "Length predicts slip better than width does.",
    "w_model": "Width predicts slip better than length does.",
    "undecided": "These data cannot tell whether length or width predicts slip better.",
}
_GROWTH = {
    "keeps_growing": "Slip keeps growing on long ruptures",
    "levels_off": "Slip levels off on long ruptures",
    "undecided": "These data cannot tell whether slip keeps growing on long ruptures or levels off",
}


def findings(result: SlipLength) -> list[str]:
    if not result.fitted:
        return _too_few(result)
    sentences = (_proportion(result), _slope(result), _growth(result), _ranking(result), _between_models(result))
    return [sentence for sentence in sentences if sentence]


def method(result: SlipLength) -> list[str]:
    text = [
        "Scholz (1982) found that the mean slip ū of a large earthquake is a fixed share α of its length L, so that "
        "ū = αL. He named no fitting method, so two are shown. Least squares through the origin estimates the mean of "
        "ū/L and is led by the longest ruptures. The geometric mean of ū/L gives each row the same weight. An α of "
        "10⁻⁵ is 1 cm of slip per km of length, and numbers in brackets are 95% intervals."
    ]
    rows, events = result.scaling[ALL].n, result.scaling[ALL].events
    if events < rows:
        text.append(
            f"The {rows:,} rows describe {counted(events, 'earthquake')}. The intervals allow for rows of one "
            "earthquake not being independent, and each earthquake counts once when laws are compared."
        )
    if result.length_or_width is not None:
        text.append(_LENGTH_OR_WIDTH[result.scaling[ALL].preferred])
    if from_magnitude := result.rupture_scaling["moment_from_magnitude"].sum():
        text.append(f"In {counted(from_magnitude, 'row')} the moment comes from the magnitude, which is read as Mw.")
    return text


def laws(result: SlipLength) -> list[str]:
    text = [
        "Four laws give the mean slip ū from the length L and the width W, each with one constant that is refitted "
        "here. Slip never stops growing with length in Scholz's L model (ū ∝ L) or in Shaw's square-root law "
        "(ū ∝ √(LW)). It levels off in Shaw's law of constant stress drop, and does not depend on length in Scholz's "
        "W model (ū ∝ W). Short ruptures cannot show a levelling off, so that verdict rests only on those more than "
        f"{CROSSOVER_ASPECT_RATIO:.1f} times as long as they are wide, where Shaw's two laws part."
    ]
    if result.assumed_width_km:
        text.append(
            f"The catalog gives no widths, so every rupture is taken to be {result.assumed_width_km:.3g} km wide. "
            "That suits large strike-slip earthquakes in the crust, and is too narrow for subduction zones."
        )
    return text


def models(result: SlipLength) -> list[str]:
    text = [
        "The same slip can come about in two ways. In the L model the dynamic stress drop is constant, and a point "
        "slips until healing arrives from the fault's ends. In the W model healing comes from its base, so a long "
        "rupture has a short rise time and needs a high stress drop. The two hardly differ where a rupture is less "
        "than twice as long as it is wide."
    ]
    if result.fitted:
        stresses = " and ".join(
            f"{result.estimates.text(name, 'geometric_mean', 'dynamic_stress_drop_mpa', 2)} MPa for {words(name)} "
            "ruptures"
            for name in list(_printed(result)) or result.fitted[:1]
        )
        text.append(
            f"The L model's dynamic stress drop is {stresses}. Scholz has 0.75 MPa for strike-slip ruptures and "
            "1.2 MPa for thrusts."
        )
    return text


def _printed(result: SlipLength) -> dict[str, float]:
    return {name: alpha for name, alpha in PRINTED_ALPHA.items() if name in result.fitted}


def _too_few(result: SlipLength) -> list[str]:
    rows, events = result.rupture_scaling.dropna(subset="slip_per_length"), result.scaling[ALL].events
    too_few = f"Slip and length are both known for {counted(events, 'earthquake')}, which is too few to fit a law."
    if len(rows) != 1:
        return [too_few]
    row = rows.iloc[0]
    return [
        f"The rupture of {row['earthquake']} is {number(row['length_km'])} km long and has a mean slip of "
        f"{number(row['slip_m'])} m, which is {number(row['slip_per_length'] * ALPHA_SCALE)} cm per km of length.",
        too_few,
    ]


def _proportion(result: SlipLength) -> str:
    def alpha(name: str) -> str:
        return f"{result.estimates.text(name, 'geometric_mean', 'alpha', scale=ALPHA_SCALE)} cm"

    if not (scholz := _printed(result)):
        printed = " and ".join(f"{each * ALPHA_SCALE:g} cm for {words(name)}" for name, each in PRINTED_ALPHA.items())
        return f"For each km of its length, a typical rupture slips {alpha(ALL)}, where Scholz (1982) has {printed}."
    refits = " and ".join(f"a typical {words(name)} rupture slips {alpha(name)}" for name in scholz)
    printed = " and ".join(f"{value * ALPHA_SCALE:g} cm" for value in scholz.values())
    return f"For each km of its length, {refits}, where Scholz (1982) has {printed}."


def _slope(result: SlipLength) -> str:
    entry = result.scaling[ALL]
    if entry.slope is None or entry.slope_one_p is None:
        return ""
    verdict = "which is consistent with his power of 1"
    if entry.slope_one_p < _SIGNIFICANCE:
        verdict = f"which is {'below' if entry.slope < 1 else 'above'} his power of 1"
        both = result.estimates.get(ALL, "errors_in_both", "slope")
        if both and interval_holds(both, 1):
            allowing = result.estimates.text(ALL, "errors_in_both", "slope", 2)
            verdict += f", though it becomes {allowing} if the lengths are taken to have errors too"
    slope = result.estimates.text(ALL, "free_slope", "slope", 2)
    return f"Over all {counted(entry.events, 'earthquake')}, slip goes as length to the power {slope}, {verdict}."


def _growth(result: SlipLength) -> str:
    if result.slip_laws is None:
        return ""
    growth = result.slip_growth[ALL]
    long = f"more than {CROSSOVER_ASPECT_RATIO:.1f} times as long as wide"
    if result.assumed_width_km:
        long = f"longer than {CROSSOVER_ASPECT_RATIO * result.assumed_width_km:.0f} km"
    if growth.length_power is None:
        return f"{_GROWTH['undecided']}, because too few different ruptures ({growth.long_events:,}) are {long}."
    return (
        f"{_GROWTH[growth.verdict]}: among the {growth.long_events:,} that are {long}, slip at a given width goes as "
        f"length to the power {result.estimates.text(ALL, 'long_ruptures', 'length_power', 2)}, where levelling off "
        f"would give {number(growth.levelling_power, 2)} or less and steady growth 0.5 or more."
    )


def _ranking(result: SlipLength) -> str:
    if (ranking := part_of(result.slip_laws, group=ALL)).empty:
        return ""
    best, *rivals = ranking.loc[~ranking["worse_than_best"], "law"]
    others = "and the other three do clearly worse"
    if len(rivals) == len(ranking) - 1:
        others = "but none of the other three does clearly worse"
    elif rivals:
        others = f"but {' and '.join(LAWS[name] for name in rivals)} {'are' if rivals[1:] else 'is'} not clearly worse"
    miss = factor(result.estimates.by_group[ALL][best, "held_out_rms_log10"])
    return (
        f"Of four laws, {LAWS[best]} best predicts the slip of an earthquake left out of the fit, typically missing it "
        f"by a factor of {miss}, {others}."
    )


def _between_models(result: SlipLength) -> str:
    slip, length = (result.estimates.get(ALL, "between_models", f"{name}_log10_sd") for name in ("slip", "length"))
    if slip is None or length is None:
        return ""
    return (
        f"For the {slip.n:,} earthquakes with several models, those models scatter by a factor of {factor(slip)} in "
        f"mean slip and {factor(length)} in length, which is the error of one measurement."
    )
