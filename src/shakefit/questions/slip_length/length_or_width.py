"""Whether slip follows a rupture's length or its width."""

import numpy as np
import pandas as pd

from shakefit.core.errors import NotEstimableError
from shakefit.questions.result import ALL
from shakefit.questions.slip_length.group import GroupFits
from shakefit.stats.model_scores import ModelScore, beats, score_model

_FEWEST_EVENTS = 5
_FREE_MODELS = {"free_length": ["length_km"], "free_width": ["width_km"], "free_both": ["length_km", "width_km"]}
_PROPORTIONAL_MODELS = {"l_model": "length_km", "w_model": "width_km"}


def weigh_length_against_width(group: GroupFits) -> None:
    """AIC assumes independent rows, so an earthquake counts once, by the mean of its rows' logarithms."""
    rows = group.having("length_km", "width_km", "slip_m")
    if rows.empty and group.name != ALL:
        return
    events = np.log10(rows[["length_km", "width_km", "slip_m"]]).groupby(rows["event"]).mean()
    with group.attempt("L against W scaling"):
        if len(events) < _FEWEST_EVENTS:
            raise NotEstimableError(
                f"It needs {_FEWEST_EVENTS} earthquakes with a slip, a length and a width, and has {len(events)}."
            )
        slip = events["slip_m"].to_numpy()
        scores = {name: score_model(slip, [], events[size].to_numpy()) for name, size in _PROPORTIONAL_MODELS.items()}
        table = [_row(name, score, {_PROPORTIONAL_MODELS[name]: 1.0}) for name, score in scores.items()]
        for name, sizes in _FREE_MODELS.items():
            with group.attempt(f"Log slip on log {' and log '.join(size.removesuffix('_km') for size in sizes)}"):
                score = score_model(slip, [events[size].to_numpy() for size in sizes])
                table.append(_row(name, score, dict(zip(sizes, score.slopes, strict=True))))
        frame = pd.DataFrame(table)
        group.add_table("length_or_width", frame.assign(aic_above_best=frame["aic"] - frame["aic"].min()))
        for first, second in (("l_model", "w_model"), ("w_model", "l_model")):
            if beats(scores[first], scores[second]):
                group.summary["preferred"] = first


def _row(model: str, score: ModelScore, exponents: dict[str, float]) -> dict[str, object]:
    return {
        "model": model,
        "events": score.held_out_errors.size,
        "length_exponent": exponents.get("length_km", 0.0),
        "width_exponent": exponents.get("width_km", 0.0),
        "r_squared": score.r_squared,
        "held_out_rms_log10": score.held_out_rms,
        "aic": score.aic,
    }
