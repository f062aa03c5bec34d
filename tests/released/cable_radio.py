"""A one-channel back end, as another package would write it against the released protocol."""

import numpy as np

from sdrradar.errors import InputError, RadioError
from sdrradar.stream.radio import Block, Tuning

LATENCY_SAMPLES, ECHO_SAMPLES, ECHO_HZ = 777, 24, 1000.0
GAP_AT_SAMPLE, GAP_SAMPLES = 30_000, 1234

opened = []


class CableRadio:
    """It hears its own leakage and one moving echo, and loses samples once.

    At the address "unplugged", it fails where it would lose them.
    """

    def __init__(self, address):
        self.address, self.frame, self.has_sent, self.is_closed = address, None, False, False
        self._random, self._clock = np.random.default_rng(0), 0
        opened.append(self)

    @property
    def real_time(self):
        return False

    def configure(self, wanted):
        if wanted.carrier > 6e9:
            raise InputError("The cable radio stops at 6 GHz.")
        self.mute()
        self.tuning = Tuning(
            wanted.sample_rate,
            wanted.carrier,
            -40.0 if wanted.tx_gain is None else wanted.tx_gain,
            30.0 if wanted.rx_gain is None else wanted.rx_gain,
            wanted.burst_samples,
            wanted.receive_only,
        )
        return self.tuning

    def transmit(self, frame):
        assert (frame.ndim, frame.dtype) == (1, np.complex64)
        self.frame, self.has_sent = frame.copy(), True

    def mute(self):
        self.frame = None

    def receive(self, out):
        assert (out.ndim, out.dtype) == (1, np.complex64)
        frame, count, lost = self.frame, min(len(out), 1000), 0
        if self._clock <= GAP_AT_SAMPLE < self._clock + count:
            if self.address == "unplugged":
                raise RadioError("The cable radio was unplugged.")
            lost = GAP_SAMPLES
        index = self._clock + lost + np.arange(count)
        self._clock += lost + count
        out[:count] = 1e-3 * self._random.standard_normal(2 * count).view(complex)
        if frame is not None:
            sent = index - LATENCY_SAMPLES
            turn = np.exp(2j * np.pi * ECHO_HZ * index / self.tuning.sample_rate)
            out[:count] += 0.1 * frame.take(sent, mode="wrap")
            out[:count] += 3e-3 * frame.take(sent - ECHO_SAMPLES, mode="wrap") * turn
        return Block(count, lost) if lost else Block(count)

    def close(self):
        self.mute()
        self.is_closed = True
