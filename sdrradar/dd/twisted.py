"""Twisted convolution, which is to time-varying channels what convolution is to fixed ones."""

import numpy as np

from sdrradar.arrays import Complex
from sdrradar.dd.zak import zak_at


def twisted_convolve(taps: Complex, signal: Complex, origin: tuple[int, int] = (0, 0)) -> Complex:
    """Apply a DD filter or channel h to a quasi-periodic signal x: Eqs. (6) and (18).

        (h *σ x)[l, k] = Σ h[l', k'] · x[l−l', k−k'] · exp(j2πl'(k−k')/S)

    Args:
        taps: h, indexed ``[doppler, delay]``, of any shape.
        signal: x, one period of a Zak transform, with S elements.
        origin: The index in `taps` of zero Doppler and zero delay.

    Returns:
        One period of the result, in the shape of `signal`.
    """
    rows, columns = signal.shape
    shifts = np.arange(len(taps)) - origin[0]
    turns = np.exp(2j * np.pi * np.arange(signal.size) / signal.size)
    fold = np.equal.outer(np.arange(rows), shifts % rows).astype(complex)
    spectrum = np.zeros(signal.shape, complex)
    for delay, column in enumerate(taps.T, -origin[1]):
        source = np.arange(columns) - delay
        twisted = fold @ (column[:, None] * turns[np.outer(shifts, source) % signal.size])
        delayed = zak_at(signal, np.arange(rows)[:, None], source)
        # With the twist moved into the taps, what remains is a circular convolution in Doppler.
        spectrum += np.fft.fft(twisted, axis=0) * np.fft.fft(delayed, axis=0)
    return np.fft.ifft(spectrum, axis=0)
