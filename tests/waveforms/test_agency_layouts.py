"""What can vary within the agencies' formats, and where a sensor stands, on synthetic files."""

import json

import numpy as np
import pytest
from obspy.core import inventory
from synthetic_accelerograms import DT_S, START_S, cosmos, csmip, esm, noise, only_channel, outcome, smc, written
from synthetic_agencies import AGENCY_WRITERS, afad, csmip_pairs, cwb, renadic, unam, usc

from shakefit.waveforms.channel import Event, Sensor
from shakefit.waveforms.direct import measure_paths
from shakefit.waveforms.formats import read_channels
from shakefit.waveforms.formats.placement import in_inventory, placed
from shakefit.waveforms.settings import WaveformSettings

SAMPLES = 100 * noise(203)
SAVED = {
    "plain": str.encode,
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig") + b"\x1a",
    "UTF-16": lambda text: text.encode("utf-16"),
    "padded": lambda text: text.replace("\n", "   \n").encode() + b"\n\n",
    "no last line end": lambda text: text.rstrip().encode(),
    "blank lines first": lambda text: b"\n\n" + text.encode(),
}


def first_channel(folder, text):
    return read_channels(written(folder, text))[1][0]


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", AGENCY_WRITERS)
def test_what_is_written_is_read(tmp_path, name, saved):
    format_name, channels = read_channels(written(tmp_path, SAVED[saved](AGENCY_WRITERS[name](SAMPLES))))
    assert format_name == name.split()[0]
    for channel in channels:
        np.testing.assert_allclose(channel.samples_cm_s2, SAMPLES, atol=1e-3)
        assert (channel.dt_s, channel.flags, channel.note) == (pytest.approx(DT_S), (), "")


def test_uneven_samples_of_a_sine_come_out_as_that_sine(tmp_path):
    times_s = np.append(0, np.cumsum(np.random.default_rng(0).uniform(0.002, 0.009, 999)))
    channel = only_channel(written(tmp_path, csmip_pairs(100 * np.sin(4 * np.pi * times_s), times_s)))
    even_s = 0.005 * np.arange(channel.samples_cm_s2.size)
    assert (channel.dt_s, even_s[-1]) == pytest.approx((0.005, times_s[-1]), abs=0.005)
    np.testing.assert_allclose(channel.samples_cm_s2, 100 * np.sin(4 * np.pi * even_s), atol=0.2)


def test_times_past_100_s_touch_the_sample_before_them(tmp_path):
    text = csmip_pairs(SAMPLES, 99 + DT_S * np.arange(SAMPLES.size), style="7.3f")
    np.testing.assert_allclose(only_channel(written(tmp_path, text)).samples_cm_s2, SAMPLES, atol=0.05)


def test_a_time_far_out_of_order_is_damage(tmp_path):
    times_s = DT_S * np.arange(SAMPLES.size)
    times_s[50] = 1.5
    assert "runs backwards at sample 52" in outcome(written(tmp_path, csmip_pairs(SAMPLES, times_s))).reason


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (cwb(SAMPLES), START_S),
        (cwb(SAMPLES, "(GMT)"), START_S + 8 * 3600),
        (afad(SAMPLES), START_S),
        (unam(SAMPLES), START_S),
        (renadic(SAMPLES, {4: "TRIGGER TIME: 1/1/1980 0:00:00.000 GMT"}), None),
    ],
    ids=["Taiwan's time", "CWB in GMT", "day first", "a start before the origin", "an unset clock"],
)
def test_clocks(tmp_path, text, start):
    assert first_channel(tmp_path, text).start_time == start


@pytest.mark.parametrize(("words", "size"), [("5.1 ML", (5.1, "ML")), ("4.0Md", (4, "Md")), ("", (None, None))])
def test_afad_magnitudes(tmp_path, words, size):
    event = first_channel(tmp_path, afad(SAMPLES, words)).event
    assert (event.magnitude, event.magnitude_type) == size


