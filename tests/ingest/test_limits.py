"""Limits of size, tried by lowering them."""

import gzip
import io
import lzma

import pandas as pd
import pytest
from tables import refusal, said, values

from shakefit.ingest.reading import limits

TEXT = "mw,rhyp,pga_g,soil,z1,pgd\n" + "5.0,20,0.1,rock,1,2\n" * 200


def containers():
    frame, book = pd.read_csv(io.StringIO(TEXT)), io.BytesIO()
    frame.to_excel(book, index=False)
    return {
        "csv": TEXT,
        "aligned": TEXT.replace(",", "  "),
        "gzip": gzip.compress(TEXT.encode()),
        "xz": lzma.compress(TEXT.encode()),
        "parquet": frame.to_parquet(),
        "xlsx": book.getvalue(),
    }


CONTAINERS = containers()


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(("limit", "most", "what"), [("MAX_ROWS", 100, "rows"), ("MAX_COLUMNS", 4, "columns")])
def test_too_many_rows_or_columns(refused, monkeypatch, container, limit, most, what):
    monkeypatch.setattr(limits, limit, most)
    assert f"more than {most} {what}, which is the limit" in refused(CONTAINERS[container])


@pytest.mark.parametrize(
    ("container", "limit"), [("gzip", "MAX_BYTES"), ("xz", "MAX_BYTES"), ("xlsx", "MAX_WORKBOOK_BYTES")]
)
def test_unpacked_size_counts(refused, monkeypatch, container, limit):
    monkeypatch.setattr(limits, limit, len(CONTAINERS[container]) + 1)
    assert "bytes when unpacked" in refused(CONTAINERS[container])


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "sparse.csv").open("wb") as stream:
        stream.truncate(limits.MAX_BYTES + 1)
    assert "bytes, which is the limit" in refusal(tmp_path / "sparse.csv")


def test_an_endless_line(refused):
    assert "bytes in one line" in refused("mag\n" + "1" * (limits.MAX_LINE_BYTES + 1))


@pytest.mark.parametrize("container", ["csv", "aligned", "parquet", "xlsx"])
def test_of_a_large_table_only_the_needed_columns_are_read(read, monkeypatch, container):
    monkeypatch.setattr(limits, "MAX_CELLS_READ_WHOLE", 1000)
    catalog = read(CONTAINERS[container], filters=["soil == 'rock'"], keep_columns=["z1"])
    assert values(catalog, "z1") == [1] * 200
    assert "pgd" not in catalog.table
    assert "--keep-column" in said(catalog)
