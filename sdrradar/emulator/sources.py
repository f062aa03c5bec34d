"""The signal that the paths carry: the radar's own frame, or a broadcast that never repeats."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from scipy import fft

from sdrradar.arrays import Real, Samples
from sdrradar.dsp.resample import REACH
from sdrradar.emulator.process import Paged, coloured_noise, page_random
from sdrradar.emulator.tables.transmitters import Illuminator

_BEFORE, _AFTER = REACH + 1, REACH + 256 + 1
"""What interpolation reads around a position, for the longest chunk."""

_PAGE_SAMPLES = 2**15

_FM_PROGRAMME = ((0.0015, 0.075, 1.0), (0.115, 0.265, 0.1))
"""The edges, in bandwidths, and the power density of the sum and difference of the stereo tracks.
In a channel of 200 kHz, they span 0.3 to 15 kHz, and 23 to 53 kHz."""

_FM_DEVIATION = 0.18
"""The rms deviation in bandwidths: that of a loud station, with 99% of its power in its channel."""

_FILTER_MARGIN = 1024
"""Samples in which the response of a radio's filters dies away."""

Shaping = Callable[[Samples], Samples]
"""What the filters and cable make of one period of a signal."""


class Source(Protocol):
    """A signal that is known at every sample of the transmitter's clock.

    Attributes:
        energy: That of one frame, before the amplifier and filters.
    """

    energy: float

    def around(self, positions: Real) -> tuple[Samples, Real]:
        """Samples from which these positions can be interpolated, and the positions among them."""


class Repeating:
    """A frame that has been repeating for ever, so that there is no start-up transient."""

    def __init__(self, frame: Samples, energy: float) -> None:
        self.energy, self._period = energy, len(frame)
        self._samples = np.pad(frame, (_BEFORE, _AFTER), mode="wrap")

    def around(self, positions: Real) -> tuple[Samples, Real]:
        return self._samples, positions % self._period + _BEFORE


class Broadcast:
    """An illuminator, with a mean power of 1.

    Args:
        frame_samples: The length of the radar's frame, over which an echo's SNR is counted.
        shape: None where the signal is left as it is.
        memory: The samples for which a cable rings.
    """

    def __init__(
        self,
        illuminator: Illuminator,
        rate: float,
        frame_samples: int,
        seed: Sequence[int],
        shape: Shaping | None = None,
        memory: int = 0,
    ) -> None:
        self.energy = float(frame_samples)
        signal = (_fm if illuminator.kind == "fm" else _ofdm)(illuminator, rate, seed)
        self._signal = _shaped(signal, shape, _FILTER_MARGIN + memory) if shape else signal

    def around(self, positions: Real) -> tuple[Samples, Real]:
        first, last = math.floor(positions.min()) - _BEFORE, math.floor(positions.max())
        return self._signal.samples(first, last + _AFTER), positions - first


def _fm(illuminator: Illuminator, rate: float, seed: Sequence[int]) -> Paged:
    """exp(jφ), where φ is the integral of a Gaussian programme."""
    width = illuminator.share_of(rate)
    # The lowest tone must span a few bins of a page.
    length = min(
        max(_PAGE_SAMPLES, 2 ** math.ceil(math.log2(4 / _FM_PROGRAMME[0][0] / width))), 2**20
    )
    cycles = np.fft.fftfreq(2 * length)
    programme = sum(
        level * ((low * width <= cycles) & (cycles < high * width))
        for low, high, level in _FM_PROGRAMME
    )
    spectrum = programme / np.maximum(cycles, cycles[1]) ** 2
    scale = np.float32(_FM_DEVIATION * width * math.sqrt(2 * spectrum.sum() / np.sum(programme)))
    noise = coloured_noise(lambda _: spectrum, length, seed)

    def page(number: int) -> Samples:
        phase = scale * noise.samples(number * length, (number + 1) * length).real
        samples = np.empty(length, np.complex64)
        samples.real, samples.imag = np.cos(phase), np.sin(phase)
        return samples

    return Paged(page, length)


def _ofdm(illuminator: Illuminator, rate: float, seed: Sequence[int]) -> Paged:
    """Symbols of random QPSK on every subcarrier but the middle one, each after a cyclic prefix."""
    size = max(round(illuminator.symbol_s * rate), 8)
    prefix, side = round(illuminator.guard * size), illuminator.share_of(rate) * size / 2
    used = np.outer([-1, 1], 1 + np.arange(max(round(side), 1))).ravel()
    count = math.ceil(_PAGE_SAMPLES / (size + prefix))
    points = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / math.sqrt(2 * len(used))

    def page(number: int) -> Samples:
        bins = np.zeros((count, size), np.complex64)
        bins[:, used] = points[page_random(seed, number).integers(4, size=(count, len(used)))]
        symbols = fft.ifft(bins, norm="forward", overwrite_x=True)
        return np.hstack([symbols[:, size - prefix :], symbols]).ravel()

    return Paged(page, count * (size + prefix))


def _shaped(signal: Paged, shape: Shaping, margin: int) -> Paged:
    length = 2 ** math.ceil(math.log2(max(_PAGE_SAMPLES, 4 * margin))) - 2 * margin

    def page(number: int) -> Samples:
        wider = signal.samples(number * length - margin, (number + 1) * length + margin)
        return shape(wider)[margin:-margin]

    return Paged(page, length)
