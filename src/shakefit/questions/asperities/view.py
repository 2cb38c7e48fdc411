"""Strain drop, asperities and slip against Trifunac (1997)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shakefit.core.phrases import counted
from shakefit.core.units import M_PER_KM
from shakefit.models.scholz import PRINTED_ALPHA
from shakefit.models.trifunac_1997.stresses import RMS_STRESS_MPA, STRAIN_DROP_INTERCEPT, STRAIN_DROP_SLOPE
from shakefit.questions.asperities.result import Asperities
from shakefit.questions.estimates import interval_holds
from shakefit.questions.result import Fit
from shakefit.report.blocks import Band, Equation, Figure, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import number, with_interval

_PAPER = "Trifunac (1997)"
_GROWTH = ("least_squares", "growth_power")
_PARAMETERS = {
    ("least_squares", "strain_drop_slope"): ("Eq 18, slope", STRAIN_DROP_SLOPE),
    ("least_squares", "strain_drop_intercept"): ("Eq 18, intercept (M0 in dyn·cm)", STRAIN_DROP_INTERCEPT),
    ("geometric_mean", "rms_stress_mpa"): ("σ̄, geometric mean (MPa)", RMS_STRESS_MPA),
    ("through_origin", "rms_stress_mpa"): ("σ̄, least squares through 0 (MPa)", RMS_STRESS_MPA),
    _GROWTH: ("Power of ln N in eq 19", 0.5),
}
_QUANTITIES = {
    "stress_mpa": "Stress drop used (MPa)",
    "static_stress_from_slip_mpa": "Static stress drop from slip, eq 14 (MPa)",
    "static_stress_from_moment_mpa": "Static stress drop from moment, eq 16 (MPa)",
    "strain_drop": "Strain drop",
    "apparent_stress_mpa": "Apparent stress, eq 22 (MPa)",
    "max_efficiency": "Largest seismic efficiency, eq 23",
    "asperities": "Asperities, N",
    "expected_peak_stress_mpa": "Expected peak stress for σ̄ = 10 MPa, eq 19 (MPa)",
}
_EQUATIONS = [
    Equation("Static stress drop", "σ = μ ū / (C0 W) = M0 / (C0 L W²)", f"{_PAPER}, eqs 14 and 16"),
    Equation("Strain drop", "log10(σ/μ) = −12.78 + 0.382 log10 M0 [dyn·cm]", f"{_PAPER}, eq 18", "For M 3 to 7."),
    Equation("Asperities", "E[σ] = σ̄ √(ln N),  N = max(WL / A0, 1)", f"{_PAPER}, eqs 19 and 25b"),
    Equation("Apparent stress", "σa = μ 10^(1.5 Ms + 11.8) / M0,  η ≤ 2 σa / σ", f"{_PAPER}, eqs 22 and 23"),
]


def view(result: Asperities) -> list[Section]:
    figures = [figure for figure in (_stress_figure(result), _slip_figure(result)) if figure]
    title = "Strain drop and asperities"
    comparisons = dict(_comparisons(result))
    # A catalog of ruptures opens with slip against length, and nothing opens with an extrapolation.
    findings = [sentence for sentence, in_range in comparisons.items() if in_range and result.kind != "ruptures"]
    text = [sentence for sentence in comparisons if sentence not in findings] + _text(result)
    return [Section(title, findings, text, figures, list(_tables(result)), _EQUATIONS)]


def _interval(fit: Fit, digits: int = 2) -> str:
    return with_interval(fit.estimate, fit.low, fit.high, digits)


def _comparisons(result: Asperities) -> Iterator[tuple[str, bool]]:
    """Each in words, and whether all its rows lie within Trifunac's range."""
    if strain := result.asperities.strain_drop:
        slope, outside = result.fits["least_squares", "strain_drop_slope"], strain.n - strain.n_in_paper_range
        verdict = "in line with" if interval_holds(slope, STRAIN_DROP_SLOPE) else "unlike"
        text = (
            f"Strain drop, the stress drop over the rigidity, goes as moment to the power {_interval(slope)}, "
            f"{verdict} the {STRAIN_DROP_SLOPE} of {_PAPER}."
        )
        yield text + _outside(outside, strain.n, "from 3 to 7"), not outside
    if rms := result.asperities.rms_stress:
        text = (
            f"If each stress drop is the largest among a fault's asperities, their rms stress is "
            f"{_interval(result.fits['geometric_mean', 'rms_stress_mpa'])} MPa, from {counted(rms.n, 'stress drop')}. "
            f"{_PAPER} has {RMS_STRESS_MPA:g} MPa."
        )
        if (growth := result.fits.get(_GROWTH)) and growth.high is not None and growth.high < 0:
            text += " His model does not fit, because stress drop falls with fault area where it should grow."
        yield text + _outside(rms.n - rms.n_in_paper_range, rms.n, "up to 8"), rms.n == rms.n_in_paper_range
    if slip := result.asperities.slip:
        ratio = result.fits.get(("geometric_mean", "slip_ratio"))
        text = (
            f"Slip is {_interval(ratio) if ratio else number(slip.ratio_to_trifunac, 2)} times that of {_PAPER} at the "
            f"same length, over the {counted(slip.n, 'rupture')} within his range of lengths."
        )
        yield text, True


