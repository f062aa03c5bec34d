"""What the chain promises of every stage."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest

from sdrradar import process
from sdrradar.chain import Chain
from sdrradar.processing.frame import Frame
from sdrradar.runs.pipeline import Pipeline
from sdrradar.stream.stored import Stored
from tests.support import LATTICES, SMALL, WAVEFORMS, Bench, echo, plan_of, white


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_frames_may_be_in_flight_together_in_any_order_on_any_thread(waveform):
    bench = Bench(**SMALL, waveform=waveform, clutter="static")
    inputs = [bench.samples([(0, 0, 1e3), (20 + 9 * n, 11, 100)]) for n in range(4)]

    def frames():
        return [Frame.whole(samples, bench.chain.span) for samples in inputs]

    wanted, together = [bench.chain(each) for each in frames()], frames()[::-1]
    for stage in bench.chain.stages:
        together = [stage(each) for each in together]
    with ThreadPoolExecutor(2) as pool:
        threaded = list(pool.map(lambda frame: Chain(bench.plan)(frame), frames()))
    for one, other, third in zip(wanted, together[::-1], threaded, strict=True):
        assert one.detections
        assert one.detections == other.detections == third.detections
        np.testing.assert_array_equal(one.ambiguity, other.ambiguity)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_each_channel_is_cancelled_and_correlated_as_if_alone(waveform):
    bench = Bench(**SMALL, waveform=waveform, clutter="static")
    channels = [bench.samples([(0, 0, gain * 30), (30, 12, gain)]) for gain in (100, 70j)]

    def cells(samples):
        frame = Frame.whole(samples, bench.chain.span)
        frame = bench.chain.correlate(bench.chain.stages[0](frame))
        return frame.cells, frame.scales

    both, scales = cells(channels)
    assert both.shape == (2, *bench.plan.probe.region(bench.plan.window).shape)
    for together, scale, samples in zip(both, scales, channels, strict=True):
        np.testing.assert_array_equal(together, cells(samples)[0][0] * scale)


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize("count", [20, 600])
def test_nan_samples_under_strong_leakage_are_a_hole(waveform, count):
    sent, span = plan_of(**SMALL, waveform=waveform).probe.frame, range(81_000)
    samples = 1e4 * echo(sent, span, 300.4, 0.3) + 18 * echo(sent, span, 361, 15.3)
    samples = samples / np.linalg.norm(sent) + white(np.random.default_rng(0), len(span))
    for first in (9_090, 27_000, 52_100, 70_290):
        samples[first : first + count] = np.nan
    results = process(samples, **SMALL, waveform=waveform, sync="direct-path", clutter="static")
    assert [each.levels.invalid for each in results] == [count] * 4
    for result in results:
        (found,) = result.detections
        assert (found.doppler_hz, found.snr_db) == (
            pytest.approx(1500, abs=20),
            pytest.approx(25, abs=1.7),
        )


@pytest.mark.parametrize("waveform", ["chirp-pair", "pulsone"])
def test_a_run_that_is_behind_makes_every_map(waveform):
    pipeline = Pipeline(plan_of(**SMALL, waveform=waveform))
    samples = echo(pipeline.plan.probe.frame, range(240_000), 50, 7)
    samples += white(np.random.default_rng(0), len(samples)) / 10
    pipeline.framer.start(Stored.of_array(samples.astype(np.complex64)))
    results = list(iter(lambda: pipeline.next(is_real_time=True), None))
    assert all(each.detections for each in results)
    for before, after in pairwise(results):
        assert not np.array_equal(after.map.ambiguity, before.map.ambiguity)


def test_the_receiver_model_sets_what_an_image_may_hide():
    targets = [(30, 12, 3000), (30, -12, 50)]
    assert len(Bench(**SMALL).observe(targets).detections) == 1
    assert len(Bench(**SMALL, image_level=-60).observe(targets).detections) == 2


def test_the_receiver_model_sets_what_a_static_path_may_hide():
    targets, options = [(0, 0, 3e4), (0, 2, 100), (0, -2, 80)], SMALL | {"clutter": "static"}
    assert not Bench(**options).observe(targets).detections
    found = Bench(**options, static_drift=-70).observe(targets).detections[0]
    assert found.doppler_hz == pytest.approx(200, abs=20)


def test_a_slow_echo_on_one_side_only_is_no_drift():
    (found,) = Bench(**SMALL, clutter="static").observe([(0, 0, 3e4), (0, 2, 100)]).detections
    assert found.doppler_hz == pytest.approx(200, abs=20)
