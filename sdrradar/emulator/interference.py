"""Other transmitters in the band. Each adds to a block of samples in place."""

import math
from collections.abc import Callable

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dsp.resample import tone
from sdrradar.emulator.faults import add_noise
from sdrradar.emulator.tables.transmitters import Carrier, Packets
from sdrradar.stream.radio import Tuning

_SLOTS_A_DRAW = 256
"""Packets whose times come from one generator, as making one costs more than a short packet
does."""


def add_carrier(out: Samples, first: int, carrier: Carrier, noise: float, tuning: Tuning) -> None:
    """Add a tone to the samples from number `first` on, over noise of this power."""
    frequency = carrier.offset(tuning.carrier) / tuning.sample_rate
    if abs(frequency) <= 0.5:
        wave = tone(frequency, len(out), 2 * math.pi * (frequency * first % 1))
        out += np.float32(math.sqrt(noise * 10 ** (carrier.level_db / 10))) * wave


def add_packets(
    out: Samples,
    first: int,
    packets: Packets,
    noise: float,
    tuning: Tuning,
    timing: Callable[[int], np.random.Generator],
    random: np.random.Generator,
) -> None:
    """Add one packet in each slot of `length_s`/`duty`, at a random place in it.

    Args:
        timing: The generator for each numbered group of slots, so that a packet which crosses the
            edge of a block is the same on both sides.
        random: For the packets' contents.
    """
    rate, centre = tuning.sample_rate, packets.offset(tuning.carrier)
    half = (packets.bandwidth_hz or rate) / 2
    if abs(centre) - half >= rate / 2:
        return
    power, slot = noise * 10 ** (packets.level_db / 10), packets.length_s * rate / packets.duty
    group = _SLOTS_A_DRAW * slot
    for number in range(int(first / group), int((first + len(out)) / group) + 1):
        stretches, places = timing(number).random((2, _SLOTS_A_DRAW))
        # In slots. As the duty nears 1, lengths vary less, so that each still fits its slot.
        lengths = packets.duty + (stretches - 0.5) * min(packets.duty, 2 * (1 - packets.duty))
        starts = number * _SLOTS_A_DRAW + np.arange(_SLOTS_A_DRAW) + places * (1 - lengths)
        edges = np.rint(np.stack([starts, starts + lengths], 1) * slot - first).clip(0, len(out))
        for start, stop in edges[edges[:, 0] < edges[:, 1]].astype(int).tolist():
            burst: Samples = np.zeros(stop - start, np.complex64)
            add_noise(burst, power, random)
            if half - abs(centre) < rate / 2:
                inside = np.abs(np.fft.fftfreq(len(burst), 1 / rate) - centre) <= half
                burst[:] = np.fft.ifft(np.fft.fft(burst) * inside)
            out[start:stop] += burst
