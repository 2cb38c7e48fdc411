"""One reader for every format of accelerogram. A format is told by a file's content, never by its name."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from shakefit.core.units import GRAVITY_CM_S2
from shakefit.waveforms.channel import Channel, Refusal, UnusableError
from shakefit.waveforms.formats import columns, cosmos, csmip, esm, knet, miniseed, peer, sac, smc
from shakefit.waveforms.formats.source import Hints, Source


class Adapter(Protocol):
    def recognises(self, source: Source) -> bool:
        """Whether the file is of this format. `source` holds only its first HEAD_BYTES."""

    def read(self, source: Source) -> Iterable[Channel | Refusal]:
        """Its channels; or an UnusableError."""


PLAIN_TEXT = "text"
ADAPTERS: dict[str, Adapter] = {
    "miniSEED": miniseed,
    "SAC": sac,
    "K-NET": knet,
    "ESM": esm,
    "COSMOS": cosmos,
    "CSMIP": csmip,
    "SMC": smc,
    "PEER AT2": peer,
    PLAIN_TEXT: columns,
}
HEAD_BYTES = 16_384
LARGEST_FILE_BYTES = 256 * 2**20
MOST_SAMPLES = 2_000_000
_FEWEST_SAMPLES = 16
_STEP_RANGE_S = (1e-5, 0.5)
_LARGEST_G = 20
_PEAK_TOLERANCE = 0.02


def head_of(path: Path) -> Source:
    try:
        if path.is_file() or not path.exists():
            with path.open("rb") as stream:
                return Source(path.name, stream.read(HEAD_BYTES))
    except (OSError, ValueError) as failure:
        raise UnusableError(f"it cannot be opened ({getattr(failure, 'strerror', failure)}); check the path") from None
    raise UnusableError("it is not a regular file")


def format_of(head: Source) -> str | None:
    return next((name for name, adapter in ADAPTERS.items() if adapter.recognises(head)), None)


def read_channels(path: Path, hints: Hints | None = None) -> tuple[str, list[Channel | Refusal]]:
    """The file's format and its channels. Raises UnusableError where the whole file cannot be read."""
    head = head_of(path)
    name = format_of(head)
    if name is None:
        raise UnusableError(why_unknown(head))
    if path.stat().st_size > LARGEST_FILE_BYTES:
        raise UnusableError(f"it is larger than {LARGEST_FILE_BYTES // 2**20} MB; cut the earthquake out of it")
    with np.errstate(over="ignore", invalid="ignore"):
        channels = ADAPTERS[name].read(Source(path.name, path.read_bytes(), hints or Hints()))
        checked = [_checked(channel) if isinstance(channel, Channel) else channel for channel in channels]
    if not checked:
        raise UnusableError("it holds no channel; fetch the file again")
    return name, checked


def why_unknown(head: Source) -> str:
    if not head.content:
        return "it is empty"
    if head.content.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        return "it is packed (zip or gzip); unpack it"
    return f"it is not an accelerogram in a known format ({', '.join(ADAPTERS)} in one or two columns)"


def _checked(channel: Channel) -> Channel | Refusal:
    samples = channel.samples_cm_s2
    if not _FEWEST_SAMPLES <= samples.size <= MOST_SAMPLES:
        reason = f"it has {samples.size:,} samples, and a record needs {_FEWEST_SAMPLES} to {MOST_SAMPLES:,}"
    elif not _STEP_RANGE_S[0] <= channel.dt_s <= _STEP_RANGE_S[1]:
        reason = f"its time step, {channel.dt_s:g} s, is not that of an accelerogram; check its header"
    elif not np.isfinite(samples).all():
        reason = "some of its samples are not numbers; fetch the file again"
    elif np.ptp(samples) < 1e-20:
        reason = "all its samples are equal, as from a dead sensor"
    elif (
        peak := float(np.abs(samples - (0 if channel.corrected else samples.mean())).max())
    ) > _LARGEST_G * GRAVITY_CM_S2:
        reason = f"its peak, {peak / GRAVITY_CM_S2:.3g} g, is beyond any ground motion; check its unit and its samples"
    else:
        stated = abs(channel.header_peak_cm_s2 or peak)
        # Headers round the peak to three decimals.
        agrees = abs(stated - peak) <= _PEAK_TOLERANCE * peak + 1e-3
        return channel if agrees else replace(channel, flags=(*channel.flags, "peak_mismatch"))
    return Refusal(channel.component, reason)
