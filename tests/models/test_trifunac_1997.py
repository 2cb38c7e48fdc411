import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shakefit.models.trifunac_1997 import stresses
from shakefit.models.trifunac_1997.attenuation import ExtendedSource, approximate_exponent
from shakefit.models.trifunac_1997.long_periods import Extension, mean_slip_m
from shakefit.models.trifunac_1997.regression import Site, cutoff_period_s, fourier_spectrum_cm_s, periods_s
from shakefit.models.trifunac_1997.source_size import Fault, fault_of, magnitude_frequency_slope


def test_eq_1_worked_by_hand():
    """M 6, R 20 km, H 5 km, 0.5 s, vertical motion on deep soil over 2 km of sediments."""
    delta_km = 25.73 / np.sqrt(np.log((425 + 25.73**2) / (425 + 0.875**2)))
    attenuation = (-0.7 - 1.3 * (0.30103 / 1.39794) ** 2) * np.log10(delta_km)
    log_inches = 6 + attenuation + 0.927 * 6 + 0.039 * 2 - 0.292 - 0.047 * 2 - 4.924 - 0.123 * 36 + 0.069 - 0.001
    assert fourier_spectrum_cm_s(0.5, 6, 20, 5, Site(2.0, 2, True)) == pytest.approx([2.54 * 10**log_inches], rel=1e-5)


def test_probability_levels_are_normal_in_log10():
    ratio = fourier_spectrum_cm_s(0.04, 6, 20, 5, probability=0.841345) / fourier_spectrum_cm_s(0.04, 6, 20, 5)
    assert np.log10(ratio) == pytest.approx([0.445], abs=1e-5)
    with pytest.raises(ValueError, match="probability"):
        fourier_spectrum_cm_s(0.04, 6, 20, 5, probability=1)


def test_magnitude_term_saturates_and_is_linear_below_its_minimum():
    # At 5,000 km the source's size no longer bears on the distance.
    def log_amplitude(magnitude):
        attenuation = ExtendedSource.at_period(0.19, magnitude, 0).attenuation(5000, approximate_exponent(0.19))
        return np.log10(fourier_spectrum_cm_s(0.19, magnitude, 5000, 0)[0]) - attenuation

    assert log_amplitude(8.5) == pytest.approx(log_amplitude(7.8))
    assert log_amplitude(3.7) - log_amplitude(3.2) == pytest.approx(0.5)


def test_spectrum_stops_at_the_cutoff_periods_of_table_2():
    spectra = fourier_spectrum_cm_s(periods_s(), [3, 4, 5, 6, 6.9, 7, 8], 10, 5)
    assert np.isfinite(spectra).sum(axis=1).tolist() == [7, 7, 8, 9, 9, 10, 11]
    assert np.isnan(fourier_spectrum_cm_s(0.03, 6, 10, 5))


def test_lost_stiff_soil_coefficients_stay_missing():
    ratio = fourier_spectrum_cm_s(periods_s(), 8, 10, 5, Site(0, 1)) / fourier_spectrum_cm_s(periods_s(), 8, 10, 5)
    assert np.isnan(ratio[:5]).all()
    assert np.log10(ratio[5:8]) == pytest.approx([0.052, 0.120, 0.161])
    assert np.isnan(fourier_spectrum_cm_s(0.45, 8, 10, 5, Site(0, 1)))


def test_between_periods_the_spectrum_is_straight_in_log_log():
    low, middle, high = fourier_spectrum_cm_s([0.5, np.sqrt(0.45), 0.9], 6, 10, 5)
    assert middle == pytest.approx(np.sqrt(low * high))


@given(st.floats(3, 7), st.floats(0, 10), st.sampled_from(periods_s()[:9].tolist()))
def test_branches_meet_with_one_slope_at_the_farther_distance(magnitude, depth_km, period_s):
    source, exponent = ExtendedSource.at_period(period_s, magnitude, depth_km), approximate_exponent(period_s)
    distance_km = np.arange(0, 300, 0.02)
    slope = np.gradient(exponent * np.log10(source.representative_distance_km(distance_km)), distance_km)
    assert source.transition_km(exponent) == pytest.approx(distance_km[slope < -1 / 200].max(), abs=0.05)
    assert np.diff(source.attenuation([250, 350], exponent)) == pytest.approx([-0.5])


@given(st.floats(-1, 10), st.floats(0, 700))
def test_amplitude_never_grows_with_distance(magnitude, depth_km):
    spectra = fourier_spectrum_cm_s(periods_s()[:7], magnitude, np.linspace(0, 500, 51), depth_km)
    assert (np.diff(spectra, axis=0) < 0).all()


