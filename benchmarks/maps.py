"""The map alone, on the paper's frame, with each method's error against the defining sum."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import scipy.fft
from pyapril.detector import cc_detector_ons

from benchmarks.rival import FRESH, WARM, rivals, speed_ups
from benchmarks.timing import best_seconds, print_table
from sdrradar.arrays import Complex, Samples
from sdrradar.dd import Grid, Window, cross_ambiguity
from sdrradar.dd.grid import Region
from sdrradar.dsp.fft import Fft
from sdrradar.planning.planner import make_probe
from sdrradar.processing.correlation.batches import BatchCorrelator
from sdrradar.waveforms import BUILT_IN

GRID = Grid.of(4e6, 20e-3, 100e-6)
PERIOD = Window(100e-6, 5e3)
NARROW = Window(10e-6, 500)
_SEARCHED = Window(90e-6, 4e3)
_PRIME = Grid.of(4e6, 21.1e-3, 100e-6)
_OTHER_FRAMES = {
    "The bench chain's": ("spread-pulsone", Grid.of(8e6, 10e-3, 100e-6), Window(2e-6, 1634)),
    "pluto-stream's, of 500,000 samples": (
        "spread-pulsone",
        Grid.of(1e6, 0.25, 100e-6),
        Window(10e-6, 245),
    ),
    "pulsone, N = 211": ("pulsone", _PRIME, _SEARCHED),
    "spread-pulsone, N = 211": ("spread-pulsone", _PRIME, _SEARCHED),
}
"""Each with its margin, as a chain makes it. The last two have a large prime factor."""

_START = 32


def noise(count: int) -> Samples:
    return np.random.default_rng(0).standard_normal(2 * count, np.float32).view(np.complex64)


def report(folder: Path, rounds: int) -> None:
    samples = noise(max(grid.frame_samples for _, grid, _ in _OTHER_FRAMES.values()) + 1000)
    probes = {name: make_probe(name, GRID, _SEARCHED) for name in BUILT_IN}
    spread, full, narrow = probes["spread-pulsone"].frame, PERIOD.region(GRID), NARROW.region(GRID)
    correlators = {name: (each.frame, each.correlator(full)) for name, each in probes.items()}
    correlators["reference"] = (spread, BatchCorrelator(spread, full))
    for name in ("pulsone", "spread-pulsone", "chirp-pair"):
        correlators[f"{name}, 10 µs × ±500 Hz"] = (
            probes[name].frame,
            probes[name].correlator(narrow),
        )
    for name, (waveform, grid, window) in _OTHER_FRAMES.items():
        probe = make_probe(waveform, grid, window)
        correlators[name] = (probe.frame, probe.correlator(probe.region(window)))

    jobs: dict[str, Callable[[], object]] = {}
    errors = dict.fromkeys((FRESH, WARM), _pyapril_error(spread, samples[_START:], full))
    for name, (frame, correlator) in correlators.items():
        jobs[name] = partial(correlator, samples, _START)
        errors[name] = _error(
            correlator(samples, _START), frame, samples, _START, correlator.region
        )
    jobs["bare FFTW, 800 × 400"] = Fft(800, 400)
    jobs["bare SciPy FFT, 800 × 400"] = partial(scipy.fft.fft, noise(320_000).reshape(800, 400))
    with rivals() as baselines:
        seconds = best_seconds(baselines | jobs, rounds)
    rows = [
        [name, f"{1e3 * each:.2f}", *speed_ups(seconds, name), errors.get(name, "")]
        for name, each in seconds.items()
    ]
    print_table("Maps", ["Map", "ms", "× fresh", "× warm", "Error (dB)"], rows)


def _error(found: Complex, frame: Samples, samples: Samples, start: int, region: Region) -> str:
    """On noise, which excites every term, at 24 × 24 cells spread over the map."""
    rows, columns = (np.linspace(0, len(a) - 1, 24).astype(int) for a in (region.bins, region.lags))
    lags, bins = np.array(region.lags)[columns], np.array(region.bins)[rows]
    wanted, picked = (
        cross_ambiguity(samples, frame, lags, bins, start),
        found[np.ix_(rows, columns)],
    )
    if np.isrealobj(picked):
        wanted = np.abs(wanted)
        picked = picked * np.vdot(picked, wanted) / np.vdot(picked, picked)
    return f"{20 * np.log10(np.linalg.norm(picked - wanted) / np.linalg.norm(wanted)):.0f}"


def _pyapril_error(frame: Samples, samples: Samples, region: Region) -> str:
    """Its phase and scale follow other conventions, so only magnitudes at the best scale count."""
    found = np.abs(cc_detector_ons(frame, samples[: len(frame)], GRID.sample_rate, 5000, 800))
    return _error(found, frame, samples[: len(frame)], 0, region) + " (magnitude)"
