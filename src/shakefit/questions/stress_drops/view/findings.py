"""The stress-drop results in sentences."""

import math
from collections import Counter
from typing import Any

from shakefit.core.phrases import counted
from shakefit.models.stress_conventions import CAPUTO_ALPHA_RANGE, HANKS_LOG10_SD, HANKS_MEDIAN_MPA
from shakefit.questions.result import ALL
from shakefit.questions.source_rows import part_of
from shakefit.questions.stress_drops.result import StressDrops
from shakefit.report.wording import number, with_interval

VERDICTS = {"log_normal": "log-normal", "power_law": "power law", "undecided": "cannot tell", "neither": "neither fits"}
_TAIL_VERDICTS = {
    "log_normal": "a log-normal fits better",
    "power_law": "the power law fits better",
    "undecided": "the data cannot tell the two laws apart",
    "neither": "neither law fits",
}
_POOR_FIT_P = 0.05


def findings(result: StressDrops) -> list[str]:
    if result.binned and len(result.groups) > 1:
        sentences = [_exponents_of_groups(result), _verdicts_of_groups(result), _medians_of_groups(result)]
    else:
        trends = [_regression(result)] if result.binned else [_trend(result, "moment"), _trend(result, "depth")]
        sentences = [_median(result), _verdict(result), _scatter(result), *trends]
    too_few = f"The catalog has {counted(result.stress_drop[ALL].n, 'stress drop')}, too few to fit."
    return [each for each in sentences if each] or [too_few]


def method(result: StressDrops) -> list[str]:
    text = [
        "Caputo's power law and Hanks's log-normal are fitted by likelihood to the same events over the same range. "
        "The log-normal is preferred when it leads by 3 in log-likelihood. A very wide log-normal is a power law, so "
        "the power law is preferred when it leads by 3 over every log-normal with a log10 standard deviation up to "
        f"{result.widest_log10_sd:g}. Otherwise the data cannot tell. If both laws fail their tests of fit at 5%, "
        "neither fits, whichever leads. All intervals are 95%."
    ]
    if result.stress_drop[ALL].measurement_error_log10:
        text.append(
            "Each law describes the true stress drops, between two ends that are fitted with it, and is blurred by the "
            "measurement error before it is set against the catalog. The figures draw the blurred laws. The errors are "
            "taken as normal in log10, and as independent of one another. Caputo's regression ignores them, so its α "
            "has no interval."
        )
    if not result.binned:
        text.append("The α of Caputo's regression has no interval, because its bins are drawn from these very values.")
    if result.binned:
        text.append(
            "A power law has no likelihood in a bin that starts at 0, so such a bin enters the comparison only if "
            "stress_drops.lower_bound_mpa says where it really starts. Caputo's own regression, of log density on log "
            "bin centre, uses every bin but depends on where they were drawn. Medians are those of a log-normal "
            "fitted to every bin."
        )
        if len(result.groups) > 1:
            text.append(f"In '{ALL}' the histograms share one law, and each keeps its own bins and total.")
    elif tail := _comparison(result, "tail"):
        text.append(
            f"The tail nearest to a power law holds the {counted(tail['n'], 'event')} from {number(tail['lower_mpa'])} "
            f"MPa up. There α is {_alpha(tail)}, and {_TAIL_VERDICTS[tail['preferred']]}. That α has no interval, "
            "because the tail was chosen for how well it fits."
        )
    return [*text, _convention(result)]


def _convention(result: StressDrops) -> str:
    used = result.conventions

    def pair(k: float | None, velocity_km_s: float | None) -> str:
        beta = f"β = {velocity_km_s:.3g} km/s" if velocity_km_s else "an unknown β"
        return f"{f'k = {k:.3g}' if k else 'an unknown k'} and {beta}"

    text = f"The catalog's stress drops use {pair(used.source_k, used.source_velocity_km_s)}."
    if implied := used.implied_k_beta_km_s:
        text += f" With its moments and corner frequencies they imply kβ = {number(implied)} km/s."
    if used.factor != 1:
        text += (
            f" On this page they are multiplied by {number(used.factor)}, which converts them to "
            f"{pair(used.k, used.velocity_km_s)}."
        )
    if (rows := result.event_stress_drops) is not None:
        if derived := rows["stress_drop_from_spectrum"].sum():
            text += f" In {counted(derived, 'row')} they were worked out here from the moment and corner frequency."
        if derived := rows["moment_from_magnitude"].sum():
            text += f" In {counted(derived, 'row')} the moment comes from the magnitude, read as Mw."
    return f"{text} A stress drop goes as (kβ)⁻³, so catalogs compare only in one convention."


def _median(result: StressDrops) -> str:
    entry = result.stress_drop[ALL]
    if entry.median_mpa is None:
        return ""
    median = result.estimates.text(ALL, result.median_method, "median_mpa")
    text = f"The median stress drop of {counted(entry.n, 'event')} is {median} MPa"
    if entry.median_brune_mpa and not math.isclose(entry.median_brune_mpa, entry.median_mpa, rel_tol=0.02):
        text += f", or {number(entry.median_brune_mpa)} MPa with Brune's k"
    return f"{text}. Hanks (1979) suggests {HANKS_MEDIAN_MPA:g} MPa."


