"""Peak response of damped single-degree-of-freedom oscillators to a sampled ground acceleration."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from shakefit.arrays import FloatArray, as_floats, as_positive

_Singles = NDArray[np.float32]
_Complexes = NDArray[np.complex128]

_PAD_SAMPLES = 32
_OVERSAMPLING = 2
# At that oversampling, the sample nearest to the true peak has at least cos(π/4) of its height.
_CANDIDATE_SHARE = 0.7
_TAPS = np.arange(-6, 7)
_LAGS = np.linspace(-1, 1, 33) - _TAPS[:, np.newaxis]
_INTERPOLATOR = (np.sinc(_LAGS) * np.i0(8 * np.sqrt(1 - (_LAGS / 7) ** 2)) / np.i0(8)).astype(np.float32)
_AT_ONCE = 8
_BLOCK = 128
_NEGLIGIBLE = 1e-6


def spectral_displacement_cm(
    acceleration_cm_s2: ArrayLike, dt_s: float, period_s: ArrayLike, damping: float = 0.05
) -> FloatArray:
    """SD: the largest relative displacement of an oscillator that starts at rest, for each period.

    The record is taken as band-limited between its samples, and as zero outside them. PSV is (2π/T)·SD and PSA is
    (2π/T)²·SD, which at short periods tends to the record's peak between samples.

    Parameters
    ----------
    damping
        Share of critical damping, above 0 and below 1.
    """
    if not 0 < damping < 1:
        raise ValueError(f"damping must lie between 0 and 1, but is {damping:g}.")
    record = as_floats(acceleration_cm_s2)
    natural = 2 * np.pi * dt_s / np.atleast_1d(as_positive(period_s, "period_s"))
    scale = float(np.abs(record).max())
    if scale == 0:
        return np.zeros_like(natural)
    length = 2 * fft.next_fast_len(record.size // 2 + _PAD_SAMPLES + 1, real=True)
    padded = np.zeros(length)
    padded[_PAD_SAMPLES : _PAD_SAMPLES + record.size] = record / scale
    spectrum = (_OVERSAMPLING * fft.rfft(padded)).astype(np.complex64)
    spectrum[-1] /= 2  # Oversampling shares the Nyquist term between two frequencies.
    pole = natural * complex(-damping, np.sqrt(1 - damping**2))
    return as_floats(scale * _peak_pseudo_acceleration(spectrum, pole) * (dt_s / natural) ** 2)


def _peak_pseudo_acceleration(spectrum: NDArray[np.complex64], poles: _Complexes) -> FloatArray:
    """Time is counted in samples, so each oscillator's pole is in radians a sample.

    The transform gives the response to an endless repetition of the record. Taking away the free vibration that has
    the same state at time zero leaves the response from rest, without the long padding that would otherwise be needed.
    """
    length = 2 * (spectrum.size - 1)
    frequency = np.linspace(0, np.pi, spectrum.size, dtype=np.float32)
    # A few oscillators at a time share these arrays: fresh memory would cost more than the arithmetic.
    transforms = np.zeros((_AT_ONCE, _OVERSAMPLING * length // 2 + 1), np.complex64)
    responses, sizes = np.empty((2, _AT_ONCE, _OVERSAMPLING * length), np.float32)
    peaks, carried_over = np.empty(poles.size), np.empty_like(poles)
    for first in range(0, poles.size, _AT_ONCE):
        group = slice(first, first + _AT_ONCE)
        pole = poles[group]
        transform, response, size = transforms[: pole.size], responses[: pole.size], sizes[: pole.size]
        band = transform[:, : spectrum.size]
        _fill_with_gain(band, frequency, pole)
        band *= spectrum
        np.fft.irfft(transform, out=response)
        start = response[:, 0].astype(np.float64)
        rate = -2 * np.einsum("pf,f->p", band.imag, frequency) / response.shape[1]
        carried_over[group] = start + 1j * (start * pole.real - rate) / pole.imag
        _subtract_free_vibration(response, carried_over[group], pole / _OVERSAMPLING)
        peaks[group] = _peak_between_samples(response, np.abs(response, out=size))
    left_ringing = carried_over * (1 - np.exp(poles * length))
    return np.maximum(peaks, _first_swing(left_ringing, poles))


def _fill_with_gain(out: NDArray[np.complex64], frequency: _Singles, pole: _Complexes) -> None:
    """1 / (1 − r² + 2iζr), where r is the frequency over the natural one."""
    per_natural_squared = (1 / np.abs(pole) ** 2)[:, np.newaxis]
    real = 1 - per_natural_squared.astype(np.float32) * frequency**2
    imaginary = (2 * pole.real[:, np.newaxis] * per_natural_squared).astype(np.float32) * frequency
    squared = real * real
    squared += imaginary * imaginary
    np.divide(real, squared, out=out.real)
    np.divide(imaginary, squared, out=out.imag)


def _subtract_free_vibration(response: _Singles, amplitude: _Complexes, pole: _Complexes) -> None:
    """Re(amplitude·exp(pole·n)), as a product of coarse and fine steps, which spares most exponentials."""
    count = int(min(response.shape[1], np.log(_NEGLIGIBLE) / pole.real.max() + 1))
    coarse = amplitude[:, np.newaxis] * np.exp(pole[:, np.newaxis] * np.arange(0, count, _BLOCK))
    fine = np.exp(pole[:, np.newaxis] * np.arange(_BLOCK))
    rows, columns = np.stack([coarse.real, -coarse.imag], axis=2), np.stack([fine.real, fine.imag], axis=1)
    vibration = rows.astype(np.float32) @ columns.astype(np.float32)
    response[:, :count] -= vibration.reshape(amplitude.size, -1)[:, :count]


def _first_swing(amplitude: _Complexes, pole: _Complexes) -> FloatArray:
    """Size of the first extreme of a free vibration."""
    time = np.mod(np.pi / 2 - np.angle(amplitude * pole), np.pi) / pole.imag
    return as_floats(np.abs((amplitude * np.exp(pole * time)).real))


def _peak_between_samples(response: _Singles, size: _Singles) -> FloatArray:
    peak = size.max(axis=1)
    flat, count = size.ravel(), size.shape[1]
    at = np.flatnonzero(size >= _CANDIDATE_SHARE * peak[:, np.newaxis])
    at = at[(at % count >= _TAPS[-1]) & (at % count < count - _TAPS[-1])]
    at = at[(flat[at] >= flat[at - 1]) & (flat[at] >= flat[at + 1])]
    between = response.ravel()[at[:, np.newaxis] + _TAPS] @ _INTERPOLATOR
    np.maximum.at(peak, at // count, np.abs(between).max(axis=1))
    return as_floats(peak)