def _outside(outside: int, rows: int, magnitudes: str) -> str:
    return f" His range of magnitudes, {magnitudes}, leaves out {outside:,} of these {rows:,} rows." if outside else ""


def _text(result: Asperities) -> list[str]:
    used, events = result.spectra, result.event_stresses
    if events is None:
        return []
    rigidity = "Trifunac's, which falls with magnitude" if used.rigidity == "paper" else "ρβ²"
    if result.kind == "ruptures":
        shape = "Trifunac's C0*" if used.shape_factor == "empirical" else f"that for '{used.shape_factor}'"
        basis = f"Strain drop is ū / (C0 W), where C0 is {shape}, and the rigidity μ is {rigidity}."
        if lacking := (~events["stress_is_published"]).sum():
            basis += f" In {counted(lacking, 'row')} with no stress drop of their own, it is μ times the strain drop."
    else:
        basis = (
            f"Strain drop is the stress drop over μ, which is {rigidity}. Fault areas come from the moment magnitude "
            f"through Trifunac's source-size model {used.size_model}."
        )
    text = [
        basis,
        f"{_PAPER} reads a stress drop as the largest of N asperities' stresses, whose rms is σ̄. It is fitted here to "
        f"earthquakes with room for two or more asperities of {used.asperity_area_km2:g} km². "
        "His σ is a peak stress read from strong-motion spectra, and a catalog's is an average over the fault, "
        "so a lower σ̄ is to be expected.",
    ]
    if from_slip := events["moment_source"].eq("slip_and_area").sum():
        text.append(f"The moment is μLWū in {counted(from_slip, 'row')}, so it shares the slip's error.")
    if without := (~events["energy_from_ms"]).sum():
        text.append(
            f"Apparent stress needs Ms, which is missing from {counted(without, 'row')}. The moment magnitude stands "
            "in, which makes σa/μ a constant: the efficiency then only mirrors the stress drop."
        )
    return text


def _refit_layers(line: pd.DataFrame, x: str) -> list[Layer]:
    return [
        Band(line[x], line["low"], line["high"]),
        Line(line[x], line["fitted"], "Refit, with its 95% band"),
        Line(line[x], line["paper"], _PAPER, colour=1, style="dashed"),
    ]


def _points(rows: pd.DataFrame, x: str, y: str) -> Points:
    rows = rows.dropna(subset=[x, y])
    return Points(
        rows[x], rows[y], "This catalog", names=rows["event_id"].fillna("").tolist() if "event_id" in rows else None
    )


