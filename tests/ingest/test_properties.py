"""Seeded properties over synthetic tables: round trips, and the balance of rows."""

import csv
import gzip
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from tables import G_CM_S2, canonical, load, lost, values, write

from shakefit.core.errors import InputError
from shakefit.core.tables import write_table

UNITS = {"g": G_CM_S2, "%g": G_CM_S2 / 100, "gal": 1, "m/s2": 100}
IDS = st.sampled_from(
    ["039E", "0012", "12", "NA", "1E5", "=1+1", "@x", "a,b", 'say "x"', "a;b", "$x$", "Zürich", "東京"]
)
ROWS = st.lists(
    st.tuples(IDS, IDS, st.floats(0.5, 9), st.floats(0.1, 900), st.floats(1e-6, 2), st.booleans()),
    min_size=1,
    max_size=12,
)
BAD_CELLS = st.sampled_from(["", "-999", "0", "NaN", "oops", "inf", "#DIV/0!"])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


def text_of(rows, unit="g", delimiter=",", line_end="\n"):
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, lineterminator=line_end)
    writer.writerow(["EQID", "sta", "Mw", "Rhyp (km)", f"PGA ({unit})"])
    for event, station, magnitude, distance, peak, negative in rows:
        numbers = [repr(number) for number in (magnitude, distance, -peak if negative else peak)]
        writer.writerow([event, station, *(cell.replace(".", ",") if delimiter == ";" else cell for cell in numbers)])
    return stream.getvalue()


@given(
    ROWS,
    st.sampled_from(list(UNITS)),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.booleans(),
)
def test_what_is_written_is_read(folder, rows, unit, delimiter, line_end, encoding, packed):
    content = text_of(rows, unit, delimiter, line_end).encode(encoding)
    catalog = load(write(folder, gzip.compress(content) if packed else content))
    read = catalog.table[["event_id", "station_id", "magnitude", "hypocentral_km"]].itertuples(index=False, name=None)
    assert list(read) == [row[:4] for row in rows]
    assert values(catalog, "pga_cm_s2") == pytest.approx([row[4] * UNITS[unit] for row in rows], rel=1e-12)


@given(ROWS, st.sampled_from(list(UNITS)))
def test_our_own_output_is_a_fixed_point(folder, rows, unit):
    first = load(write(folder, text_of(rows, unit).encode()))
    first.save(folder)
    assert_frame_equal(load(folder / "catalog.parquet").table, first.table, check_exact=True)
    write_table(folder / "ours.csv", first.table)
    again = load(folder / "ours.csv")
    assert_frame_equal(canonical(again), canonical(first), check_exact=True)
    assert (list(again.table), values(again, "source_row")) == (list(first.table), values(first, "source_row"))


@given(st.lists(st.tuples(st.sampled_from(["good", "pga", "distance", "long", "small", "blank", "note"]), BAD_CELLS)))
def test_every_row_is_used_or_listed_once(folder, faults):
    sorts = ["good"] * (len(faults) + 2) + [sort for sort, _ in faults]
    lines = {
        "good": "1,A,5.0,20,0.1",
        "pga": "1,A,5.0,20,{}",
        "distance": "1,A,5.0,{},0.1",
        "long": "1,A,5.0,20,0.1,7",
        "small": "1,A,3.0,20,0.1",
        "blank": "",
        "note": "# a note",
    }
    cells = [""] * (len(faults) + 2) + [cell for _, cell in faults]
    body = "".join(lines[sort].format(cell) + "\n" for sort, cell in zip(sorts, cells, strict=True))
    catalog = load(write(folder, "eqid,sta,mw,rhyp,pga_g\n" + body), filters=["magnitude > 4"])
    rows = dict(enumerate(sorts, start=2))
    assert values(catalog, "source_row") == [row for row, sort in rows.items() if sort == "good"]
    assert list(lost(catalog)) == [row for row, sort in rows.items() if sort not in ("good", "blank", "note")]
    assert len(catalog.excluded) == catalog.rows_excluded


@given(ROWS, st.lists(st.tuples(st.floats(0, 1), st.sampled_from([b'"', b",", b"\n", b"\0", b"\xff", b"#", b" "]))))
def test_a_damaged_file_balances_or_is_refused_by_name(folder, rows, damage):
    content = bytearray(text_of(rows).encode())
    for share, byte in damage:
        content[int(share * (len(content) - 1))] = byte[0]
    try:
        catalog = load(write(folder, bytes(content), "damaged.csv"))
    except InputError as error:
        assert "damaged.csv" in str(error)
    else:
        assert (catalog.table["pga_cm_s2"] > 0).all()
