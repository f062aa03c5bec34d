"""A bench's signals made with FFTs and SciPy's filters, with no help from the emulator."""

import numpy as np
from scipy import signal

from sdrradar import process
from tests.support import plan_of, sliding, white

C = 299_792_458
BENCH = {"sync": "direct-path", "clutter": "static"}
STREAM = {
    "bandwidth": 1e6,
    "duration": 0.25,
    "carrier": 2.45e9,
    "max_range": 1500,
    "max_velocity": 15,
}


class Air:
    """Samples with noise of unit power, to which paths and faults are added in turn.

    SNRs are after integration. Ranges are in m and Dopplers in Hz.
    """

    def __init__(self, frames, seed=0, latency=0.31, **options):
        self.options = {"waveform": "spread-pulsone"} | options
        self.plan, self.random = plan_of(**self.options), np.random.default_rng(seed)
        self.sent, self.rate = self.plan.probe.frame, self.plan.grid.sample_rate
        self.length, self.latency = len(self.sent), latency * len(self.sent) + 0.37
        self.time = np.arange(round((frames + latency + 0.05) * self.length)) / self.rate
        self.paths = np.zeros(len(self.time), complex)
        self.others = white(self.random, len(self.time)).astype(complex)
        self.spectrum = np.fft.fft(self.sent.astype(complex)) / np.linalg.norm(self.sent)
        self.frequency = np.fft.fftfreq(self.length, 1 / self.rate)

    def through(self, corner, order=3, ring_db=None, ring_delay=0.0):
        """Every later path meets two Butterworth filters, and a ringing cable."""
        b, a = signal.butter(order, 1, analog=True)
        self.spectrum = self.spectrum * signal.freqs(b, a, self.frequency / corner)[1] ** 2
        if ring_db is not None:
            turns = self.frequency * ring_delay + self.random.random()
            self.spectrum *= 1 + 10 ** (ring_db / 20) * np.exp(-2j * np.pi * turns)
        return self

    def path(self, snr_db, range_m=0.0, doppler=0.0, channel=1):
        delay = self.latency / self.rate + 2 * range_m / C
        frame = np.fft.ifft(self.spectrum * np.exp(-2j * np.pi * self.frequency * delay))
        gain = 10 ** (snr_db / 20) * np.exp(
            2j * np.pi * (doppler * self.time + self.random.random())
        )
        self.paths += np.resize(frame, len(self.time)) * gain * channel
        return self

    def loop_noise(self, level_dbc, flicker=1e3, corner=100e3):
        """L(f) = L0·(1 + f1/f)/(1 + (f/f2)²), on the paths so far."""
        f = np.fft.rfftfreq(len(self.time), 1 / self.rate)[1:]
        density = 10 ** (level_dbc / 10) * (1 + flicker / f) / (1 + (f / corner) ** 2)
        lines = np.sqrt(density * self.rate * len(self.time)) * white(self.random, len(f))
        self.paths *= np.exp(1j * np.fft.irfft(np.append(0, lines), len(self.time)))
        return self

    def crystal(self, ppm, carrier):
        """The transmitter's runs fast, on the paths so far."""
        span, slide = range(len(self.time)), -ppm * 1e-6 * len(self.time)
        self.paths = sliding(self.paths, span, slide / 2, 0, slide)
        self.paths *= np.exp(2j * np.pi * ppm * 1e-6 * carrier * self.time)
        return self

    def packets(self, level_db, duty, length=0.5e-3, contents=None):
        """They come at random, so that some frames have more than their share."""
        first = 0
        while True:
            burst = white(self.random, round(length * self.rate * self.random.uniform(0.5, 1.5)))
            if contents:
                burst = contents[self.random.integers(len(contents))]
            first += round(self.random.exponential(len(burst) * (1 - duty) / duty))
            if first + len(burst) > len(self.time):
                return self
            self.others[first : first + len(burst)] += burst * 10 ** (level_db / 20)
            first += len(burst)

    def carrier(self, level_db, frequency, drift=0.0):
        turns = (frequency + drift * self.time / 2) * self.time
        self.others += 10 ** (level_db / 20) * np.exp(2j * np.pi * turns)
        return self

    def samples(self):
        """At a receiver whose noise is at −60 dBFS."""
        return ((self.paths + self.others) / 1000).astype(np.complex64)

    def results(self, samples=None, **options):
        return process(
            self.samples() if samples is None else samples, **BENCH | self.options | options
        )

    def is_clean(self, result, targets, cells=0.3):
        """Whether the detections are exactly these (range, Doppler), or their flagged mirrors."""

        def is_at(found, range_m, doppler):
            dopplers = (doppler, -doppler)[: 1 + found.ambiguous]
            is_near = (
                min(abs(found.doppler_hz - each) for each in dopplers) * self.plan.grid.duration
                < cells
            )
            return is_near and abs(found.range_m - range_m) < cells * self.plan.range_cell

        return len(result.detections) == len(targets) and all(
            any(is_at(found, *target) for found in result.detections) for target in targets
        )
