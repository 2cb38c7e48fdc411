"""Where a catalog is and how to read it."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from shakefit.core.config.base import Kind, Section

# The keys that name an input file: each is relative to the config, and a change in any must trigger a rerun.
PATH_KEYS = ("path", "event_table", "station_table")

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=360)]


class TableOptions(Section):
    """Where a catalog is, how to read it and which rows to keep."""

    path: Path = Field(description="A table, a list of accelerograms or a folder of them, relative to this file.")
    kind: Kind | None = Field(None, description="records, ruptures, stress_drops or seismicity. null: inferred.")
    columns: dict[str, str] = Field({}, description="Canonical name: the header (or column number) that holds it.")
    units: dict[str, str] = Field({}, description="Canonical name: its unit, where the file does not state it.")
    event_table: Path | None = Field(None, description="A table with a row an event, joined on event_id.")
    station_table: Path | None = Field(None, description="A table with a row a station, joined on station_id.")
    sheet: str | None = Field(None, description="The sheet of a workbook. null: the only one that holds a catalog.")
    header_row: int | None = Field(None, ge=0, description="The row that names the columns; 0 if none. null: found.")
    encoding: str | None = Field(None, description="The text's encoding, such as cp1251. null: detected.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, '.' or ','. null: detected.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="How to read a date such as 01/02/2024: dmy, mdy or ymd. null: as the other dates show."
    )
    missing_values: list[str] = Field([], description="Further cells that mean 'no value', beside -999 and its kin.")
    keep_columns: list[str] = Field([], description="Further columns to read from a very large table, for formulas.")
    assumed_depth_km: float = Field(10.0, ge=0, description="The depth used where a distance needs one and has none.")
    slip_from_moment: bool = Field(False, description="Fill missing slip with M0/(μLW), which is partly circular.")
    slip_rigidity_gpa: float = Field(30.0, gt=0, description="The rigidity μ of slip_from_moment.")
    slip_trimming: Literal["somerville", "mai_beroza", "none"] = Field(
        "somerville", description="How a slip model's grid is cut to its rupture: somerville, mai_beroza or none."
    )
    filters: list[str] = Field([], description="Conditions that a row must meet, such as 'magnitude >= 4'.")
    exclude_stations: list[str] = Field([], description="Stations to set aside.")
    exclude_events: list[str] = Field([], description="Events to set aside.")
    drop_duplicates: bool = Field(False, description="Set aside rows that repeat an event, station and component.")
    keep_event_types: list[str] = Field([], description="Event types to keep beside earthquakes, or 'all'.")
    start_time: datetime | None = Field(None, description="Keep events from this date or time on (UTC).")
    end_time: datetime | None = Field(None, description="Keep events before this date or time (UTC).")
    box: tuple[Latitude, Latitude, Longitude, Longitude] | None = Field(
        None, description="Keep epicentres within [south, north, west, east], in degrees."
    )
    circle: tuple[Latitude, Longitude, Annotated[float, Field(gt=0)]] | None = Field(
        None, description="Keep epicentres within [latitude, longitude, radius in km]."
    )
    group_by: str | None = Field(None, description="A column whose values split the rows into groups.")

    @field_validator("start_time", "end_time", mode="before")
    @classmethod
    def _spell_out(cls, value: Any) -> Any:
        # pydantic would take a bare year for seconds since 1970.
        if isinstance(value, int | str) and str(value).isdigit() and len(str(value)) == len("2024"):
            return f"{value}-01-01"
        if isinstance(value, int | float) or (isinstance(value, str) and value.isdigit()):
            raise ValueError("write a date as 2024-01-31")
        return value.isoformat() if isinstance(value, date) else value

    @field_validator("start_time", "end_time")
    @classmethod
    def _in_utc(cls, value: datetime | None) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start_time and self.end_time and self.start_time >= self.end_time:
            raise ValueError("start_time must come before end_time")
        if self.box and self.box[0] > self.box[1]:
            raise ValueError("box is [south, north, west, east], and its south lies above its north")
        return self
