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

VERDICTS = {"log_normal": "log-normal", "power_law": "power law", "undecided": "cannot tell"}
_POOR_FIT_P = 0.01


def findings(result: StressDrops) -> list[str]:
    if result.binned and len(result.groups) > 1:
        sentences = [_exponents_of_groups(result), _verdicts_of_groups(result), _medians_of_groups(result)]
    else:
        sentences = [_median(result), _verdict(result), _regression(result) if result.binned else _trend(result)]
    return [each for each in sentences if each] or [f"{counted(result.stress_drop[ALL].n, 'event')}: too few to fit."]


def method(result: StressDrops) -> list[str]:
    text = [
        "Caputo's power law and Hanks's log-normal are fitted by likelihood to the same events over the same range. "
        "The log-normal is preferred when it leads by 3 in log-likelihood. A very wide log-normal is a power law, so "
        "the power law is preferred when it leads by 3 over every log-normal with a log10 standard deviation up to "
        f"{result.widest_log10_sd:g}. Otherwise the data cannot tell. All intervals are 95%."
    ]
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
            f"MPa up. There α is {_alpha(tail)}, and the verdict is: {VERDICTS[tail['preferred']]}."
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
    if entry.log10_sd is None:
        return f"{text}; Hanks (1979) has {HANKS_MEDIAN_MPA:g} MPa."
    return (
        f"{text}, and the standard deviation of log10 is {number(entry.log10_sd, 2)}; Hanks (1979) has "
        f"{HANKS_MEDIAN_MPA:g} MPa and {HANKS_LOG10_SD:g}."
    )


def _verdict(result: StressDrops) -> str:
    if not (row := _comparison(result, "whole")):
        return ""
    span = f"From {number(row['lower_mpa'])}" + (
        " MPa up" if math.isnan(row["upper_mpa"]) else f" to {number(row['upper_mpa'])} MPa"
    )
    if row["preferred"] == "undecided":
        return f"{span} the data cannot tell a log-normal from Caputo's power law, whose α would be {_alpha(row)}."
    winner = row["preferred"]
    text = f"a log-normal fits better than Caputo's power law, by {number(row['log_normal_lead'])} in log-likelihood"
    if winner == "power_law":
        text = f"Caputo's power law, with an α of {_alpha(row)}, fits better than any plausible log-normal"
    poor = ", though it too fails a goodness-of-fit test" if row[f"{winner}_fit_p"] < _POOR_FIT_P else ""
    return f"{span} {text}{poor}."


def _comparison(result: StressDrops, name: str) -> dict[str, Any] | None:
    return next(iter(part_of(result.stress_drop_laws, group=ALL, range=name).to_dict("records")), None)


def _alpha(row: dict[str, Any]) -> str:
    return with_interval(row["alpha"], row["alpha_low"], row["alpha_high"], 2)


def _regression(result: StressDrops) -> str:
    if not result.estimates.get(ALL, "log_density_regression", "alpha"):
        return ""
    alpha = result.estimates.text(ALL, "log_density_regression", "alpha", 2)
    return f"Caputo's regression on the bins gives an α of {alpha}; he found −1 < α < 0."


def _trend(result: StressDrops) -> str:
    fit = result.estimates.get(ALL, "moment_trend", "slope")
    if fit is None or fit.low is None or fit.high is None:
        return ""
    trend = "shows no trend with"
    if max(fit.low, -fit.high) > 1e-9:
        trend = "rises with" if fit.low > 0 else "falls with"
    return f"Stress drop {trend} moment: the log-log slope is {result.estimates.text(ALL, 'moment_trend', 'slope', 2)}."


def _exponents_of_groups(result: StressDrops) -> str:
    alphas = [
        fit.estimate for name in result.groups if (fit := result.estimates.get(name, "log_density_regression", "alpha"))
    ]
    if not alphas:
        return ""
    inside = sum(CAPUTO_ALPHA_RANGE[0] < alpha < CAPUTO_ALPHA_RANGE[1] for alpha in alphas)
    return (
        f"Caputo's regression gives power-law exponents α from {number(min(alphas), 2)} to {number(max(alphas), 2)}, "
        f"and {inside} of {len(alphas)} lie within his −1 < α < 0; pooled, α is "
        f"{result.estimates.text(ALL, 'log_density_regression', 'alpha', 2)}."
    )


def _verdicts_of_groups(result: StressDrops) -> str:
    tally, total = Counter(result.stress_drop[name].preferred for name in result.groups), len(result.groups)
    if tally["undecided"] == total:
        return f"None of the {total} histograms can tell Caputo's power law from Hanks's log-normal."
    return (
        f"Of {total} histograms, the log-normal is preferred in {tally['log_normal']} and the power law in "
        f"{tally['power_law']}; {tally['undecided']} cannot tell."
    )


def _medians_of_groups(result: StressDrops) -> str:
    medians = [median for name in result.groups if (median := result.stress_drop[name].median_mpa)]
    if len(medians) < 2:
        return ""
    return (
        f"Their medians run from {number(min(medians), 2)} to {number(max(medians), 2)} MPa, where Hanks (1979) has "
        f"{HANKS_MEDIAN_MPA:g} MPa."
    )
