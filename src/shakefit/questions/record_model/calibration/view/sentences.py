"""The calibration in sentences."""

from shakefit.core.phrases import counted
from shakefit.predictors import CALIBRATED, HELD_OUT
from shakefit.questions.record_model.calibration.phrases import listed
from shakefit.questions.record_model.calibration.result import (
    ESTIMATED,
    NO_TERMS,
    SPATIAL_TERMS,
    STATION_TERMS,
    UNFIXED,
    Calibration,
    CalibrationSummary,
    Fields,
    HeldOutScore,
    Ratio,
)
from shakefit.questions.record_model.settings import PARAMETERS, SPECTRAL_PARAMETERS, Parameter
from shakefit.questions.record_model.terms.result import ByMeasureAndModel
from shakefit.questions.record_model.view.names import is_published, measure_name, model_name
from shakefit.report.wording import ABSENT, percent, with_interval

TERM_WORDS = {NO_TERMS: "no terms", STATION_TERMS: "station terms", SPATIAL_TERMS: "station and spatial terms"}


def parameters_of(found: CalibrationSummary) -> dict[str, Parameter]:
    return SPECTRAL_PARAMETERS if found.parameters.site_varies_with_frequency else PARAMETERS


def ratio_words(found: Ratio | None) -> str:
    if found is None or found.ratio is None:
        return ABSENT
    return f"{found.ratio:.2f}" + (f" ({found.low:.2f} to {found.high:.2f})" if found.low and found.high else "")


def findings(found: CalibrationSummary, statistics: ByMeasureAndModel) -> list[str]:
    if (scores := found.held_out) is None:
        return []
    return [each for each in (_held_out(found, scores, statistics), _with_terms(scores)) if each]


def text(result: Calibration) -> list[str]:
    found = result.calibration
    paragraphs = [_estimates(result), _what_is_fixed(found), _method(found)]
    paragraphs += [_scoring(found.held_out, found)] if found.held_out else []
    paragraphs += [_spatial(result.fields)] if result.fields else []
    return [each for each in paragraphs if each]


def _held_out(found: CalibrationSummary, scores: HeldOutScore, statistics: ByMeasureAndModel) -> str:
    if HELD_OUT not in statistics.get(found.measure, {}):
        return ""
    sentence = (
        f"Hanks & McGuire's source model, refitted to this catalog, predicts {measure_name(found.measure)} of unseen "
        f"events within a factor 2 in {percent(statistics[found.measure][HELD_OUT].within_factor_2)} of "
        f"{counted(scores.n, 'record')}. "
    )
    ratio = scores.ratios.get(CALIBRATED, {}).get(NO_TERMS)
    if ratio and ratio.measures > 1 and scores.reference != CALIBRATED:
        return (
            f"{sentence}Over {ratio.measures} measures its rms error is {ratio_words(ratio)} times that of "
            f"{model_name(scores.reference)} with its mean bias removed."
        )
    sentence += f"Its rms error is {scores.rmse:.2f} in natural log"
    if not (published := {model: rmse for model, rmse in scores.rmse_without_bias.items() if is_published(model)}):
        return f"{sentence}."
    best = min(published, key=lambda model: published[model])
    return f"{sentence}, against {published[best]:.2f} for {best} with its mean bias removed."


def _with_terms(scores: HeldOutScore) -> str:
    ours = scores.ratios.get(CALIBRATED, {})
    if STATION_TERMS not in ours:
        return ""
    reference, both = model_name(scores.reference), SPATIAL_TERMS in ours
    sentence = (
        "With station terms learnt from the other events, the calibrated model's rms error is "
        f"{ratio_words(ours[STATION_TERMS])} times "
        + ("its error without them" if scores.reference == CALIBRATED else f"that of {reference} without them")
        + (f", and with spatial terms too it is {ratio_words(ours[SPATIAL_TERMS])} times." if both else ".")
    )
    if scores.reference == CALIBRATED:
        return sentence
    theirs = [ratio_words(each) for terms, each in scores.ratios[scores.reference].items() if terms != NO_TERMS]
    return f"{sentence} Given the same terms, {reference} reaches {listed(theirs)}."


