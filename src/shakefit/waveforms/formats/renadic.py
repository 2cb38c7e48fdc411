"""Chile's RENADIC: CSMIP's layout, with zeros for what is not known, which is mostly the places."""

import re
from collections.abc import Iterator
from dataclasses import replace

from shakefit.waveforms.channel import Channel, Event, Sensor, is_place
from shakefit.waveforms.formats import csmip
from shakefit.waveforms.formats.dates import posix_time, utc_time
from shakefit.waveforms.formats.placement import placed
from shakefit.waveforms.formats.source import Source
from shakefit.waveforms.formats.vocabulary import coordinates
from shakefit.waveforms.formats.volumes import cards, channel_of

_UNSET_CLOCK = posix_time(1980, 1, 2, 0, 0, 0) or 0
"""A recorder with no clock starts on the first day of 1980."""


def recognises(source: Source) -> bool:
    return source.text[:30].upper().startswith(("UNCORRECTED ACCELEROGRAM", "CORRECTED ACCELEROGRAM")) and any(
        "RENADIC" in line.upper() for line in source.lines[:13]
    )


def read(source: Source) -> Iterator[Channel]:
    corrected = source.text[:1].upper() == "C"
    for card in cards(source.lines, f"{'' if corrected else 'un'}corrected accelerogram", corrected=corrected):
        text = card.text
        start = utc_time(text[3])
        start = start if start and start > _UNSET_CLOCK else None
        yield channel_of(card, csmip.component_of(text), _sensor(text), _event(text), start)


def _sensor(text: list[str]) -> Sensor:
    described = " ".join(text[5].split())
    name = re.sub(r" *S/N.*", "", described)
    # Where the recorder's model stands in for the station's name, only its serial number tells stations apart.
    station = described if name in text[4].split() else name
    return placed(Sensor(station or None, *coordinates(text[4])), name)


def _event(text: list[str]) -> Event:
    event = csmip.event_of(text)
    if is_place(event):
        return event
    # With no hypocentre, the origin is only the recorder's own time.
    return replace(event, event_id=text[1].strip() or None, time=None, latitude=None, longitude=None, depth_km=None)