def test_a_usc_longitude_that_is_marked_north(tmp_path):
    sensor = first_channel(tmp_path, usc(SAMPLES, "STATION USC# 0099   34 30 00N, 118 15 00N")).sensor
    assert (sensor.latitude, sensor.longitude) == (34.5, -118.25)


def test_unam_with_three_sensors(tmp_path):
    channels = read_channels(written(tmp_path, unam(SAMPLES, channels=9)))[1]
    assert [channel.sensor.location for channel in channels] == list("111222333")


def test_a_record_with_no_clock_takes_the_event_at_its_headers_origin(tmp_path):
    path, other = written(tmp_path, usc(SAMPLES)), Event("other", START_S + 7200, magnitude=7)
    assert outcome(path, events=[other, Event("ours", START_S + 40, magnitude=5)]).row["event_id"] == "ours"
    assert outcome(path, events=[other]).row["magnitude"] == 6.1


@pytest.mark.parametrize(
    ("text", "corrected"),
    [
        (esm(SAMPLES, LOW_CUT_FREQUENCY_HZ=0.1), True),
        (esm(SAMPLES, LOW_CUT_FREQUENCY_HZ="", FILTER_TYPE="BUTTERWORTH"), False),
        (cosmos(SAMPLES).replace("-\nValues", "Record not filtered.\nValues"), False),
    ],
    ids=["a corner", "a filter with no corner", "COSMOS volume 2"],
)
def test_unfiltered_data_is_known_as_such(tmp_path, text, corrected):
    assert only_channel(written(tmp_path, text)).corrected == corrected


def test_an_unknown_relative_is_not_called_damaged(tmp_path):
    text = "Corrected accelerogram of another agency\n" + "1.0 2.0 3.0\n" * 50
    assert outcome(written(tmp_path, text)).reason.startswith("it is not an accelerogram in a known format")


STRAYS = {
    "stationlist.json": '{"features": [{"properties": {"mag": 5',
    "products.json": json.dumps([{"magnitude": {"value": 5}}, 3]),
    "event_notes.json": '{"mag": "large"}',
    "sites.csv": "lat,lon,magnitude\nnorth 1,west 2,about 3\n",
    "dump.xml": "<quakeml><broken",
    "download.zip": "PK\x03\x04 and no more",
}


@pytest.mark.parametrize("name", STRAYS)
def test_a_stray_file_is_named_and_the_rest_is_measured(tmp_path, name):
    written(tmp_path, usc(SAMPLES))
    written(tmp_path, STRAYS[name], name)
    table, faults, others = measure_paths([tmp_path], WaveformSettings(), {})
    assert table["magnitude"].tolist() == [6.1]
    assert [sentence.partition(": ")[0] for sentence in faults + others] == [str(tmp_path / name)]


@pytest.mark.parametrize(
    ("name", "place", "where", "on_structure"),
    [
        ("Hwy 1 Bridge", "Top of Bent 3", "on a bridge's bent", True),
        ("Hwy 1 Overpass", "Embankment", "on a bridge", True),
        ("Hwy 1 Bridge", "Free Field", None, False),
        ("Hwy 1 Bridge Grnds", "", None, False),
        ("Lake Dam", "Center Crest", "on a dam's crest", True),
        ("Lake Dam, crest", "", "on a dam's crest", True),
        ("Lake Dam - downstream", "", None, False),
        ("Lake Dam", "", None, False),
        ("Cedar Crest - Tower Road & Pier 3", "", None, False),
        ("Town - 1st & 22nd St", "", None, False),
        ("Town - 7-story Hotel", "2nd Floor: West", "on a building's 2nd floor", True),
        ("Town - 7-story Hotel", "21st Floor", "on a building's 21st floor", True),
        ("Town - 7-story Hotel", "Level 12", "on a building's level 12", True),
        ("Town - 7-story Hotel", "1st Floor: Center", None, True),
        ("Town - 7-story Hotel", "Basement", None, True),
        ("Town - Downhole Array", "Ground Surface", None, False),
        ("Town - Downhole Array", "100 ft depth", "30.5 m below ground", False),
        ("Town - Downhole Array", "", None, False),
        ("Town - Array", "Depth: 18m", "18 m below ground", False),
        ("Town - Array", "35 m below surface", "35 m below ground", False),
        ("Town - Array", "2 m deep", None, False),
        ("Town - Array", "Downhole", "in a borehole", False),
    ],
)
def test_words_of_a_sensors_place(name, place, where, on_structure):
    sensor = placed(Sensor(), name, place)
    assert (sensor.off_surface, sensor.on_structure) == (where, on_structure)


