"""Published PGA models, through pyGMM."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from shakefit.core.arrays import BoolArray, FloatArray
from shakefit.core.measures import PGA, Measure
from shakefit.core.units import GRAVITY_CM_S2
from shakefit.predictors.predictor import Prediction, Predictor, Remark
from shakefit.predictors.published import LONG_NAMES
from shakefit.predictors.records import Records, first_known

MECHANISMS = {"strike_slip": "SS", "normal": "NS", "thrust": "RS"}
DIPS_DEG = {"SS": 90.0, "NS": 50.0, "RS": 45.0, "U": 90.0}
ASSUMED_DEPTH_KM = 10.0
LIMITED = {"mag": "magnitude", "dist_jb": "Joyner-Boore distance", "dist_rup": "rupture distance", "v_s30": "Vs30"}
UNCONDITIONAL = {
    "dip": "dip is 90° for strike-slip, 50° for normal and 45° for thrust faults",
    "dist_x": "every site is on the footwall, with Rx = −Rjb",
    "region": "the region is the model's default",
    "depth_1_0": "basin depths follow from Vs30",
    "depth_tor": "the rupture's top and width follow from the magnitude",
}


class PygmmModel(Predictor):
    citation, columns = "Through pyGMM", ("closest_km", "magnitude")

    def predict(self, records: Records, measures: Sequence[Measure]) -> Prediction:
        model = _pga_only(LONG_NAMES[self.name])
        inputs = {parameter.name: parameter for parameter in model.PARAMS}
        unknown_mechanism = "U" if "U" in getattr(inputs.get("mechanism"), "options", ()) else "SS"
        scenarios, assumed = _scenarios(records, unknown_mechanism, self.settings.residuals.assumed_vs30_m_s)
        wanted = ~np.any(list(self.lacking(records).values()), axis=0)
        if PGA in records.measures:  # pyGMM is slow, so in a catalog it is spared the rows with nothing to compare.
            wanted &= records.has(PGA)
        # A hypocentre's depth is passed only where it is required: the others derive a consistent one themselves.
        used = [key for key in scenarios if key in inputs and (key != "depth_hyp" or inputs[key].required)]
        scenarios, pga_cm_s2 = scenarios.loc[wanted, used], np.full(len(records), np.nan)
        pga_cm_s2[wanted] = GRAVITY_CM_S2 * _pga_g(model, scenarios)
        assumptions = [
            Remark(words, count, len(scenarios))
            for key, (rows, words) in assumed.items()
            if key in used and (count := int((rows & wanted).sum()))
        ]
        assumptions += [Remark(words) for key, words in UNCONDITIONAL.items() if key in inputs]
        return Prediction({PGA: pga_cm_s2}, assumptions=assumptions, extrapolations=_extrapolations(inputs, scenarios))


def _scenarios(
    records: Records, unknown_mechanism: str, assumed_vs30_m_s: float
) -> tuple[pd.DataFrame, dict[str, tuple[BoolArray, str]]]:
    """pyGMM's inputs for every row, and for each input the rows where it is assumed."""
    depth_km = np.maximum(first_known(records.depth_km, ASSUMED_DEPTH_KM), 0)
    surface_km = first_known(records.epicentral_km, np.sqrt(np.maximum(records.hypocentral_km**2 - depth_km**2, 0)))
    joyner_boore_km = first_known(records.joyner_boore_km, np.fmin(surface_km, records.rupture_km))
    codes = records.table.reindex(columns=["mechanism"])["mechanism"].astype(object).map(MECHANISMS)
    mechanism = codes.astype(object).fillna(unknown_mechanism)
    scenarios = pd.DataFrame(
        {
            "mag": records.magnitude,
            "dist_jb": joyner_boore_km,
            "dist_rup": records.closest_km,
            "dist_x": -joyner_boore_km,
            "depth_hyp": depth_km,
            "v_s30": first_known(records.vs30_m_s, assumed_vs30_m_s),
            "mechanism": mechanism.to_numpy(),
            "dip": mechanism.map(DIPS_DEG).to_numpy(),
        }
    )
    style = "unspecified" if unknown_mechanism == "U" else "strike-slip"
    return scenarios, {
        "dist_jb": (
            np.isnan(records.joyner_boore_km),
            "Rjb is the epicentral distance (from the hypocentral where absent, at the catalog's depth or "
            f"{ASSUMED_DEPTH_KM:g} km), and at most the rupture distance,",
        ),
        "dist_rup": (np.isnan(records.rupture_km), "Rrup is the hypocentral distance"),
        "depth_hyp": (np.isnan(records.depth_km), f"the depth is {ASSUMED_DEPTH_KM:g} km"),
        "v_s30": (np.isnan(records.vs30_m_s), f"Vs30 is {assumed_vs30_m_s:g} m/s"),
        "mechanism": (codes.isna().to_numpy(), f"an unknown or oblique mechanism counts as {style}"),
    }


def _extrapolations(inputs: dict[str, Any], scenarios: pd.DataFrame) -> list[Remark]:
    notes = []
    for key, words in LIMITED.items():
        if key in scenarios:
            low, high = inputs[key].min or 0, inputs[key].max or np.inf
            if count := int((~scenarios[key].between(low, high)).sum()):
                notes.append(Remark(f"it is extrapolated beyond its {words} range ({low:g} to {high:g})", count))
    return notes


def _pga_g(model: Any, scenarios: pd.DataFrame) -> FloatArray:
    """pyGMM takes one scenario at a time, so each distinct one is worked out once."""
    from pygmm import Scenario

    rows = list(zip(*(scenarios[key].tolist() for key in scenarios), strict=True))
    with _quietly():
        pga_g = {row: model(Scenario(**dict(zip(scenarios, row, strict=True)))).pga for row in dict.fromkeys(rows)}
    return np.array([pga_g[row] for row in rows], dtype=float)


def _pga_only(class_name: str) -> Any:
    """pyGMM's class without its two largest costs: look-ups in a record array, and standard deviations."""
    import pygmm

    original = getattr(pygmm, class_name)
    changes: dict[str, Any] = {}
    if isinstance(getattr(original, "COEFF", None), np.recarray):
        table = original.COEFF
        changes["COEFF"] = _Columns(**{name: np.ascontiguousarray(table[name]) for name in table.dtype.names})
    if hasattr(original, "_calc_ln_std"):
        first: list[Any] = []

        def unread_deviations(*arguments: Any) -> Any:
            if not first:
                first.append(original._calc_ln_std(*arguments))
            return first[0]

        changes["_calc_ln_std"] = unread_deviations
    return type(class_name, (original,), changes)


class _Columns(SimpleNamespace):
    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)


@contextmanager
def _quietly() -> Iterator[None]:
    """pyGMM warns of each scenario outside a model's range; `_extrapolations` counts them instead."""
    previous = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(previous)
