"""Echoes made from the defining equation, with no help from the emulator."""

import json
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.signal import resample

from sdrradar.chain import Chain
from sdrradar.planning.planner import make_plan
from sdrradar.processing.frame import Frame
from sdrradar.processing.report import map_of
from sdrradar.settings import combine

LATTICES = ["pulsone", "spread-pulsone", "chirp-train"]
WAVEFORMS = [*LATTICES, "chirp-pair", "chirp-two-pair"]
SMALL = {"bandwidth": 1e6, "duration": 10e-3}
SMALL_FLAGS = ["--bandwidth", "1MHz", "--duration", "10ms"]
COMMAND = [sys.executable, "-m", "sdrradar"]


def plan_of(**options):
    return make_plan(combine(options))


def white(random, count):
    """Complex Gaussian noise of unit power."""
    return random.standard_normal(2 * count, np.float32).view(np.complex64) / np.float32(2**0.5)


def error_db(found, wanted):
    return 20 * np.log10(np.linalg.norm(found - wanted) / np.linalg.norm(wanted) + 1e-300)


def echo(frame, span, lag, cells):
    """x(t−τ)·exp(j2πν(t−τ)) over a span of samples, for τ in samples and ν in units of 1/T."""
    length, index = len(frame), np.arange(span.start, span.stop)
    turns = np.fft.fftfreq(length) * lag
    delayed = np.fft.ifft(np.fft.fft(frame.astype(complex)) * np.exp(-2j * np.pi * turns))
    return delayed[index % length] * np.exp(2j * np.pi * cells * ((index - lag) / length - 0.5))


def sliding(frame, span, lag, cells, slide):
    """Sample i of the frame arrives at i + lag + slide·t, turned by exp(j2π·cells·t).

    Here t is in frames from the middle. The frame is interpolated from 16 times as many samples.
    """
    length, fine = len(frame), resample(frame.astype(complex), 16 * len(frame))
    index = (np.array(span) - lag + slide / 2) / (1 + slide / length)
    values = map_coordinates(fine, [16 * index % len(fine)], order=3, mode="grid-wrap")
    return values * np.exp(2j * np.pi * cells * (index / length - 0.5))


class Bench:
    """A chain, and frames for it whose map has noise of unit power."""

    def __init__(self, **options):
        self.plan = plan_of(**options)
        self.grid = self.plan.grid
        self.chain = Chain(self.plan)
        self.random = np.random.default_rng(1)

    def samples(self, targets):
        """Targets are (delay in cells, Doppler in cells, complex gain)."""
        frame, span = self.plan.probe.frame, self.chain.span
        total = white(self.random, len(span)) * np.linalg.norm(frame)
        for delay, doppler, gain in targets:
            total += gain * echo(frame, span, delay * self.grid.oversampling, doppler)
        return total

    def observe(self, targets, **keywords):
        return self.process(self.samples(targets), **keywords)

    def process(self, samples, **keywords):
        frame = self.chain(replace(Frame.whole(samples, self.chain.span), **keywords))
        picture = map_of(frame, self.plan.search)
        return SimpleNamespace(detections=frame.detections, fitted=frame.fitted, map=picture)

    def gain(self, snr_db):
        return 10 ** (snr_db / 20) * np.exp(2j * np.pi * self.random.random())

    def cells(self, detections):
        places = [(each.delay_s, each.doppler_hz) for each in detections]
        return np.reshape(places, (-1, 2)) * (self.grid.bandwidth, self.grid.duration)

    def worst_miss(self, detections, targets):
        """The furthest that any target lies from its nearest detection, in cells."""
        apart = np.array([each[:2] for each in targets])[:, None] - self.cells(detections)
        return np.hypot(*apart.T).min(axis=0, initial=np.inf).max()


def start(*arguments, **keywords):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes | keywords)


def lines_of(text):
    return [json.loads(line) for line in text.splitlines()]
