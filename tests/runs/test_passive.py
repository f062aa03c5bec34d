"""Passive radar, live: the reference and the antenna come from one ring, and nothing is sent."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from sdrradar import plot, process, replay
from sdrradar.runs.live import LiveRun
from sdrradar.stream.radio import Block
from sdrradar.units import SPEED_OF_LIGHT
from tests.runs.test_overload import until
from tests.support import lines_of, white

RATE, LENGTH, CARRIER, LAG, DOPPLER = 2.4e5, 24_000, 1e8, 30, 70.0
WINDOW = {"sample_rate": RATE, "duration": 0.1, "max_delay": 3e-4, "max_doppler": 200}
PASSIVE = WINDOW | {"radio": "mine:", "carrier": CARRIER, "receive_only": True}
PASSIVE |= {"reference_channel": 1}


def station(frames, off=0):
    """``[antenna or reference, sample]``: FM, a wall, and a target 60 dB under the direct signal.

    The station is off for the first `off` frames.
    """
    random, count = np.random.default_rng(0), frames * LENGTH
    programme = np.convolve(random.standard_normal(count), np.hanning(9) / 4, "same")
    sent = 0.1 * np.exp(1j * np.cumsum(programme)) * (np.arange(count) >= off * LENGTH)
    target = 1e-3 * np.roll(sent, LAG) * np.exp(2j * np.pi * DOPPLER * np.arange(count) / RATE)
    heard = np.stack([sent + 0.1j * np.roll(sent, 7) + target, sent])
    return (heard + 3e-4 * white(random, 2 * count).reshape(2, -1)).astype(np.complex64)


class Receiver:
    """Plays two channels over and over, and has no transmitter. It may lose samples once."""

    def __init__(self, samples, *, real_time=False, gap_at=None, rate=RATE):
        self.samples, self.real_time, self.gap_at, self.rate = samples, real_time, gap_at, rate
        self.clock = 0

    def configure(self, wanted):
        assert wanted.receive_only
        return replace(wanted, sample_rate=self.rate)

    def transmit(self, frame):
        raise AssertionError("passive radar has transmitted")

    def mute(self):
        pass

    close = mute

    def receive(self, out):
        raise AssertionError("two channels are open")

    def receive_channels(self, out):
        count, lost = min(out.shape[1], 1000), 5000 * (self.clock == self.gap_at)
        out[:, :count] = self.samples.take(self.clock + lost + np.arange(count), 1, mode="wrap")
        self.clock += lost + count
        return Block(count, lost)


def assert_finds_the_target(result, rate=RATE):
    (found,) = result.detections
    assert found.range_m == pytest.approx(SPEED_OF_LIGHT * LAG / rate / 2, abs=200)
    doppler = DOPPLER * rate / RATE
    assert found.velocity_mps == pytest.approx(SPEED_OF_LIGHT * doppler / CARRIER / 2, abs=2)


@pytest.mark.parametrize("sync", [None, "direct-path"])
def test_it_finds_a_target_across_a_gap_and_its_recording_replays_alike(tmp_path, sync):
    with LiveRun(PASSIVE | {"sync": sync}, radio=Receiver(station(7), gap_at=60_000)) as run:
        run.start_recording(tmp_path / "a")
        results = list(islice(run, 4))
        run.stop_recording(at_last_result=True)
        assert (run.plan.bistatic, run.is_transmitting) == (True, False)
        assert run.plan.grid.bandwidth < 0.8 * RATE
    for result in results:
        assert_finds_the_target(result)
    assert [each.dropped_samples for each in results] == [0, 0, 5000, 5000]
    assert [x.as_json() for x in replay(tmp_path / "a")] == [x.as_json() for x in results]
    assert (tmp_path / "a.sigmf-meta").stat().st_size < 5000


def test_process_gives_what_the_live_run_does(tmp_path):
    samples = station(3)
    with LiveRun(PASSIVE, radio=Receiver(samples)) as run:
        wanted = [each.detections for each in islice(run, 2)]
    options = WINDOW | {"carrier": CARRIER, "clutter": "static"}
    results = process(samples[::-1], channel=1, reference_channel=0, **options)
    assert [each.detections for each in results[:2]] == wanted
    axes = plot(results[0], file=tmp_path / "a.png")
    assert axes.get_xlabel().startswith("Bistatic range")
    assert axes.get_ylabel().startswith("Bistatic velocity")


def test_a_station_that_comes_on_later_is_planned_for_at_a_coerced_rate():
    with LiveRun(PASSIVE, radio=Receiver(station(5, off=2), rate=2.5e5)) as run:
        heard = [(each, run.plan.grid.bandwidth) for each in islice(run, 4)]
    assert [bandwidth > 0.9 * 2.5e5 for _, bandwidth in heard] == [True, True, False, False]
    assert [each.time_s * 2.5e5 for each, _ in heard] == pytest.approx(LENGTH * np.arange(4))
    assert_finds_the_target(heard[-1][0], 2.5e5)


def test_overload_is_counted_and_the_channels_stay_together():
    radio = Receiver(station(4), real_time=True)
    with LiveRun(PASSIVE, radio=radio) as run:
        run.next()
        enough = radio.clock + run._stream.ring.capacity + 2 * LENGTH
        until(lambda: radio.clock > enough)
        result = run.next()
    assert result.dropped_samples > 0
    used = result.frame * LENGTH + result.dropped_samples + result.skipped_samples
    assert round(result.time_s * RATE) == used
    assert_finds_the_target(result)


def test_the_terminal_says_bistatic_and_chunks_change_nothing(sdrradar, monkeypatch):
    small = ["--sample-rate", "250kHz", "--duration", "50ms", "--scene", "passive-fm"]
    status, _, err = sdrradar("--headless", "--frames", 10, "--record", "a", *small)
    assert (status, "bistatic: half the extra path" in err) == (0, True)
    monkeypatch.setattr("sdrradar.runs.replay.chunked._CHUNK_SAMPLES", 1)
    whole = sdrradar("replay", "a", "--headless", "--json")[1]
    assert len(lines_of(whole)) == 10
    assert sdrradar("replay", "a", "--headless", "--json", "--workers", 1)[1] == whole


def test_a_plain_capture_of_two_channels_replays_as_passive_radar(tmp_path):
    plain = {"radio": "mine:", "carrier": CARRIER, "receive_only": True, "channels": 2}
    with LiveRun(
        plain | {"sample_rate": RATE, "duration": 0.1, "delay_period": 1e-3},
        radio=Receiver(station(3)),
    ) as run:
        run.start_recording(tmp_path / "a")
        list(islice(run, 2))
    options = WINDOW | {"reference_channel": 1, "sync": "none"}
    assert_finds_the_target(next(replay(tmp_path / "a", **options)))
