"""Tables whose columns contradict one another, or that are not what their headers suggest. All rows are synthetic."""

import pandas as pd
import pytest
from tables import canonical, load, lost, said, values, write

from shakefit.core.files import csv_text

TWO_SHOCKS = """
    Event,Year,Station,Mw,Rhyp,PGA (g)
    Friuli,1976,A,6.4,20,0.1
    Friuli,1976,B,6.4,25,0.1
    Friuli,1977,A,5.3,25,0.1
"""


@pytest.mark.parametrize(("unit", "warned"), [("N.m", False), ("dyne-cm", True)])
def test_a_moment_in_the_wrong_unit_shows_against_the_magnitude(read, unit, warned):
    catalog = read(f"Mw,Mo ({unit}),fc\n3,3.5e13,5\n3.2,7e13,4\n3.4,1.4e14,3\n")
    assert values(catalog, "moment_nm") == pytest.approx([3.5e13, 7e13, 1.4e14])
    assert ("The moment is read in N.m instead of dyn.cm" in said(catalog)) == warned
    assert len(catalog.cautions) == warned


def test_earthquakes_that_share_a_name_are_reported_and_can_be_told_apart(read):
    assert "differs within 1 event. For event 'Friuli', 'Mw' runs from 5.3 to 6.4." in said(read(TWO_SHOCKS))
    apart = read(TWO_SHOCKS, columns={"event_id": "Event,Year"}, filters=["Year > 1900"])
    assert values(apart, "event_id") == ["Friuli 1976", "Friuli 1976", "Friuli 1977"]
    assert not apart.cautions


@pytest.mark.parametrize(("header", "name"), [("fc", "corner_frequency"), ("depth", "depth")])
def test_a_property_of_the_record_is_not_silently_the_event_s(read, header, name):
    text = f"event,sta,mw,rhyp,pga_g,{header}\n1,A,5,20,0.1,0.1\n1,B,5,25,0.1,12\n"
    assert f"--column {name}= to leave it out" in read(text).cautions[0]
    assert not read(text, columns={name: header}).cautions


def test_the_origin_time_names_events_that_have_no_id(read):
    text = "{},sta,mw,rhyp,pga_g\n2001-01-01 10:00:05,A,5,20,0.1\n2001-01-01 10:00:05,B,5,25,0.1\n"
    assert values(read(text.format("Origin Time")), "event_id") == ["2001-01-01 10:00:05"] * 2
    assert "No column says which earthquake" in said(read(text.format("Time")))


def test_a_magnitude_of_zero_is_none_only_far_below_the_rest(read):
    assert lost(read("mag\n4.5\n0.0\n5.1\n")) == {
        3: "the row has no magnitude, because the file gives 0, far below all its other magnitudes"
    }
    assert values(read("mag\n0.4\n0.0\n5.1\n"), "magnitude") == [0.4, 0, 5.1]


def test_counts_by_magnitude_are_not_taken_for_earthquakes(read, refused):
    assert "count earthquakes by magnitude, in column 'N'" in refused("M,N\n3.0,100\n3.1,79\n3.2,63\n")
    assert read("M,N\n3.0,12\n3.0,9\n3.2,14\n").rows_used == 3


@pytest.mark.parametrize("text", ["ML,Mw,a,b\n3,3.1,x,y\n4,,x,y\n", "mag,station,b\n3,x,1\n4,y,2\n"])
def test_own_output_keeps_a_kind_that_was_given(read, text):
    first = read(text, kind="seismicity")
    again = read(csv_text(first.table), "again.csv")
    assert again.kind == "seismicity"
    pd.testing.assert_frame_equal(canonical(again), canonical(first))


def test_mm_is_the_month_and_then_the_minute(read):
    catalog = read("YYYY MM DD HH MM SS.ss ML\n2001 3 10 4 5 6.5 3.1\n")
    assert values(catalog, "time") == [pd.Timestamp("2001-03-10T04:05:06.5Z")]


def test_a_column_called_type_may_hold_magnitude_types(read):
    catalog = read("Date,Type,Magnitude\n2023-02-06,MW,7.7\n2023-02-07,ML,3.1\n")
    assert values(catalog, "magnitude_type") == ["MW", "ML"]
    assert not catalog.cautions


@pytest.mark.parametrize(("ratio", "doubted"), [(1.02, False), (1.4, True)])
def test_a_rigid_oscillator_that_outruns_the_ground_is_doubted(tmp_path, ratio, doubted):
    rows = "".join(f"5,{20 + pga},{pga},{pga * ratio}\n" for pga in range(10, 20))
    catalog = load(write(tmp_path, "magnitude,hypocentral_km,pga_cm_s2,psa_0.01s_cm_s2\n" + rows))
    assert any("1.4 times the PGA" in caution for caution in catalog.cautions) == doubted