def _stress_figure(result: Asperities) -> Figure | None:
    events, panels = result.event_stresses, []
    if events is None:
        return None
    if (line := result.strain_drop_line) is not None:
        layers = [_points(events, "moment_nm", "strain_drop"), *_refit_layers(line, "moment_nm")]
        panels.append(
            Panel("Moment (N·m)", "Strain drop, σ/μ", layers, title="Strain drop (eq 18)", x_log=True, y_log=True)
        )
    if (line := result.rms_stress_line) is not None:
        fitted = events[events["asperities"] >= line["asperities"].min()]
        layers = [_points(fitted, "asperities", "stress_mpa"), *_refit_layers(line, "asperities")]
        panels.append(
            Panel("Asperities, N", "Stress drop (MPa)", layers, title="Asperities (eq 19)", x_log=True, y_log=True)
        )
    caption = (
        "Self-similar earthquakes would lie level; Trifunac's model has them rise. His eq 18 rests on M 3 to 7, "
        "which is 10¹³ to 10²⁰ N·m, and is extrapolated beyond."
    )
    return Figure("asperities", "Strain drop and stress against size", caption, panels) if panels else None


def _slip_figure(result: Asperities) -> Figure | None:
    if (ruptures := result.slip_against_trifunac) is None:
        return None
    curves = result.source_size_models

    def layers(size: str) -> list[Layer]:
        models = enumerate(curves.groupby("size_model"), start=1)
        lines = [
            Line(curve[size], curve["slip_m"], f"Trifunac, model {name}", colour=at) for at, (name, curve) in models
        ]
        return [_points(ruptures, size, "slip_m"), *lines]

    lengths_km = pd.concat([ruptures["length_km"], curves["length_km"]])
    span_km = np.array([lengths_km.min(), lengths_km.max()])
    scholz = [
        Line(span_km, PRINTED_ALPHA["strike_slip"] * span_km * M_PER_KM, "Scholz, strike-slip", style="dashed"),
        Line(span_km, PRINTED_ALPHA["thrust"] * span_km * M_PER_KM, "Scholz, thrust", style="dotted"),
    ]
    panels = [Panel("Length (km)", "Mean slip (m)", [*layers("length_km"), *scholz], x_log=True, y_log=True)]
    if ruptures["width_km"].notna().any():
        panels.append(Panel("Width (km)", "Mean slip (m)", layers("width_km"), x_log=True, y_log=True))
    caption = (
        "The two papers disagree: see which the points follow. Trifunac's curves run from M 4 to 8 and come from "
        "strong-motion spectra, with an approximate attenuation A0(T); he takes his lengths as lower bounds."
    )
    return Figure("slip_trifunac_scholz", "Slip against size: Trifunac and Scholz", caption, panels)


def _tables(result: Asperities) -> Iterator[Table]:
    rows = [
        {"Parameter": name, "Refit (95%)": _interval(fit, 3), "Paper": printed, "Rows": fit.n}
        for key, (name, printed) in _PARAMETERS.items()
        if (fit := result.fits.get(key))
    ]
    if rows:
        yield (
            Table(
                "Refits beside Trifunac's values",
                pd.DataFrame(rows),
                "In the intervals, the rows of one event count as one.",
            )
        )
    if (spread := result.stress_summary) is not None:
        headers = {"quantity": "Quantity", "median": "Median", "p16": "16%", "p84": "84%", "n": "Rows"}
        frame = spread.replace({"quantity": _QUANTITIES})[list(headers)].rename(columns=headers)
        yield (Table("Stresses and efficiency", frame, "An efficiency above 1 bounds nothing.", "event_stresses"))
    curves = result.source_size_models
    size_model = result.spectra.size_model
    headers = {
        "magnitude": "Magnitude",
        "length_km": "Length (km)",
        "width_km": "Width (km)",
        "slip_m": "Mean slip (m)",
        "asperities": "Asperities, N",
        "rate_reduction": "Rate reduction, 1/N",
        "magnitude_frequency_slope": "Magnitude-frequency slope",
    }
    whole = curves.loc[(curves["size_model"] == size_model) & (curves["magnitude"] % 1 == 0), list(headers)]
    caption = "This is the paper's model, and not a fit. The slope is that of eq 24, before the reduction of eq 26."
    title = f"Trifunac's source-size model {size_model}"
    yield Table(title, whole.rename(columns=headers), caption, "source_size_models")
