"""Zip archives are read as folders, in memory and within limits."""

import io
import zipfile

import pytest
from synthetic_accelerograms import earthquake, peer, two_columns, written

from shakefit.core.config.table import TableOptions
from shakefit.core.errors import InputError
from shakefit.waveforms.formats import archive
from shakefit.waveforms.pipeline import measure_survey, open_source
from shakefit.waveforms.settings import Measuring

RECORDS = [peer(earthquake(seed=seed, seconds=25), component=str(90 + seed)) for seed in range(3)]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return buffer.getvalue()


def opened(path):
    return open_source(TableOptions(path=path), Measuring())


def measured(path):
    """The catalog's table, and the reason for each file that was left out."""
    catalog = measure_survey(opened(path))[0]
    lost = catalog.excluded[catalog.excluded["measure"].isna()]
    return catalog.table, dict(zip(lost["file"], lost["reason"], strict=True))


@pytest.mark.parametrize(
    ("name", "event"), [("event.json", '{"magnitude": 5.5}'), ("event.csv", "lat,lon,mag\n38,-122,5.5\n")]
)
def test_nested_archives_with_their_event_file(tmp_path, name, event):
    inner = zipped({"a.AT2": RECORDS[0], "__MACOSX/._a.AT2": "junk", "notes.txt": "Dear colleague,"})
    path = written(tmp_path, zipped({"all/one.zip": inner, "all\\b.AT2": RECORDS[1], name: event}), "download")
    table, lost = measured(path)
    assert table["file"].tolist() == ["all/b.AT2", "all/one.zip/a.AT2"]
    assert (table["magnitude"].tolist(), list(lost)) == ([5.5, 5.5], ["all/one.zip/notes.txt"])
    assert measured(tmp_path)[0]["file"].tolist() == ["download/all/b.AT2", "download/all/one.zip/a.AT2"]
    assert set(opened(tmp_path).watched) == {tmp_path, path}


def test_an_event_file_beside_an_archive_serves_it(tmp_path):
    written(tmp_path, '{"magnitude": 5.5}', "event.json")
    assert measured(written(tmp_path, zipped({"a": RECORDS[0]})))[0]["magnitude"].tolist() == [5.5]


def test_a_changed_archive_is_read_again(tmp_path):
    for record, component in zip(RECORDS[:2], ("90", "91"), strict=True):
        assert measured(written(tmp_path, zipped({"a": record})))[0]["component"].tolist() == [component]


def test_a_list_names_an_archive_or_a_file_in_one(tmp_path):
    written(tmp_path, zipped({"a": RECORDS[0], "b": RECORDS[1], "notes": "Dear colleague,"}), "x.zip")
    written(tmp_path, zipped({"c": RECORDS[2]}), "y.zip")
    rows = "file,magnitude,hypocentral_km\nx.zip,5,20\ny.zip/c,6,20\ny.zip/gone,6,20\n"
    table, lost = measured(written(tmp_path, rows, "list.csv"))
    assert dict(zip(table["file"], table["magnitude"], strict=True)) == {"x.zip/a": 5, "x.zip/b": 5, "y.zip/c": 6}
    assert "y.zip holds no such file" in lost["y.zip/gone"]


def test_no_path_leaves_the_archive(tmp_path):
    (tmp_path / "in").mkdir()
    outside = written(tmp_path, RECORDS[2], "outside.AT2")
    names = ["../outside.AT2", "../../outside.AT2", str(outside), "a/../../new.AT2", "..\\new.AT2", "C:\\new.AT2"]
    written(tmp_path / "in", zipped(dict.fromkeys(names, RECORDS[1]) | {"good": RECORDS[0]}), "x.zip")
    before = set(tmp_path.rglob("*"))
    table, lost = measured(tmp_path / "in")
    assert table["file"].tolist() == ["x.zip/good"]
    assert ["leads out of its archive" in reason for reason in lost.values()] == [True] * len(names)
    assert set(tmp_path.rglob("*")) == before


def nested(depth):
    return zipped({"z": nested(depth - 1)}) if depth else RECORDS[1]


REFUSED = {
    "a large file": (zipped({"a": " " * 10**6}), {"LARGEST_FILE_BYTES": 10**5}, "larger than"),
    "large in all": (zipped({"a": zipped({"b": " " * 10**6})}), {"MOST_UNPACKED_BYTES": 10**5}, "which is the limit"),
    "many files": (zipped(dict.fromkeys("abc", "")), {"MOST_FILES": 2}, "which is the limit"),
    "too deep": (nested(5), {}, "4 levels are opened"),
    "cut": (nested(1)[:-30], {}, "cut or damaged"),
    "damaged": (nested(1)[:9000] + b"junk" + nested(1)[9004:], {}, "damaged"),
    "bzip2": (zipped({"a": RECORDS[1]}, zipfile.ZIP_BZIP2), {}, "unusual method"),
    "a workbook": (zipped({"[Content_Types].xml": "", "xl/a.xml": ""}), {}, "not an accelerogram in a known format"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_archive_is_listed_and_the_folder_goes_on(tmp_path, monkeypatch, case):
    content, limits, words = REFUSED[case]
    for name, limit in limits.items():
        monkeypatch.setattr(archive, name, limit)
    written(tmp_path, RECORDS[0], "good")
    written(tmp_path, content, "x.zip")
    table, lost = measured(tmp_path)
    (reason,) = lost.values()
    assert table["file"].tolist() == ["good"]
    assert words in reason


def test_a_packed_table_is_still_a_table(tmp_path):
    table = "magnitude,stress_drop_mpa\n" + "".join(f"{3 + row / 20},{1 + row}\n" for row in range(40))
    assert opened(written(tmp_path, zipped({"a.csv": table}), "a.zip")).kind == "stress_drops"
    assert len(measured(written(tmp_path, zipped({"a.txt": two_columns(earthquake())}), "b.zip"))[0]) == 1
    with pytest.raises(InputError, match="zip archive of 2 files"):
        opened(written(tmp_path, zipped({"a.txt": "Dear", "b.txt": "colleague"}), "c.zip"))
