"""Trifunac (1973): the limits of Brune's spectra and of the response spectrum."""

from collections.abc import Iterator

import numpy as np

from shakefit.core.units import CM_PER_KM, DYN_CM_PER_NM
from shakefit.models import trifunac_1973 as model
from shakefit.models.source import Medium
from shakefit.questions.papers.claim import Claim, compare, untestable

SOURCE = "Trifunac 1973"
_MOMENT_NM, _STRESS_MPA, _DISTANCE_KM, _LOW_HZ = 1e18, 10.0, 100.0, 1e-5


def claims() -> Iterator[Claim]:
    medium = Medium()
    source = model.Dislocation.from_moment(_MOMENT_NM, _STRESS_MPA, medium)
    velocity_cm_s = medium.shear_velocity_km_s * CM_PER_KM
    moment_level = _MOMENT_NM * DYN_CM_PER_NM / (4 * np.pi * medium.density_g_cm3 * _DISTANCE_KM * CM_PER_KM)
    far = model.far_field_displacement_cm_s(_LOW_HZ, source, _DISTANCE_KM) / (moment_level / velocity_cm_s**3)
    note = "For a circular crack. The paper gives the limit a second time without ρ."
    yield compare(SOURCE, "Eq 2 at long periods, over M0/(4πρRβ³)", "1.00", float(far), note=note)

    eta = model.eta_max("circular")
    near = model.near_field_displacement_cm_s(_LOW_HZ, source, eta) * 2 * np.pi * _LOW_HZ
    crack_slip_cm = 24 / (7 * np.pi) * _STRESS_MPA / model.rigidity_mpa(medium) * source.radius_km * CM_PER_KM
    note = "With Table I's η for a circle, and u half the slip at the centre of Keilis-Borok's crack."
    yield compare(SOURCE, "Eq 1 at long periods, over u/ω", "1.00", float(near / (crack_slip_cm / 2)), note=note)

    note = "The peak of Brune's pulse, 2.34/(4πe). The scan's exponent 1.45+16 has lost its M."
    yield compare(
        SOURCE, "Factor of the peak displacement, in M0/(μrR)", "0.069", model.PEAK_DISPLACEMENT_FACTOR, note=note
    )
    yield from _response_limits()
    yield untestable(
        SOURCE,
        "Moment against magnitude in California",
        "log M0 = 1.45 M + 16.0",
        "The events are only in Fig 4, which is lost. It is refitted on any catalog that has both independently.",
    )
    yield untestable(
        SOURCE,
        "Peak acceleration near the fault and magnitude",
        "no strong correlation",
        "Fig 3 is lost with its data.",
    )


def _response_limits() -> Iterator[Claim]:
    """A 5% damped oscillator under a band-limited pulse, solved in the frequency domain."""
    time_s = np.arange(2**16) * 0.01
    omega = 2 * np.pi * np.fft.rfftfreq(time_s.size, time_s[1])
    displacement = (time_s - 5) * np.exp(-(((time_s - 5) / 0.2) ** 2))
    acceleration = -(omega**2) * np.fft.rfft(displacement)

    def sd(period_s: float) -> float:
        natural = 2 * np.pi / period_s
        return float(np.abs(np.fft.irfft(acceleration / (natural**2 - omega**2 + 0.1j * natural * omega))).max())

    stiff = sd(0.02) / float(model.short_period_sd_cm(0.02, np.abs(np.fft.irfft(acceleration)).max()))
    note = "A 5% damped oscillator of {} s under a synthetic pulse about 1 s long."
    yield compare(SOURCE, "SD at short periods, over (T/2π)² PGA", "1.00", stiff, note=note.format(0.02))
    soft = sd(30.0) / np.abs(displacement).max()
    yield compare(SOURCE, "SD at long periods, over the peak displacement", "1.00", soft, note=note.format(30))
