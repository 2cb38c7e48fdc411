"""Seismic moment against each independent magnitude scale."""

import pandas as pd

from shakefit.core.phrases import counted
from shakefit.questions.moment_magnitude.result import MomentMagnitude
from shakefit.questions.result import Fit
from shakefit.report.blocks import Band, Equation, Figure, Layer, Line, Panel, Points, Section, Table
from shakefit.report.wording import with_interval

_MOST_PANELS = 4
_EQUATION = Equation(
    "Moment and magnitude",
    "log10 M0 [dyn·cm] = 1.45 M + 16.0",
    "Trifunac (1973), Fig 4",
    "Californian earthquakes, with ML up to 6 and MS above.",
)


def view(result: MomentMagnitude) -> list[Section]:
    scales = result.moment_magnitude
    ranked = sorted(scales, key=lambda scale: -scales[scale].n)
    slope, _, offset = result.fits[ranked[0]]
    ratio, low, high = (None if each is None else 10**each for each in (offset.estimate, offset.low, offset.high))
    finding = (
        f"Over {counted(scales[ranked[0]].n, 'event')}, log10 of the moment grows by {_interval(slope)} for each unit "
        f"of the magnitude {ranked[0]}, where Trifunac (1973) has 1.45 for ML and Ms. The moments are on average "
        f"{with_interval(ratio, low, high, 2)} times those of his line."
    )
    text = ["Each event counts once. A magnitude that was computed from the moment, as Mw is, is not fitted."]
    if result.moment_from_mw:
        text.append("Where the catalog gives Mw and no moment, the moment is that of Mw.")
    if left_out := sum(scale.n_left_out for scale in scales.values()):
        text.append(
            f"The fits leave out {counted(left_out, 'value')} more than 3 units from the moment magnitude. "
            "The table of events marks each as not used."
        )
    figure = Figure(
        "moment_magnitude",
        "Moment against magnitude",
        "A slope above the dashed line's, or points that bend upward, show a scale that saturates for large events.",
        [_panel(result, scale) for scale in ranked[:_MOST_PANELS]],
    )
    rows = [
        {
            "Scale": scale,
            "Events": scales[scale].n,
            "Slope (95%)": _interval(slope),
            "Intercept, log10 dyn·cm (95%)": _interval(intercept, 4),
            "Scatter (log10)": scales[scale].log10_sd,
            "Above Trifunac's line, log10 (95%)": _interval(offset, 2),
        }
        for scale in ranked
        for slope, intercept, offset in [result.fits[scale]]
    ]
    caption = "The lines are fitted by least squares, and serve to predict a moment from a magnitude."
    table = Table("log10 M0 on magnitude", pd.DataFrame(rows), caption, "moment_magnitude_events")
    return [Section("Moment and magnitude", [finding], text, [figure], [table], [_EQUATION])]


def _interval(fit: Fit, digits: int = 3) -> str:
    return with_interval(fit.estimate, fit.low, fit.high, digits)


def _panel(result: MomentMagnitude, scale: str) -> Panel:
    events, line = result.moment_magnitude_events, result.curves[scale]
    events, magnitude = events[(events["scale"] == scale) & events["used"]], line.index.to_numpy()
    names = events["event_id"].fillna("").tolist()
    layers: list[Layer] = [
        Points(events["magnitude"], events["log_moment_dyn_cm"], "Events", names=names),
        Band(magnitude, line["low"], line["high"]),
        Line(magnitude, line["fit"], "Refit, with its 95% band"),
        Line(magnitude, line["paper"], "Trifunac (1973)", colour=1, style="dashed"),
    ]
    return Panel(f"Magnitude, {scale}", "log10 moment (dyn·cm)", layers)