def _estimates(result: Calibration) -> str:
    shown = {
        row["parameter"]: with_interval(row["estimate"], row["low"], row["high"], 2)
        for row in result.calibration_parameters.to_dict("records")
    }
    spectral = result.calibration.parameters.site_varies_with_frequency
    return (
        f"The refit has a stress drop Δσ of {shown['stress_drop_mpa']} MPa"
        f"{' at M 5 and a depth of 10 km' if spectral else ''}, a quality factor Q of {shown['quality_factor']} "
        f"at 1 Hz that rises as frequency to the power {shown['quality_exponent']}, and a decay κ near the site of "
        f"{shown['kappa_s']} s. "
    ) + (
        "That stress drop is a number within this model: another weighting of the records, or another crustal "
        "amplification, can move it by a factor 2 or more."
        if spectral
        else "The model has no crustal amplification, so its Δσ takes that up as well."
    )


def _what_is_fixed(found: CalibrationSummary) -> str:
    def having(wanted: str) -> str:
        return listed([f"the {parameters_of(found)[name].noun}" for name, is_ in found.status.items() if is_ == wanted])

    fixed, loose = having(ESTIMATED), having(UNFIXED)
    sentences = [f"The records determine {fixed}."] if fixed else []
    sentences += [f"Broad starting assumptions decide much of {loose}."] if loose else []
    return " ".join(sentences)


def _method(found: CalibrationSummary) -> str:
    def either(count: int, known: str, otherwise: str) -> str:
        mixed = f"{known} for {count:,} of them and {otherwise} for the rest"
        return {0: otherwise, found.n: known}.get(count, mixed)

    distance = either(found.rows_with_rupture_distance, "to the rupture", "to the hypocentre")
    site = either(found.rows_with_vs30, "the catalog's", "taken as 760 m/s")
    weights = "event and station effects" if found.weigh_by_station else "event effects"
    names = [measure_name(name) for name in found.measures]
    periods = [name.removeprefix("PSA at ").removesuffix(" s") for name in names if name.startswith("PSA")]
    names = [name for name in names if not name.startswith("PSA")] + [f"PSA at {listed(periods)} s"] * bool(periods)
    return (
        f"The Brune random-vibration (RVT) model was fitted to the {listed(names)} of {counted(found.n, 'recording')} "
        f"within {found.max_distance_km:g} km, weighted for {weights}. "
        + ("A record counts at a period only within its usable band. " if periods else "")
        + "The intervals allow for both event and station effects"
        + (", and for the correlation between measures" if len(found.measures) > 1 else "")
        + ". They take stations to be independent, and are too narrow where neighbouring stations share their errors. "
        f"Distance is {distance}. Vs30 is {site}."
    )


def _scoring(scores: HeldOutScore, found: CalibrationSummary) -> str:
    words = (
        f"To score it, events were dealt into up to {scores.folds} groups, and each group was predicted from a fit "
        f"to the others. With no event or station term, the rms error in {measure_name(found.measure)} is "
        f"{scores.rmse:.2f} in natural log."
    )
    if others := [f"{model_name(model)} has {rmse:.2f}" for model, rmse in scores.rmse_without_bias.items()]:
        words += f" On the same records and with its own mean bias removed, {listed(others)}."
    if found.station_parameters is None:
        return f"{words} No station recorded two events, so there are no station terms to predict with."
    return (
        f"{words} A station's term is how far its records of the other events lay above the model. Any model can be "
        "given such terms, so what they gain is no credit to the physics."
    )


def _spatial(fields: Fields) -> str:
    words = (
        "The spatial terms are two smooth fields. The source field is what neighbouring hypocentres share at all "
        "stations, and the path field is what they share at one station. Each group of events held out is predicted "
        "with sizes and lengths of the fields that were estimated from the other events."
    )
    if fields.unlocated_events:
        words += (
            f" There are no coordinates for {counted(fields.unlocated_events, 'event')}, so no field applies there."
        )
    return words
