"""Passive radar on FM beside pyAPRiL's clutter filter, detector and CFAR, on the same samples.

The samples are made here from the defining equations, with no help from the emulator. Each frame
has a ladder of targets, and the depth is the last rung down to which all are found in nine frames
of ten, in dB under the direct signal.
"""

import math
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.ndimage import center_of_mass, label

from benchmarks.timing import print_table
from sdrradar.arrays import Samples
from sdrradar.planning.plan import Custom
from sdrradar.planning.references import plan_for_array
from sdrradar.runs.in_memory import results_of
from sdrradar.settings import combine

RATE, LENGTH, LAGS, MAX_DOPPLER, FRAMES = 2.4e6, 600_000, 800, 200.0, 10
PFA = 1e-8

_DEVIATION, _AUDIO = 35e3, (300.0, 15e3)
"""In Hz: the rms deviation of a loud station, and the band of its programme."""

_STATIC = ((10.0, 0.0), (34.3, -20.0), (110.6, -30.0))
"""Lag and dB of each static path. The first is late, as pyAPRiL's filter has no negative lags."""

_LADDER = [(150 + 100 * n, (-1) ** n * (180 - 23 * n), 30 + 3 * n) for n in range(6)]
"""Lag, Doppler in Hz, and dB under the noise. A frame gains 58 dB, so the last rung is out of any
detector's reach. The first is weak too, as its own sidelobes would otherwise hide the last."""

_NEAR = np.array([12, 1 / (LENGTH / RATE)])
"""A detection within a cell of a target, in lags and Hz, has found it."""

_CFAR_WINDOW = [40, 12, 24, 4]
"""Half-widths in lags and bins of the window, and of its guard. A cell is 12 lags by 2 bins."""

Places = list[tuple[float, float]]


def _samples(direct_db: float) -> Samples:
    """``[antenna or reference, sample]``. In both, the direct signal is so far over the noise."""
    random, count = np.random.default_rng(0), FRAMES * LENGTH
    hertz = np.fft.rfftfreq(count, 1 / RATE)
    in_band = (_AUDIO[0] <= hertz) & (hertz < _AUDIO[1])
    programme = in_band * random.standard_normal(2 * len(hertz)).view(complex)
    programme *= _DEVIATION / np.fft.irfft(programme).std()
    phase = programme / (1j * np.maximum(hertz, 1))

    def delayed(lag: float) -> Samples:
        return np.exp(1j * np.fft.irfft(phase * np.exp(-2j * np.pi * hertz * lag / RATE)))

    sent, seconds = delayed(0), np.arange(count) / RATE
    heard = sum(10 ** (level / 20) * delayed(lag) for lag, level in _STATIC)
    for lag, doppler, under_db in _LADDER:
        gain = 10 ** (-(direct_db + under_db) / 20)
        heard += gain * np.roll(sent, lag) * np.exp(2j * np.pi * doppler * seconds)
    noise = random.standard_normal((2, 2 * count), np.float32).view(np.complex64) / math.sqrt(2)
    return np.asarray(
        0.1 * (np.stack([heard, sent]) + noise / 10 ** (direct_db / 20)), np.complex64
    )


def _ours(samples: Samples) -> Iterator[Places]:
    window = {"max_delay": LAGS / RATE, "max_doppler": MAX_DOPPLER, "duration": LENGTH / RATE}
    settings = combine(window, {"sample_rate": RATE, "reference_channel": 1, "clutter": "static"})
    for result in results_of(samples, plan_for_array(settings, Custom(), samples, is_real=False)):
        yield [(each.delay_s * RATE, each.doppler_hz) for each in result.detections]


def _theirs(samples: Samples) -> Iterator[Places]:
    from pyapril.caCfar import CA_CFAR
    from pyapril.clutterCancellation import Wiener_SMI_MRE
    from pyapril.detector import cc_detector_ons

    step = RATE / (2 * LENGTH)
    rows = 2 * int(MAX_DOPPLER / step) + 1
    cfar = CA_CFAR(_CFAR_WINDOW, 10 * math.log10(-math.log(PFA)), (rows, LAGS))
    for first in range(0, samples.shape[1], LENGTH):
        heard, sent = samples[:, first : first + LENGTH].astype(complex)
        cleaned, _ = Wiener_SMI_MRE(sent, heard, LAGS)
        hits, snr = cfar(cc_detector_ons(sent, cleaned, RATE, MAX_DOPPLER, LAGS))
        groups, count = label(hits)
        centres = center_of_mass(snr, groups, range(1, count + 1))
        yield [(lag, (row - rows // 2) * step) for row, lag in centres]


def _row(frames: Iterator[Places], direct_db: int) -> tuple[float, list[str]]:
    """The median CPU time of a frame, in s, and the figures of depth."""
    truth, found, false, times = np.array(_LADDER)[:, :2], np.zeros(len(_LADDER)), 0, []
    start = time.process_time()
    for places in frames:
        times.append(time.process_time() - start)
        is_near = (abs(np.reshape(places, (-1, 1, 2)) - truth) <= _NEAR).all(axis=2)
        found, false = found + is_near.any(axis=0), false + int((~is_near.any(axis=1)).sum())
        start = time.process_time()
    rungs = int(np.cumprod(found >= 0.9 * FRAMES).sum())
    depth = "under " * (not rungs) + str(direct_db + _LADDER[max(rungs - 1, 0)][2])
    return float(np.median(times)), [depth, str(false)]


def report(folder: Path, rounds: int) -> None:
    rows = []
    for direct_db in (30, 50, 70):
        samples = _samples(direct_db)
        for name, contender in (("sdrradar", _ours), ("pyAPRiL", _theirs)):
            seconds, figures = _row(contender(samples), direct_db)
            load = seconds * RATE / LENGTH
            rows.append([str(direct_db), name, *figures, f"{1e3 * seconds:.0f}", f"{load:.2f}"])
    header = ["Direct over noise (dB)", "", "Depth (dB)", "False", "CPU (ms)", "Over T"]
    print_table(f"Passive radar on FM: {FRAMES} frames of 250 ms at 2.4 MS/s", header, rows)
