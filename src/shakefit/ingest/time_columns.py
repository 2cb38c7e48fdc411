"""Which columns hold the time: by their headers, and failing those by their values."""

import re

from shakefit.ingest.headers import meanings
from shakefit.ingest.reading.table import Column
from shakefit.ingest.vocabulary import key_of, words

_DATED = re.compile(r"\d[-/.]\d\d?[-/.]\d{2,4}(?!\d)|(?<![.\d])\d{8}|[A-Za-z]{3}.*\d{4}")
_INSTANT = re.compile(r"\d{4}[-/]\d\d[-/]\d\d([T ]\d\d?:\d\d(:[\d.]+)? ?(Z|UTC|[+-][\d:]+)?)?")
_CLOCK = re.compile(r"[ 012]?\d:[ 0-5]\d(:[ 0-6]\d([.,]\d*)?)?Z?")
_OF_SOMETHING_ELSE = re.compile(
    r"(?i)modif|updat|creat|access|process|download|review|load|publi|install|start|end|trig|arriv|pick|rec|dur|loc"
)


def time_parts(columns: list[Column], year_suffices: bool = False) -> list[Column]:
    """A date's column, or those of year, month and day, then those of the hour, minute and second that exist."""
    found: dict[str, Column] = {}
    for part, aliases in words()["time_parts"].items():
        named = [one for one in columns if key_of(one.header) in aliases and one not in found.values()]
        # "Mo" is also a moment, so the month is the one nearest the year.
        if named:
            found[part] = min(named, key=lambda one: abs(one.number - found.get("year", named[0]).number))
    day = [found[part] for part in ("year", "month", "day") if part in found]
    if len(day) < 3 and "date" not in found:
        return day if year_suffices and "year" in found and "day" not in found else []
    day = day if len(day) == 3 else [found["date"]]
    clock = [found[part] for part in ("hour", "minute", "second") if part in found]
    return day + (clock if "hour" in found and ("minute" in found or "second" not in found) else [])


def _sample(column: Column) -> list[str]:
    return [
        text for cell in column.cells.slice(0, 2000).drop_null().slice(0, 20).to_pylist() if (text := str(cell).strip())
    ]


def has_date(column: Column) -> bool:
    """Whether a column called time holds more than the time of day."""
    return any(_DATED.search(str(cell)) for cell in column.cells.drop_null().slice(0, 1).to_pylist())


def has_clock(column: Column) -> bool:
    return any(":" in cell for cell in _sample(column))


def _holding(pattern: re.Pattern[str], columns: list[Column]) -> Column | None:
    for column in columns:
        if _OF_SOMETHING_ELSE.search(column.header.replace("lock", "")) or column.role == "station":
            continue
        if all(one.vague or one.quantity == "time" for one in meanings(column.header)):
            sample = _sample(column)
            if sum(1 for cell in sample if pattern.fullmatch(cell)) > 0.8 * len(sample):
                return column
    return None


def instants_among(columns: list[Column]) -> Column | None:
    """The first column of dates whose header does not say that they are of something other than the earthquake."""
    return _holding(_INSTANT, columns)


def clock_among(columns: list[Column]) -> Column | None:
    return _holding(_CLOCK, columns)