def test_slip_from_the_spectrum_at_the_fault():
    log_slip_cm = np.log10(100 * mean_slip_m([4, 5, 6, 7, 8], 1))
    assert log_slip_cm == pytest.approx([0.71, 1.42, 2.36, 3.12, 3.59], abs=0.006)


@pytest.mark.parametrize("magnitude", [4.0, 6.3, 8.0])
def test_extensions_join_the_regression_and_have_their_long_period_slopes(magnitude):
    extension, cutoff_s = Extension.of(magnitude, 20, 8, 3), cutoff_period_s(magnitude)
    joint = fourier_spectrum_cm_s(cutoff_s, magnitude, 20, 8)
    assert extension.near_field_cm_s([cutoff_s]) == pytest.approx(joint)
    assert extension.far_field_cm_s([cutoff_s]) == pytest.approx(joint)
    assert np.diff(np.log10(extension.near_field_cm_s([1e6, 1e7]))) == pytest.approx([-1], abs=1e-3)
    assert np.diff(np.log10(extension.far_field_cm_s([1e6, 1e7]))) == pytest.approx([-2], abs=1e-3)


def test_far_field_extension_has_the_corners_of_eq_10():
    extension = Extension(np.array([1.0]), np.array([1.0]), Fault(np.array([22.0]), np.array([6.0])))

    def shape(period_s):
        return period_s**-2 / np.sqrt(1 + (6 / (2.2 * period_s)) ** 2) / (1 + 11 / period_s)

    assert extension.far_field_cm_s(5.0) == pytest.approx([shape(5) / shape(1)])


@pytest.mark.parametrize(
    ("size_model", "magnitude", "log_area", "f1_hz", "f2_hz"),
    [
        (1, 3, -0.81, 4.10, 5.60),
        (1, 4, 0.42, 1.00, 1.36),
        (2, 5, 0.87, 0.45, 1.24),
        (3, 8, 3.17, 0.017, 0.18),
        (4, 4, -0.13, 1.67, 3.20),
    ],
)
def test_source_sizes_give_table_4(size_model, magnitude, log_area, f1_hz, f2_hz):
    fault = fault_of(magnitude, size_model)
    assert (np.log10(fault.area_km2), fault.f1_hz, fault.f2_hz) == pytest.approx((log_area, f1_hz, f2_hz), abs=0.006)


def test_magnitude_frequency_slopes_are_b_plus_d():
    slopes = [magnitude_frequency_slope([3.2, 7], size_model) for size_model in (2, 3, 4)]
    np.testing.assert_allclose(slopes, [[1.0, 0.75], [1.03, 0.76], [0.934, 0.76]], rtol=1e-6)


def test_stress_from_the_spectrum_falls_short_of_the_asperity_law():
    assert 10 * stresses.dynamic_stress_mpa([6, 7, 8]) == pytest.approx([48, 76, 72], abs=0.5)
    count = stresses.asperity_count(fault_of([4, 6, 7, 8], 1).area_km2)
    assert count[0] == 1
    assert 10 * stresses.expected_peak_stress_mpa(count) == pytest.approx([np.nan, 106, 160, 199], abs=0.5, nan_ok=True)


def test_three_static_stress_drops_of_one_rupture():
    fault, shape = Fault(np.array(50.0), np.array(10.0)), stresses.shape_factor("strike_slip_surface", 7)
    knopoff_mpa = 2 * 3e4 * 2 / (np.pi * 1e4)
    assert 3e4 * stresses.strain_drop(2, 10, shape) == pytest.approx(knopoff_mpa)
    assert stresses.static_stress_from_moment_mpa(3e10 * 5e8 * 2, fault, shape) == pytest.approx(knopoff_mpa)
    assert stresses.static_stress_from_corner_mpa(2, fault.f2_hz, 3e4, shape) == pytest.approx(knopoff_mpa * 2.2 / 3.5)


def test_apparent_stress_efficiency_and_strain_trend():
    # Ms 6 radiates 10^20.8 erg.
    apparent_mpa = stresses.apparent_stress_mpa(6, 1e18, 3e4)
    assert apparent_mpa == pytest.approx(3e4 * 10**-4.2)
    assert stresses.max_efficiency(1.5, 10) == pytest.approx(0.3)
    assert np.log10(stresses.strain_drop_trend(1e18)) == pytest.approx(-3.23)
    assert stresses.shape_factor("empirical", [2, 5, 9]) == pytest.approx([0.4, 0.65, 1.6])
