"""From a file to the rows of its channels."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from shakefit.core.config.physics import Physics
from shakefit.waveforms import measures
from shakefit.waveforms.channel import Channel, Event, Refusal, UnusableError
from shakefit.waveforms.formats import read_channels
from shakefit.waveforms.formats.source import Hints
from shakefit.waveforms.formats.vocabulary import orientation_of
from shakefit.waveforms.matching import event_of
from shakefit.waveforms.scenario import scenario_of
from shakefit.waveforms.settings import WaveformSettings

COLUMNS: dict[str, str] = {
    **dict.fromkeys(("event_id", "station_id", "component", "sensor_location", "off_surface", "format"), "str"),
    "magnitude": "float64",
    "magnitude_type": "str",
    **dict.fromkeys(("depth_km", "hypocentral_km", "epicentral_km"), "float64"),
    "distance_source": "str",
    **dict.fromkeys(("event_latitude", "event_longitude", "station_latitude", "station_longitude"), "float64"),
    "vs30_m_s": "float64",
    **measures.COLUMNS,
}
"""What headers and measuring give a catalog, with each column's type."""


@dataclass(frozen=True)
class Job:
    """A file, with all else that measuring it takes. `row` holds the cells of its row in a list."""

    path: Path
    physics: Physics = field(default_factory=Physics)
    settings: WaveformSettings = field(default_factory=WaveformSettings)
    row: Mapping[str, Any] = field(default_factory=dict)
    events: Sequence[Event] = ()
    inventories: Sequence[Path] = ()
    assumed_depth_km: float = 10.0


@dataclass(frozen=True)
class Component:
    channel: Channel
    measured: measures.Measured
    row: dict[str, Any]


def measure_file(job: Job, *, every_channel: bool = False) -> Iterator[Component | Refusal]:
    """Each channel, measured or with the reason why not. Unless `every_channel`, only those that a catalog uses."""
    hints = Hints(job.row.get("unit", job.settings.unit), job.row.get("dt_s", job.settings.dt_s), job.inventories)
    try:
        format_name, channels = read_channels(job.path, hints)
        channels = _named_in_row(channels, job.row.get("component"))
    except UnusableError as reason:
        yield Refusal("", str(reason))
        return
    for channel in channels:
        if isinstance(channel, Refusal):
            yield channel
        elif not every_channel and (why := _unwanted(channel, job.settings)):
            yield Refusal(channel.component, why)
        else:
            yield _measured(channel, format_name, job)


def _named_in_row(channels: list[Channel | Refusal], component: str | None) -> list[Channel | Refusal]:
    """A list's component picks among several channels, and names a lone one."""
    if component is None:
        return channels
    if len(channels) == 1:
        lone = replace(channels[0], component=component)
        if isinstance(lone, Channel) and (lone.orientation == "unknown" or orientation_of(component) == "vertical"):
            lone = replace(lone, orientation=orientation_of(component))
        return [lone]
    picked = [channel for channel in channels if _spelling(channel.component) == _spelling(component)]
    if not picked:
        raise UnusableError(
            f"it has no component '{component}'; choose from {', '.join(channel.component for channel in channels)}"
        )
    return picked


def _spelling(component: str) -> str:
    return component.upper().removesuffix("DEG").strip().lstrip("0")


def _unwanted(channel: Channel, settings: WaveformSettings) -> str | None:
    if channel.orientation == "vertical":
        return "it is vertical, and the models are for horizontals"
    if channel.sensor.off_surface and settings.sensors == "surface":
        return f"its sensor is {channel.sensor.off_surface}; 'waveforms: {{sensors: all}}' in the config would keep it"
    return None


def _measured(channel: Channel, format_name: str, job: Job) -> Component | Refusal:
    event, rival = event_of(channel, job.events, job.row)
    if rival:
        evidence = f"An earthquake of magnitude {rival.magnitude:g} falls on the record too, and may be as strong here."
        channel = channel.flagged("several_events", evidence)
    scenario = scenario_of(channel, event, job.row, job.physics, job.assumed_depth_km)
    try:
        measured = measures.measure(channel, scenario, job.settings)
    except UnusableError as reason:
        return Refusal(channel.component, str(reason))
    labels = {"component": channel.component, "sensor_location": channel.sensor.location, "format": format_name}
    labels["off_surface"] = channel.sensor.off_surface or ""
    row = scenario.columns | {name: label or None for name, label in labels.items()} | measured.values
    if channel.note:
        row["processing"] = f"{channel.note}; {row['processing']}"
    return Component(channel, measured, {name: row.get(name) for name in COLUMNS})
