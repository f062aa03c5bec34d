"""Replace the detector and the clutter canceller, and keep the tracker and the scoring."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter

import sdrradar

THRESHOLD_DB = 14
"""Noise crosses this in exp(−10^1.4) of the cells, which is one in 10^11."""


def local_maxima(picture: sdrradar.Map) -> list[sdrradar.Detection]:
    """Every peak above a fixed threshold."""
    level = picture.snr_db()
    is_peak = (level == maximum_filter(level, size=3)) & (level > THRESHOLD_DB)
    return [picture.detection_at(row, column) for row, column in np.argwhere(is_peak)]


def least_squares(received: sdrradar.Received) -> NDArray[np.complex64]:
    """Subtract the best fit of static paths within eight samples of zero range."""
    paths = np.stack([received.sent(lag) * received.valid for lag in range(-8, 9)])
    gains = np.linalg.lstsq(paths.T, received.samples.T)[0]
    return np.asarray(received.samples - gains.T @ paths, np.complex64)


scene = sdrradar.Scene(
    targets=[sdrradar.Target(range_m=900, velocity_mps=-60, snr_db=25)],
    leakage={"snr_db": 60},
    settings={"waveform": "spread-pulsone", "bandwidth": "1MHz", "duration": "10ms"},
)
print(sdrradar.score(scene, frames=5, detector=local_maxima, canceller=least_squares))

results = sdrradar.simulate(scene, frames=5, detector=local_maxima, canceller=least_squares)
for track in results[-1].tracks:
    print(f"track {track.id}: {track.range_m:.0f} m, {track.velocity_mps:+.0f} m/s")
