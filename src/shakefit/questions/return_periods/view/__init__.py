"""Return periods of rms acceleration."""

from collections.abc import Iterator

from shakefit.models.caputo import PRINTED_K_CGS
from shakefit.questions.return_periods.model import ring_area_km2
from shakefit.questions.return_periods.result import Hazard, ReturnPeriodsResult
from shakefit.questions.return_periods.view.figures import figures
from shakefit.questions.return_periods.view.tables import tables
from shakefit.report.blocks import Equation, Section
from shakefit.report.wording import number, with_interval

_SOURCE = "Caputo (1980)"
_EQUATIONS = [
    Equation(
        "Earthquakes a year, by source radius l and stress drop p",
        "D l^(−ν) p^(α−1) dl dp,   ν = 1 + 3b/1.5",
        f"{_SOURCE}, eqs 1 and 2",
        "D sets the number of earthquakes, ν and α are the exponents of size and stress drop, and b is the b-value. "
        "Magnitudes follow from the moment (16/7) p l³, as the paper does not give the constants of its own relation.",
    ),
    Equation(
        "The rms acceleration a at the distance R",
        "a = K p √l / R^1.5,   K = 0.52 √(Q/π) / ρ",
        f"{_SOURCE}, eq 5",
        "All is in cgs units. For a density ρ of 2.8 g/cm³ and a quality factor Q of 300, K is 1.815. The paper prints "
        "1.02, which has π outside the root.",
    ),
    Equation(
        "The yearly rate n at which a point source exceeds a",
        "n = D p2^α l2^(1−ν) / (ν−1) · [−1/α + (2ν−2) a*^α / (α (2ν+α−2)) + a*^(2−2ν) / (2ν+α−2)]",
        f"{_SOURCE}, eq 7",
        "Stress drops run from p1 to p2, and radii from l1 to l2. a* is a divided by the acceleration of the largest "
        "source, that of p2 and l2. The formula holds where a is above the accelerations of the sources (p1, l2) and "
        "(p2, l1). A ring's rate is the mean of this over its area.",
    ),
]


def view(result: ReturnPeriodsResult) -> list[Section]:
    findings, text = list(_findings(result.hazard)), list(_text(result))
    return [Section("Return periods", findings, text, figures(result), tables(result), _EQUATIONS)]


def _findings(hazard: Hazard) -> Iterator[str]:
    level = f"A root-mean-square (rms) acceleration of {hazard.a_rms_cm_s2:g} cm/s²"
    if hazard.rate_per_year > 0:
        chance = hazard.exceedance_probability
        band = hazard.return_period_low_years, hazard.return_period_high_years
        how_often = f"once in {with_interval(hazard.return_period_years, *band)} years"
        if hazard.rate_per_year > 1:
            high, low = (years and 1 / years for years in band)
            how_often = f"{with_interval(hazard.rate_per_year, low, high)} times a year"
        least = (
            "" if hazard.min_magnitude is None else f" by earthquakes of magnitude {hazard.min_magnitude:g} and above"
        )
        yield (
            f"{level} is exceeded {how_often}{least}. That is a chance of "
            f"{'over 99' if chance > 0.99 else number(100 * chance, 2)}% in {hazard.exposure_years:g} years."
        )
    else:
        yield f"{level} is never reached: the largest source gives {number(hazard.largest_a_rms_cm_s2)} cm/s²."
    if levels := [each for each in hazard.design_levels if each.a_rms_cm_s2 is not None]:
        middle = levels[len(levels) // 2]
        value = with_interval(middle.a_rms_cm_s2, middle.a_rms_low_cm_s2, middle.a_rms_high_cm_s2)
        yield f"The rms acceleration that is exceeded once in {middle.return_period_years:,g} years is {value} cm/s²."
    if hazard.printed_k_return_period_years is not None:
        yield (
            f"Caputo misprints a constant of his formula for acceleration as {PRINTED_K_CGS}, where it works out at "
            f"{hazard.k_cgs:.3f}. The misprint would give {hazard.a_rms_cm_s2:g} cm/s² a return period of "
            f"{number(hazard.printed_k_return_period_years)} years."
        )


def _text(result: ReturnPeriodsResult) -> Iterator[str]:
    hazard, entry = result.hazard, result.model.entry
    if entry.distance_km:
        source = f"a point {entry.distance_km:g} km from the site"
    else:
        shape = "a ring" if entry.sector_deg == 360 else f"a {entry.sector_deg:g}° sector of a ring"
        source = (
            f"{shape} {entry.inner_radius_km:g} to {entry.outer_radius_km:g} km from the site "
            f"({number(ring_area_km2(entry))} km²), over which they are spread evenly"
        )
    depth = f", at a depth of {entry.depth_km:g} km" if entry.depth_km else ""
    yield (
        f"The earthquakes come from {source}{depth}. Their sizes and stress drops follow independent power laws, and "
        "each gives exactly the model's rms acceleration. With no scatter of ground motion and no site response, this "
        "is no substitute for a full hazard analysis."
    )
    if "printed_k_rate_per_year" in result.hazard_curve:
        yield (
            "The constant K turns a source's size and stress drop into acceleration. For Caputo's density and "
            f"attenuation it is {hazard.k_cgs:.3f} in cgs units, and the {PRINTED_K_CGS} that he prints comes of "
            "leaving π outside a square root. His return period of 17 years for California follows only from "
            f"{hazard.k_cgs:.3f}, and the example of his Fig 2 only from {PRINTED_K_CGS}."
        )
