"""A panel's axes: scales, ticks and labels."""

import math
import textwrap
import warnings
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator, NullLocator

from shakefit.report.blocks import Panel, Points
from shakefit.report.layers import draw_density, draw_layer, is_dense, shortened
from shakefit.report.wording import power_of_ten

LETTERS_PER_INCH = 14.5
_MOST_TICKS = 7


def draw_panel(axes: Axes, panel: Panel, size_in: tuple[float, float]) -> None:
    width_in, height_in = size_in
    if panel.x_log:
        axes.set_xscale("log")
    if panel.y_log:
        axes.set_yscale("log")
    with warnings.catch_warnings():
        # Constant values make matplotlib widen the limits, which is right, and say so, which is noise.
        warnings.filterwarnings("ignore", "Attempting to set identical")
        for layer in panel.layers:
            draw_layer(axes, layer)
        x_limits = panel.x_limits or _category_limits(panel.x_categories) or _opened(*axes.get_xlim())
        y_limits = panel.y_limits or _category_limits(panel.y_categories)[::-1] or _opened(*axes.get_ylim())
        if panel.aspect and not (panel.x_log or panel.y_log):
            x_limits, y_limits = _widened(x_limits, y_limits, height_in / width_in / panel.aspect)
        axes.set(xlim=x_limits, ylim=y_limits)
    for layer in panel.layers:
        if isinstance(layer, Points) and is_dense(layer):
            draw_density(axes, layer, size_in)
    _set_ticks(axes.xaxis, panel.x_log, panel.x_categories)
    _set_ticks(axes.yaxis, panel.y_log, panel.y_categories)
    if panel.x_categories and slanted(panel.x_categories, width_in):
        for label in axes.get_xticklabels():
            label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
    axes.set_xlabel(wrapped(panel.x_label, width_in))
    axes.set_ylabel(wrapped(panel.y_label, height_in + 0.3))
    if panel.title:
        axes.set_title(shortened(panel.title, int((width_in + 0.4) * LETTERS_PER_INCH)), loc="left", y=1)


def slanted(categories: Sequence[str], width_in: float) -> bool:
    """Whether names along x are too long to stand level."""
    return (longest(categories) + 1) * len(categories) > width_in * LETTERS_PER_INCH


def longest(categories: Sequence[str]) -> int:
    return max((len(shortened(str(name))) for name in categories), default=0)


def wrapped(text: str, length_in: float) -> str:
    letters = int(length_in * LETTERS_PER_INCH)
    return textwrap.fill(shortened(text, 10 * letters), letters, max_lines=2, placeholder="…")


def _category_limits(categories: Sequence[str] | None) -> tuple[float, ...]:
    return (-0.6, len(categories) - 0.4) if categories else ()


def _opened(low: float, high: float) -> tuple[float, float]:
    """matplotlib widens limits that are equal, but not those that differ by rounding alone."""
    if not math.isclose(low, high, rel_tol=1e-9):
        return low, high
    return low - abs(low) / 2, high + abs(high) / 2


def _widened(x: Sequence[float], y: Sequence[float], height_over_width: float) -> list[tuple[float, float]]:
    """Limits that hold both ranges and whose spans have the given ratio."""
    width = max(x[1] - x[0], (y[1] - y[0]) / height_over_width)
    spans = ((x, width), (y, width * height_over_width))
    return [((ends[0] + ends[1] - span) / 2, (ends[0] + ends[1] + span) / 2) for ends, span in spans]


def _set_ticks(axis: Axis, logarithmic: bool, categories: Sequence[str] | None) -> None:
    # Minor ticks and typeset exponents take longer to draw than all the data.
    axis.set_minor_locator(NullLocator())
    if categories:
        axis.set_ticks(range(len(categories)), [shortened(str(name)) for name in categories])
    elif logarithmic:
        ticks = _log_ticks(*sorted(axis.get_view_interval()))
        plain = all(1e-4 <= tick <= 1e5 for tick in ticks)
        axis.set_ticks(ticks, [f"{tick:,.6g}" if plain else _scientific(tick) for tick in ticks])
    else:
        axis.set_major_locator(MaxNLocator(_MOST_TICKS - 1, steps=[1, 2, 2.5, 5, 10]))


def _log_ticks(low: float, high: float) -> list[float]:
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1,), (1, 3), (1, 2, 5)):
        ticks = [step * 10.0**decade for decade in decades for step in steps if low <= step * 10.0**decade <= high]
        if len(ticks) >= 4 or (len(ticks) == 3 and len(steps) == 3):
            return ticks[:: math.ceil(len(ticks) / (_MOST_TICKS + 1))]
    even = np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high))
    return [float(tick) for tick in even if low <= tick <= high]


def _scientific(value: float) -> str:
    exponent = round(math.log10(value))
    if math.isclose(value, 10.0**exponent):
        return power_of_ten(exponent)
    mantissa, power = f"{value:.2e}".split("e")
    return f"{float(mantissa):g}×{power_of_ten(int(power))}"
