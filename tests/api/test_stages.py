"""A user's own detector and canceller."""

import numpy as np
import pytest

import sdrradar
from tests.api.support import QUICK, SCENE
from tests.support import echo, white

OPTIONS = QUICK | {"waveform": "spread-pulsone"}


def strongest(picture):
    size = np.abs(picture.ambiguity)
    return [picture.detection_at(*np.unravel_index(size.argmax(), size.shape))]


def without_lag_3(received):
    path = received.sent(3) * received.valid
    return received.samples - np.outer(received.samples @ path.conj(), path) / np.vdot(path, path)


def samples_of(*paths):
    """Three frames of paths that are (lag in samples, Doppler in cells, gain)."""
    frame = sdrradar.waveform(**OPTIONS)
    span = range(3 * len(frame))
    noise = 1e-3 * white(np.random.default_rng(0), len(span))
    return noise + sum(gain * echo(frame, span, lag, cells) for lag, cells, gain in paths)


def test_detection_at_places_a_peak_between_samples():
    result = sdrradar.process(samples_of((20.3, 4.2, 0.1)), detector=strongest, **OPTIONS)[1]
    (found,) = result.detections
    assert result.estimator == "custom"
    assert found.delay_s * 1e6 == pytest.approx(20.3, abs=0.02)
    assert found.doppler_hz * QUICK["duration"] == pytest.approx(4.2, abs=0.02)
    assert abs(found.gain) == pytest.approx(0.1, rel=0.01)


def test_the_canceller_s_samples_are_the_ones_correlated():
    samples = samples_of((3, 0, 0.5), (20, 4, 0.01))
    for canceller, lag in ((None, 3), (without_lag_3, 20)):
        result = sdrradar.process(samples, detector=strongest, canceller=canceller, **OPTIONS)[1]
        assert result.detections[0].delay_s * 1e6 == pytest.approx(lag, abs=0.05)


@pytest.mark.parametrize("stage", [{"detector": strongest}, {"canceller": without_lag_3}])
def test_tracks_scores_and_tables_are_kept(stage):
    assert sdrradar.score(SCENE, 4, **stage, **OPTIONS).passed
    results = sdrradar.simulate(SCENE, 4, **stage, **OPTIONS)
    assert sdrradar.detection_table(results)["track"].tolist() == [0, 0, 1, 1]
    assert sdrradar.track_table(results)["range_m"] == pytest.approx([3000, 3000], abs=60)


@pytest.mark.parametrize(
    ("stage", "message"),
    [
        ({"detector": "cfar"}, "must be a function"),
        ({"detector": lambda _: [(1, 2)]}, "gave a tuple"),
        ({"detector": lambda picture: [picture.detection_at(-1, 0)]}, "outside the map"),
        ({"canceller": lambda _: None}, "gave None"),
        ({"canceller": lambda received: received.samples[:, 1:]}, "of shape"),
        ({"canceller": lambda received: received.samples * np.nan}, "not finite"),
        ({"canceller": lambda received: received.sent(10**6)}, "searched lags"),
    ],
)
def test_a_mistake_is_named(stage, message):
    with pytest.raises(sdrradar.InputError, match=message):
        sdrradar.simulate(SCENE, **stage, **OPTIONS)
