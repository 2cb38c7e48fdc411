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
_SAMPLES_AT_ONCE = 2**18
_BLOCK = 128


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
    spectrum = fft.rfft(padded, norm="forward").astype(np.complex64)
    spectrum[-1] /= 2  # Oversampling shares the Nyquist term between two frequencies.
    step = max(_SAMPLES_AT_ONCE // (_OVERSAMPLING * length), 4)
    peaks = [
        _peak_pseudo_acceleration(spectrum, natural[at : at + step], damping) for at in range(0, natural.size, step)
    ]
    return as_floats(scale * np.concatenate(peaks) * (dt_s / natural) ** 2)


def _peak_pseudo_acceleration(spectrum: NDArray[np.complex64], natural: FloatArray, damping: float) -> FloatArray:
    """Time is counted in samples, so `natural` is in radians a sample.

    The transform gives the response to an endless repetition of the record. Taking away the free vibration that has
    the same state at time zero leaves the response from rest, without the long padding that would otherwise be needed.
    """
    length = 2 * (spectrum.size - 1)
    frequency = np.linspace(0, np.pi, spectrum.size, dtype=np.float32)
    ratio = frequency / natural[:, np.newaxis].astype(np.float32)
    real, imaginary = 1 - ratio * ratio, np.float32(-2 * damping) * ratio
    gain = 1 / (real * real + imaginary * imaginary)
    transform = np.zeros((natural.size, _OVERSAMPLING * length // 2 + 1), np.complex64)
    band = transform[:, : spectrum.size]
    band.real, band.imag = real * gain, imaginary * gain
    band *= spectrum
    rate = -2 * np.einsum("pf,f->p", band.imag, frequency)
    response = fft.irfft(transform, norm="forward", overwrite_x=True)

    pole = natural * complex(-damping, np.sqrt(1 - damping**2))
    start = response[:, 0].astype(np.float64)
    carried_over = start + 1j * (start * pole.real - rate) / pole.imag
    response -= _free_vibration(carried_over, pole / _OVERSAMPLING, response.shape[1])
    left_ringing = carried_over * (1 - np.exp(pole * length))
    return np.maximum(_peak_between_samples(response), _first_swing(left_ringing, pole))


def _free_vibration(amplitude: _Complexes, pole: _Complexes, count: int) -> _Singles:
    """Re(amplitude·exp(pole·n)), as a product of coarse and fine steps, which spares most exponentials."""
    coarse = amplitude[:, np.newaxis] * np.exp(pole[:, np.newaxis] * np.arange(0, count, _BLOCK))
    fine = np.exp(pole[:, np.newaxis] * np.arange(_BLOCK))
    factors = np.stack([coarse.real, -coarse.imag], axis=2), np.stack([fine.real, fine.imag], axis=1)
    # Subnormal numbers are slow to multiply.
    rows, columns = (np.where(np.abs(factor) > 1e-15, factor, 0).astype(np.float32) for factor in factors)
    product: _Singles = rows @ columns
    return product.reshape(amplitude.size, -1)[:, :count]


def _first_swing(amplitude: _Complexes, pole: _Complexes) -> FloatArray:
    """Size of the first extreme of a free vibration."""
    time = np.mod(np.pi / 2 - np.angle(amplitude * pole), np.pi) / pole.imag
    return as_floats(np.abs((amplitude * np.exp(pole * time)).real))


def _peak_between_samples(response: _Singles) -> FloatArray:
    size = np.abs(response)
    peak = size.max(axis=1)
    flat, count = size.ravel(), size.shape[1]
    at = np.flatnonzero(size >= _CANDIDATE_SHARE * peak[:, np.newaxis])
    at = at[(at % count >= _TAPS[-1]) & (at % count < count - _TAPS[-1])]
    at = at[(flat[at] >= flat[at - 1]) & (flat[at] >= flat[at + 1])]
    between = response.ravel()[at[:, np.newaxis] + _TAPS] @ _INTERPOLATOR
    np.maximum.at(peak, at // count, np.abs(between).max(axis=1))
    return as_floats(peak)
