import numpy as np
import pytest

from shakefit.models import heterogeneity
from shakefit.models.source import Medium


def test_b_of_one_gives_the_papers_exponents():
    assert heterogeneity.size_exponent(1.0) == 2
    assert heterogeneity.stress_spectrum_slope(1.0) == -2
    assert heterogeneity.spectral_falloff(1.0) == 2
    assert heterogeneity.caputo_nu(0.89) == pytest.approx(2.78)


@pytest.mark.parametrize("b", [0.6, 1.0, 1.3])
def test_falloff_is_that_of_patches_whose_energies_add(b):
    radius = np.geomspace(1e-7, 1, 400)
    frequency = np.array([[1e3], [1e4]])
    energy = np.sum(radius ** (-2 * b) * (radius**3 / (1 + (frequency * radius) ** 4)) ** 2, axis=1)
    assert heterogeneity.spectral_falloff(b) == pytest.approx(np.log10(energy[0] / energy[1]) / 2, abs=0.01)


def test_spectrum_is_flat_and_then_falls_at_gamma():
    low, high, higher = heterogeneity.displacement_spectrum_shape([1e-4, 1e3, 1e4], 2.0, 2.5)
    assert low == pytest.approx(1)
    assert np.log10(high / higher) == pytest.approx(2.5)


def test_pulse_of_100_bar_at_10_km():
    assert heterogeneity.pulse_acceleration_cm_s2(10, 10, Medium()) == pytest.approx(1e8 / (2.7 * 1e6))
