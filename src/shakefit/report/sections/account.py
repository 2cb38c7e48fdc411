"""What was analysed: how the file was read, the rows set aside, and the settings."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from shakefit.phrases import counted
from shakefit.report.blocks import Section, Table
from shakefit.results import Results

_ROW_NOUNS = {"records": "record", "ruptures": "rupture", "stress_drops": "stress drop", "seismicity": "earthquake"}


def subject(results: Results) -> str:
    """One sentence on what the page is about."""
    summary = results.summary
    if "ingest" not in results.details:
        return "Return periods of rms acceleration, after Caputo (1980)."
    table, kind = results.tables["catalog"], summary["kind"]
    if "lower_mpa" in table:
        content = f"{counted(int(table['count'].sum()), 'stress drop')} in {counted(len(table), 'histogram bin')}"
    else:
        by_component = kind == "records" and "component" in table
        content = counted(len(table), "component record" if by_component else _ROW_NOUNS[kind])
    for column, phrase, noun in (("event_id", "of", "earthquake"), ("station_id", "at", "station")):
        distinct = table[column].nunique() if column in table else 0
        if distinct and (kind == "records" or distinct < table[column].count()):
            content += f" {phrase} {counted(distinct, noun)}"
    # The models' inputs also have the magnitude of a record that gives only a moment.
    magnitude = results.tables.get("record_inputs", table).get("magnitude")
    if magnitude is not None and magnitude.notna().any():
        content += f", magnitude {_span(magnitude, 'z.1f')}"
    if "hypocentral_km" in table and table["hypocentral_km"].notna().any():
        style = ",.0f" if table["hypocentral_km"].min() >= 1 else ",.1f"
        content += f", at {_span(table['hypocentral_km'], style)} km"
    if not summary["rows_excluded"]:
        return f"{content}."
    return f"{content}; {summary['rows_excluded']:,} of {counted(summary['rows_read'], 'row')} set aside."


def reading(results: Results) -> Section | None:
    """The rows set aside, and where each column came from."""
    ingest, summary = results.details.get("ingest"), results.summary
    if not ingest:
        return None
    balance = (
        f"{counted(summary['rows_read'], 'row')} read: {summary['rows_used']:,} used "
        f"and {summary['rows_excluded']:,} set aside."
    )
    headers = {"source_row": "Row of the file", "reason": "Reason", "measure": "Only this measure", "rows": "Rows"}
    tables = []
    if len(results.tables["excluded"]):
        tables = [
            Table(
                "Set aside, by reason", results.tables["excluded_by_reason"].rename(columns=headers), source="excluded"
            ),
            Table("Set aside, row by row", results.tables["excluded"].rename(columns=headers), source="excluded"),
        ]
    if ingest["columns"]:
        columns = pd.DataFrame(ingest["columns"]).set_axis(["Column", "Taken from", "Unit there"], axis="columns")
        tables.append(Table("Columns", columns, f"Layout: {ingest['layout']}." if ingest["layout"] else ""))
    return Section("Rows set aside, and how the file was read", text=[balance, *ingest["notes"]], tables=tables)


def settings(results: Results) -> list[Table]:
    provenance = results.summary["provenance"]
    tables = [
        Table("Settings", pd.DataFrame(_flattened(provenance["settings"]), columns=["Key", "Value"])),
        Table("Inputs", pd.DataFrame(provenance["inputs"].items(), columns=["File", "SHA-256"])),
        Table("Software", pd.DataFrame(provenance["versions"].items(), columns=["Package", "Version"])),
    ]
    return [table for table in tables if len(table.frame)]


def _span(values: pd.Series, style: str) -> str:
    low, high = (format(end, style).replace("-", "−") for end in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
