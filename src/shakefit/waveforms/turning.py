"""Turning the two horizontals of a recording as files go by, with the samples of only a few in memory."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from shakefit.core.errors import InputError
from shakefit.core.measures import Measure
from shakefit.waveforms.channel import Refusal
from shakefit.waveforms.components import COLUMNS, Component
from shakefit.waveforms.intensity import Horizontal, rotated
from shakefit.waveforms.recordings import Identity, Row, partner_among

ROW_TYPES = COLUMNS | {
    "npts": "Int64",
    "start_time": "float64",
    "file": "str",
    "samples_sha256": "str",
    "reason": "str",
}
"""Of a table of channels that is yet to be sorted into recordings."""
_MOST_WAITING = 6


@dataclass
class Turner:
    """A recording's files are nearly always neighbours by name. A pair that does not meet here is read again."""

    spectral: Sequence[Measure]
    turned: dict[tuple[int, int], dict[str, float]] = field(default_factory=dict)
    _alone: dict[int, Identity] = field(default_factory=dict)
    _motions: dict[int, Horizontal] = field(default_factory=dict)

    def add(self, position: int, row: Row, component: Component) -> None:
        identity = Identity.of(row)
        if (first := partner_among(self._alone, identity)) is not None:
            self.turned[first, position] = rotated(self._forget(first), _horizontal(component), self.spectral)
            return
        self._alone[position], self._motions[position] = identity, _horizontal(component)
        if len(self._alone) > _MOST_WAITING:
            self._forget(next(iter(self._alone)))

    def _forget(self, position: int) -> Horizontal:
        del self._alone[position]
        return self._motions.pop(position)


def row_of(component: Component) -> dict[str, Any]:
    """With what tells its copies and its other horizontal."""
    channel = component.channel
    digest = hashlib.sha256(channel.samples_cm_s2.tobytes()).hexdigest()
    return component.row | {"samples_sha256": digest, "start_time": channel.start_time}


def turned_late(outcomes: Sequence[Component | Refusal], file: str, spectral: Sequence[Measure]) -> dict[str, float]:
    """For two channels that were read again."""
    first, second = outcomes
    if isinstance(first, Refusal) or isinstance(second, Refusal):
        raise InputError(f"{file} or its other horizontal changed while it was being measured. Run again.")
    return rotated(_horizontal(first), _horizontal(second), spectral)


def _horizontal(component: Component) -> Horizontal:
    measured, channel = component.measured, component.channel
    acceleration_cm_s2 = measured.motion.acceleration_cm_s2
    return Horizontal(acceleration_cm_s2, measured.velocity_cm_s, channel.dt_s, channel.start_time, measured.window)
