import numpy as np
import pytest
from synthetic_records import analysed, closed_form_measures, crossed_noise, geometry, part

import shakefit
from shakefit.core.paths import CATALOGS
from shakefit.models.rvt import RvtModel, ground_motion
from shakefit.models.source import moment_from_magnitude_nm

NEAR = geometry(5, 6, (5.5, 7), (10, 40))
PLANTED_MPA = np.array([0.4, 3, 10, 27, 80])
COLUMNS = [("a_rms_cm_s2", "a_rms"), ("arias_m_s", "a_rms"), ("pga_cm_s2", "pga")]


@pytest.mark.parametrize("corner_hz", [None, 0.25])
@pytest.mark.parametrize(("column", "measure"), COLUMNS)
def test_the_closed_form_gives_back_a_planted_stress_drop(column, measure, corner_hz):
    planted = closed_form_measures(NEAR, PLANTED_MPA.repeat(6), corner_hz)[column]
    results = analysed(NEAR.assign(corner_frequency_hz=corner_hz, **{column: planted}))
    by_record, by_event = (part(results, f"{each}_stress_drops", measure) for each in ("record", "event"))
    assert by_record["stress_drop_mpa"].tolist() == pytest.approx(PLANTED_MPA.repeat(6), rel=1e-3)
    assert by_event["stress_drop_mpa"].tolist() == pytest.approx(PLANTED_MPA, rel=1e-3)
    assert by_event["term_stress_drop_mpa"].tolist() == pytest.approx(PLANTED_MPA, rel=5e-3)


@pytest.mark.parametrize(("column", "measure"), COLUMNS)
def test_random_vibration_does_so_where_the_closed_form_fails(column, measure):
    table = geometry(5, 6, (3.5, 4.5), (30, 80))
    model = RvtModel(stress_drop_mpa=PLANTED_MPA.repeat(6))
    motion = ground_motion(moment_from_magnitude_nm(table["magnitude"]), table["hypocentral_km"], model)
    arias_m_s = np.pi / (2 * 9.80665) * motion.energy_cm2_s3 / 1e4
    planted = {"a_rms_cm_s2": motion.a_rms_cm_s2, "pga_cm_s2": motion.pga_cm_s2, "arias_m_s": arias_m_s}[column]
    found = part(analysed(table.assign(**{column: planted})), "record_stress_drops", measure, "brune_rvt")
    assert found["stress_drop_mpa"].tolist() == pytest.approx(PLANTED_MPA.repeat(6), rel=0.015)


def test_a_record_that_no_stress_drop_fits_is_counted():
    results = analysed({"magnitude": [3.0, 6.0], "hypocentral_km": [150.0, 20.0], "pga_cm_s2": [1.0, 100.0]})
    found = results.summary["implied_stress_drop"]["pga"]["brune_rvt"]
    assert (found["n"], found["n_unsolved"]) == (1, 1)


def test_the_reference_stress_drop_does_not_move_the_answer():
    table = NEAR.assign(arias_m_s=closed_form_measures(NEAR, 80)["arias_m_s"])
    found = analysed(table, physics={"reference_stress_drop_mpa": 0.2}).summary["implied_stress_drop"]["a_rms"]
    assert found["hanks_mcguire_1981"]["geometric_mean_mpa"] == pytest.approx(80)


def test_intervals_cover_the_planted_values():
    table = geometry(150, 8, (5.5, 7), (10, 40))
    planted = np.exp(np.random.default_rng(5).normal(np.log(5), 0.7, 150))
    a_rms = closed_form_measures(table, planted.repeat(8))["a_rms_cm_s2"] * crossed_noise(table, 0, 0, 0.4)
    results = analysed(table.assign(a_rms_cm_s2=a_rms), residuals={"models": ["hanks_mcguire_1981"]})
    events, records = results.tables["event_stress_drops"], results.tables["record_stress_drops"]
    for rows, prefix, truth in ((events, "", planted), (events, "term_", planted), (records, "", planted.repeat(8))):
        covered = (rows[f"{prefix}low_mpa"] < truth) & (truth < rows[f"{prefix}high_mpa"])
        assert covered.mean() == pytest.approx(0.95, abs=0.04)


@pytest.mark.filterwarnings("ignore:oroville.csv")
def test_oroville_gives_the_papers_log_means():
    table = shakefit.read_catalog(CATALOGS / "oroville.csv")
    events = part(analysed(table[~table["station_id"].isin(["DJR", "DWR"])]), "event_stress_drops", "a_rms")
    assert (10 * events["stress_drop_mpa"]).tolist() == pytest.approx(
        [87.0, 85.6, 164.4, 86.2, 84.8, 98.1, 186.9], abs=0.05
    )
