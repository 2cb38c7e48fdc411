import numpy as np
import pytest

from shakefit.models import empirical, hanks, source
from shakefit.models.source import Medium


@pytest.mark.parametrize(
    ("corner_hz", "distance_km", "expected"), [(0.1, 10, 205.0), (1.4, 10, 54.78), (3, 10, 37.42), (1, 100, 2.050)]
)
def test_1981_form_and_the_root_2_of_1979(corner_hz, distance_km, expected):
    inputs = 10, distance_km, corner_hz, hanks.f_max_hz(distance_km, Medium()), Medium()
    assert hanks.a_rms_cm_s2(*inputs) == pytest.approx(expected, rel=3e-4)
    assert hanks.a_rms_cm_s2(*inputs, hanks.HANKS_1979) == pytest.approx(expected * 2**0.5, rel=3e-4)


def test_peak_acceleration_of_eq_7():
    corner_hz = source.corner_frequency_hz(source.moment_from_magnitude_nm([4, 5, 6, 6.5], 16.0), 10, Medium())
    f_max_hz = hanks.f_max_hz(10, Medium())
    peaks = hanks.a_rms_cm_s2(10, 10, corner_hz, f_max_hz, Medium()) * hanks.peak_factor(corner_hz, f_max_hz)
    assert peaks == pytest.approx([84.8, 178.3, 359.3, 505.0], abs=0.05)


def test_the_instrument_limits_f_max_only_where_it_is_lower():
    assert hanks.f_max_hz([10, 100, 10], Medium(), [25, 25, np.nan]) == pytest.approx([25, 3.056, 30.56], rel=1e-3)


def test_where_the_forms_hold_and_where_a_peak_exists():
    f_max_hz = [0.5, 0.51, 1.99, 2.0]
    assert np.isnan(hanks.peak_factor(1, f_max_hz)).tolist() == [True, False, False, False]
    assert hanks.closed_form_holds(1, f_max_hz).tolist() == [False, False, False, True]


def test_joyner_and_donovan_at_magnitude_6_and_10_km():
    assert empirical.joyner_1981_pga_cm_s2(6, 10) == pytest.approx(259.7, abs=0.05)
    assert empirical.joyner_1981_pga_cm_s2(6, 10, sigmas=1) == pytest.approx(259.7 * 10**0.27, rel=1e-3)
    assert empirical.joyner_distance_km([0, 20]) == pytest.approx([7.3, 21.29], abs=0.005)
    assert empirical.donovan_1973_pga_cm_s2(6, 10) == pytest.approx(187.5, abs=0.05)
