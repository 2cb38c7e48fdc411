"""QuakeML as a table with a row an event, from its preferred origin and magnitude.

ObsPy builds every pick and arrival as an object; a catalog needs eight values an event, so the file is streamed.
"""

import io
import re
from xml.etree.ElementTree import Element, ParseError, iterparse

import numpy as np
import pyarrow as pa

from shakefit.core.errors import InputError
from shakefit.ingest.reading import limits
from shakefit.ingest.reading.table import Column, RawTable

_DECLARED_ENCODING = re.compile(rb"""(?i)<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""")
_ORIGIN = {"time": "time", "latitude": "latitude", "longitude": "longitude", "depth_m": "depth"}
_HEADERS = ["event_id", *_ORIGIN, "magnitude", "magnitude_type", "event_type"]


def read_quakeml(content: bytes, name: str) -> RawTable:
    head = content[: limits.MAX_LINE_BYTES].replace(b"\0", b"")
    if b"quakeml" not in head.lower():
        raise InputError(f"{name} is XML or a web page, but not QuakeML. If it is a download, look at what it says.")
    if b"<!DOCTYPE" in head:
        raise InputError(f"{name} declares a document type, which QuakeML does not use. Remove its <!DOCTYPE>.")
    events = []
    try:
        # The parser itself knows few encodings of more than one byte a letter.
        declared = _DECLARED_ENCODING.match(content.lstrip()[:200])
        stream = io.StringIO(content.decode(declared[1].decode()).lstrip()) if declared else None
        for _, element in iterparse(stream or io.BytesIO(content.lstrip())):
            if element.tag.rpartition("}")[2] == "event":
                events.append(_event(element))
                element.clear()
                limits.check_limit(name, len(events), limits.MAX_ROWS, "events")
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{name} is damaged or cut short: {error}. Get it again.") from error
    columns = [
        Column(header, at + 1, pa.chunked_array([[event[at] for event in events]], pa.string()), decimal=".")
        for at, header in enumerate(_HEADERS)
    ]
    notes = ["Each event gives its preferred origin and magnitude; source_row is its place in the file."]
    return RawTable(name, columns, np.arange(len(events)) + 1, notes=notes, account={"layout": "QuakeML"})


def _preferred(event: Element, tag: str) -> Element:
    wanted = event.findtext(f"{{*}}preferred{tag.title()}ID", "").strip()
    found = event.findall(f"{{*}}{tag}")
    preferred = [element for element in found if element.get("publicID") == wanted]
    moment = [element for element in found if element.findtext("{*}type", "").lower().startswith("mw")]
    return (preferred or moment or found or [Element(tag)])[0]


def _event(event: Element) -> list[str | None]:
    origin, magnitude = _preferred(event, "origin"), _preferred(event, "magnitude")
    return [
        event.get("publicID"),
        *(origin.findtext(f"{{*}}{tag}/{{*}}value") for tag in _ORIGIN.values()),
        magnitude.findtext("{*}mag/{*}value"),
        magnitude.findtext("{*}type"),
        event.findtext("{*}type"),
    ]
