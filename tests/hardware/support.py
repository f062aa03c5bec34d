"""A frame whose samples say where in it they stand, so that every gap can be seen."""

import time

import numpy as np

from sdrradar.stream.radio import Tuning, receive

TUNING = Tuning(sample_rate=1e6, carrier=2.4e9)
TWO = Tuning(sample_rate=1e6, carrier=2.4e9, channels=2)
WIRE = {"leakage": 1, "echo": 0, "noise": 0}
"""Panel settings under which the receiver hears exactly what was sent."""

PERIOD = 100_003
_PLACES = np.arange(PERIOD)
COUNTER = ((1 + _PLACES % 1000 + 1j * (_PLACES // 1000)) / 2048).astype(np.complex64)

_PATIENCE = 30  # Seconds. It only keeps a failing test from hanging.


def places(samples):
    """Where in `COUNTER` each sample stands; −1 for silence."""
    return np.rint(2048 * (samples.real + 1000 * samples.imag) - 1).astype(int)


def is_contiguous(samples):
    return bool(np.all(np.diff(places(samples)) % PERIOD == 1))


def until(condition):
    """Wait for a function to return something true."""
    deadline = time.monotonic() + _PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)


def blocks(radio, size=30_011):
    """Yield the samples of each block that has any, and the number lost before it.

    With two channels open, they are the first's, and the second's must be in step with them.
    """
    deadline = time.monotonic() + _PATIENCE
    while True:
        assert time.monotonic() < deadline, "the samples never came"
        out = np.empty((radio._tuning.channels, size), np.complex64)
        block = receive(radio, out)
        if block.count:
            first, *others = out[:, : block.count]
            assert all(np.array_equal(second, 1j * first) for second in others)
            yield first, block.lost


def take(radio, count):
    """Return the next samples, at least `count` of them, which must come with none lost."""
    parts = []
    for samples, lost in blocks(radio):
        assert lost == 0
        parts.append(samples)
        if sum(map(len, parts)) >= count:
            break
    return np.concatenate(parts)


def hear_transmission(radio):
    """Receive until the transmission has come round the loop. Returns the latest block."""
    return next(samples for samples, _ in blocks(radio) if np.all(samples != 0))


def start(radio, tuning=TUNING, frame=COUNTER):
    radio.configure(tuning)
    radio.transmit(frame)
    return hear_transmission(radio)


def cross_gap(radio, latest):
    """Receive up to a reported gap, checking that none hides before it.

    Returns the last block before the gap, the number lost, and the first block after it.
    """
    for samples, lost in blocks(radio):
        if lost:
            break
        assert is_contiguous(np.concatenate([latest[-1:], samples]))
        latest = samples
    return latest, lost, samples


def receive_for_ever(radio):
    for _ in blocks(radio):
        pass