def _scatter(result: StressDrops) -> str:
    entry = result.stress_drop[ALL]
    if entry.log10_sd is None:
        return ""
    text = (
        f"Stress drops scatter with a standard deviation of {result.estimates.text(ALL, 'log_normal', 'log10_sd', 2)}"
    )
    text += " in log10"
    if entry.log10_sd_without_error is not None:
        text = (
            f"With the measurement error of {number(entry.measurement_error_log10, 2)} taken out, stress drops scatter "
            f"with a standard deviation of {result.estimates.text(ALL, 'without_error', 'log10_sd', 2)} in log10, "
            f"against {number(entry.log10_sd, 2)} as measured"
        )
    return f"{text}. Hanks (1979) suggests {HANKS_LOG10_SD:g}."


def _verdict(result: StressDrops) -> str:
    if not (row := _comparison(result, "whole")):
        return ""
    through_error, winner = result.stress_drop[ALL].measurement_error_log10, row["preferred"]
    span = f"from {number(row['lower_mpa'])}" + (
        " MPa up" if math.isnan(row["upper_mpa"]) else f" to {number(row['upper_mpa'])} MPa"
    )
    where = f"Allowing for the measurement error, {span}" if through_error else span[0].upper() + span[1:]
    if winner == "neither":
        advice = " If these values have a measurement error, state it as stress_drops.measurement_error_log10."
        return (
            f"{where}, neither a log-normal nor Caputo's power law fits: both fail their tests of fit."
            f"{'' if through_error or result.binned else advice}"
        )
    if winner == "undecided":
        return (
            f"{where}, the data cannot tell a log-normal from Caputo's power law, whose exponent α would be "
            f"{_alpha(row)}."
        )
    text = f"a log-normal fits better than Caputo's power law, by {number(row['log_normal_lead'])} in log-likelihood"
    if winner == "power_law":
        text = f"Caputo's power law, with an exponent α of {_alpha(row)}, fits better than any plausible log-normal"
    poor = ", though it fails its own test of fit" if row[f"{winner}_fit_p"] < _POOR_FIT_P else ""
    return f"{where}, {text}{poor}."


def _comparison(result: StressDrops, name: str) -> dict[str, Any] | None:
    return next(iter(part_of(result.stress_drop_laws, group=ALL, range=name).to_dict("records")), None)


def _alpha(row: dict[str, Any]) -> str:
    return with_interval(row["alpha"], row["alpha_low"], row["alpha_high"], 2)


def _regression(result: StressDrops) -> str:
    if not result.estimates.get(ALL, "log_density_regression", "alpha"):
        return ""
    alpha = result.estimates.text(ALL, "log_density_regression", "alpha", 2)
    return f"Caputo's regression on the bins gives a power-law exponent α of {alpha}. He found values from −1 to 0."


def _trend(result: StressDrops, name: str) -> str:
    fit = result.estimates.get(ALL, f"{name}_trend", "slope")
    if fit is None or fit.low is None or fit.high is None:
        return ""
    trend = "shows no clear trend with"
    if max(fit.low, -fit.high) > 1e-9:
        trend = "rises with" if fit.low > 0 else "falls with"
    slope, step = (
        with_interval(fit.estimate, fit.low, fit.high, 2),
        "tenfold rise in moment" if name == "moment" else "km",
    )
    return f"Stress drop {trend} {name}: its log10 changes by {slope} for each {step}."


def _exponents_of_groups(result: StressDrops) -> str:
    alphas = [
        fit.estimate for name in result.groups if (fit := result.estimates.get(name, "log_density_regression", "alpha"))
    ]
    if not alphas:
        return ""
    inside = sum(CAPUTO_ALPHA_RANGE[0] < alpha < CAPUTO_ALPHA_RANGE[1] for alpha in alphas)
    return (
        "In Caputo's (1980) power law, a stress drop Δσ occurs in proportion to Δσ^(α−1), with α from −1 to 0. His "
        f"regression puts α in that range for {inside} of these {len(alphas)} histograms: it runs from "
        f"{number(min(alphas), 2)} to {number(max(alphas), 2)}, and with all of them pooled it is "
        f"{result.estimates.text(ALL, 'log_density_regression', 'alpha', 2)}."
    )


def _verdicts_of_groups(result: StressDrops) -> str:
    tally, total = Counter(result.stress_drop[name].preferred for name in result.groups), len(result.groups)
    if tally["undecided"] == total:
        return f"None of the {total} histograms can tell Caputo's power law from Hanks's log-normal."
    return (
        f"Of {total} histograms, the log-normal is preferred in {tally['log_normal']} and the power law in "
        f"{tally['power_law']}. Neither law fits in {tally['neither']}, and {tally['undecided']} cannot tell them "
        "apart."
    )


def _medians_of_groups(result: StressDrops) -> str:
    medians = [median for name in result.groups if (median := result.stress_drop[name].median_mpa)]
    if len(medians) < 2:
        return ""
    return (
        f"The histograms' median stress drops run from {number(min(medians), 2)} to {number(max(medians), 2)} MPa, "
        f"where Hanks (1979) suggests {HANKS_MEDIAN_MPA:g} MPa."
    )