@pytest.mark.parametrize(
    ("station_m", "sensors", "places"),
    [
        (100, [("00", 100, 0), ("10", 100, 30)], [None, "30 m below ground"]),
        (100, [("00", 100, 0), ("10", 60, 0)], [None, "40 m below ground"]),
        (60, [("01", 130, 0), ("D0", 100, 0), ("D1", 60, 0)], [None, None, "40 m below ground"]),
        (100, [("00", 0, 0), ("10", 100, -20)], [None, "20 m above ground"]),
    ],
    ids=["by depth", "by elevation", "a station at its borehole's elevation", "no elevation, and a height"],
)
def test_stationxml_places(station_m, sensors, places):
    channels = [
        inventory.Channel("HNE", code, 38, -122, elevation_m, depth_m) for code, elevation_m, depth_m in sensors
    ]
    station = inventory.Station("SYN", 38, -122, station_m, channels, inventory.Site("Synthetic borehole"))
    assert [in_inventory(Sensor(), station, channel).off_surface for channel in channels] == places


PLACES = {
    "COSMOS bridge": (cosmos(SAMPLES, {19: 11}, place=""), "on a bridge"),
    "COSMOS bridge's free field": (cosmos(SAMPLES, {19: 11}, place="Free field"), None),
    "COSMOS building": (cosmos(SAMPLES, {19: 10}, place=""), "in a building"),
    "COSMOS offset": (cosmos(SAMPLES, {19: 50}, {52: -30}, place=""), "30 m below ground"),
    "SMC deck": (smc(SAMPLES, more={19: 2, 27: 4}), "on a bridge's deck"),
    "SMC bridge's free field": (smc(SAMPLES, more={19: 2, 27: 0}), None),
    "SMC dam": (smc(SAMPLES, more={19: 3}), "on a dam"),
    "SMC basement": (smc(SAMPLES, more={19: 1, 25: 0}), None),
    "CSMIP roof": (csmip(SAMPLES, channel="Chan  4: 90 Deg   Location: Roof: Center"), "on a building's roof"),
    "ESM name": (esm(SAMPLES, STATION_NAME="Town hall, 3rd floor"), "on a building's 3rd floor"),
    "UNAM well": (unam(SAMPLES, "SINTETICA POZO A 40 M"), "40 m below ground"),
    "UNAM roof": (unam(SAMPLES, "EDIFICIO AZOTEA"), "on a building's roof"),
}


@pytest.mark.parametrize("case", PLACES)
def test_each_formats_own_codes_and_words(tmp_path, case):
    text, where = PLACES[case]
    assert first_channel(tmp_path, text).sensor.off_surface == where


def test_cosmos_corners_come_from_the_text_before_the_numbers(tmp_path):
    text = cosmos(SAMPLES, reals={54: 4, 57: 30})
    worded = text.replace(
        "-\nValues", "Record filtered below 0.30 Hz (periods over 3.3 secs), and above 40.0 Hz\nValues"
    )
    channels = [only_channel(written(tmp_path, each)) for each in (text, worded)]
    assert [(channel.highpass_hz, channel.lowpass_hz) for channel in channels] == [(4, 30), (0.3, 40)]
