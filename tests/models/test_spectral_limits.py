"""The limits that Trifunac (1973) states for Brune's spectra and for the response spectrum."""

import numpy as np
import pytest

from shakefit.core.units import CM_PER_KM, DYN_CM_PER_NM
from shakefit.models import trifunac_1973 as model
from shakefit.models.source import Medium

MEDIUM, MOMENT_NM, STRESS_MPA, LOW_HZ = Medium(), 1e18, 10.0, 1e-5
SOURCE = model.Dislocation.from_moment(MOMENT_NM, STRESS_MPA, MEDIUM)


def test_the_far_field_levels_off_at_the_moment():
    velocity_cm_s = MEDIUM.shear_velocity_km_s * CM_PER_KM
    level = MOMENT_NM * DYN_CM_PER_NM / (4 * np.pi * MEDIUM.density_g_cm3 * 100 * CM_PER_KM * velocity_cm_s**3)
    assert model.far_field_displacement_cm_s(LOW_HZ, SOURCE, 100.0) == pytest.approx(level, rel=0.01)


def test_the_near_field_tends_to_a_step_of_half_the_cracks_slip():
    step_cm = model.near_field_displacement_cm_s(LOW_HZ, SOURCE, model.eta_max("circular")) * 2 * np.pi * LOW_HZ
    slip_cm = 24 / (7 * np.pi) * STRESS_MPA / model.rigidity_mpa(MEDIUM) * SOURCE.radius_km * CM_PER_KM
    assert step_cm == pytest.approx(slip_cm / 2, rel=0.01)


def test_an_oscillator_follows_the_acceleration_when_stiff_and_the_displacement_when_soft():
    """5% damped, under a synthetic band-limited pulse, solved in the frequency domain."""
    time_s = np.arange(2**16) * 0.01
    omega = 2 * np.pi * np.fft.rfftfreq(time_s.size, time_s[1])
    displacement = (time_s - 5) * np.exp(-(((time_s - 5) / 0.2) ** 2))
    acceleration = -(omega**2) * np.fft.rfft(displacement)

    def sd(period_s):
        natural = 2 * np.pi / period_s
        return np.abs(np.fft.irfft(acceleration / (natural**2 - omega**2 + 0.1j * natural * omega))).max()

    assert sd(0.02) == pytest.approx(model.short_period_sd_cm(0.02, np.abs(np.fft.irfft(acceleration)).max()), rel=0.01)
    assert sd(30.0) == pytest.approx(np.abs(displacement).max(), rel=0.01)
