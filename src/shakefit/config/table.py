"""Where a catalog is and how to read it."""

from pathlib import Path

from pydantic import Field

from shakefit.config.base import Kind, Section


class TableOptions(Section):
    """Where a catalog is, how to read it and which rows to keep."""

    path: Path = Field(description="A table, a list of accelerograms or a folder of them, relative to this file.")
    kind: Kind | None = Field(None, description="records, ruptures, stress_drops or seismicity. null: inferred.")
    columns: dict[str, str] = Field({}, description="Canonical name: the header (or column number) that holds it.")
    units: dict[str, str] = Field({}, description="Canonical name: its unit, where the file does not state it.")
    filters: list[str] = Field([], description="Conditions that a row must meet, such as 'magnitude >= 4'.")
    exclude_stations: list[str] = Field([], description="Stations to set aside.")
    exclude_events: list[str] = Field([], description="Events to set aside.")
    group_by: str | None = Field(None, description="A column whose values split the rows into groups.")
