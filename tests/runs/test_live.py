import gc
import threading
import time
from dataclasses import replace
from itertools import islice

import pytest

from sdrradar import InputError, Scene, simulate
from sdrradar.chain import Chain
from sdrradar.emulator.loopback import Emulator
from sdrradar.errors import RadioError
from sdrradar.runs.live import LiveRun
from sdrradar.stream.ring import Ring
from tests.support import SMALL, WAVEFORMS

SCENE = Scene(targets=[{"range_m": 4000, "doppler_hz": 1500, "snr_db": 35}])
LENGTH = 20_000


class Watched(Emulator):
    def __init__(self, fails_at=None):
        super().__init__(SCENE)
        self.received, self.is_on = 0, False
        self._fails_at = fails_at

    def transmit(self, frame):
        self.is_on = True
        super().transmit(frame)

    def mute(self):
        self.is_on = False
        super().mute()

    def receive(self, out):
        if self._fails_at is not None and self.received > self._fails_at:
            raise RadioError("unplugged")
        block = super().receive(out)
        self.received += block.count
        return block


class Hurried:
    """Claims to be real-time but is not paced, so it soon laps a reader that pauses."""

    real_time = True

    def __init__(self):
        self._radio = Watched()

    def __getattr__(self, name):
        return getattr(self._radio, name)


def is_accounted_for(result):
    used = result.frame * LENGTH + result.dropped_samples + result.skipped_samples
    return round(result.time_s * 2e6) == used


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_a_headless_run_drops_nothing_and_repeats_exactly(waveform):
    first, second = (simulate(SCENE, 12, **SMALL, waveform=waveform, seed=5) for _ in range(2))
    assert first == second
    assert [(each.frame, each.dropped_samples, len(each.detections)) for each in first] == [
        (n, 0, 1) for n in range(12)
    ]
    assert first[-1].time_s == pytest.approx(0.11)


def test_no_frame_spans_a_gap_and_every_sample_is_counted():
    results = simulate(
        SCENE.model_copy(update={"faults": Scene(faults={"drops_per_second": 20}).faults}),
        40,
        **SMALL,
    )
    assert results[-1].dropped_samples > 0 < results[-1].skipped_samples
    for result in results:
        assert is_accounted_for(result)
        assert [each.snr_db for each in result.detections] == pytest.approx([35], abs=0.7)


def test_a_slow_consumer_never_blocks_the_receiver():
    radio = Hurried()
    with LiveRun(SMALL, radio=radio, scene=SCENE) as run:
        run.next()
        while radio.received < 2_500_000:
            time.sleep(0.01)
        results = list(islice(run, 3))
    assert results[0].dropped_samples > 900_000
    for result in results:
        assert is_accounted_for(result)
        assert [round(each.range_m, -2) for each in result.detections] == [4000]


def test_a_failure_in_the_receiver_stops_the_run_with_its_cause_and_mutes():
    radio = Watched(fails_at=5 * LENGTH)
    with LiveRun(SMALL, radio=radio, scene=SCENE) as run:
        with pytest.raises(RadioError, match="unplugged"):
            list(run)
        assert not radio.is_on


def test_settings_change_while_running_and_leak_no_thread():
    threads, radio = threading.active_count(), Watched()
    with LiveRun(SMALL, radio=radio, scene=SCENE) as run:
        for number, waveform in enumerate(WAVEFORMS):
            run.apply({"waveform": waveform, "carrier": 1e9 * (number + 1)})
            result = run.next()
            assert result.frame == number
            assert is_accounted_for(result)
            assert result.detections[0].velocity_mps == pytest.approx(225 / (number + 1), rel=0.02)
    assert threading.active_count() == threads
    assert not radio.is_on


def test_a_change_frees_the_old_buffers_without_a_collection():
    gc.collect()
    gc.disable()
    try:
        with LiveRun(SMALL | {"sync": "direct-path", "clutter": "static"}, scene=SCENE) as run:
            for waveform in WAVEFORMS:
                run.next()
                run.apply({"waveform": waveform})
            gc.set_debug(gc.DEBUG_SAVEALL)
            gc.collect()
            assert not [each for each in gc.garbage if type(each) in (Ring, Chain)]
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.enable()


def test_a_bad_setting_leaves_the_run_as_it_was():
    with LiveRun(SMALL, scene=SCENE) as run:
        run.next()
        with pytest.raises(InputError, match="crystallization"):
            run.apply({"max_delay": 1})
        assert replace(run.next(), map=None) == replace(simulate(SCENE, 2, **SMALL)[1], map=None)


def test_the_probe_and_axes_follow_a_coerced_rate():
    class Coercing(Emulator):
        def configure(self, wanted):
            return super().configure(replace(wanted, sample_rate=1.92e6))

    with LiveRun(SMALL, radio=Coercing(SCENE), scene=SCENE) as run:
        result = run.next()
    assert result.map.delay_s[1] == pytest.approx(1 / 1.92e6)
    assert (result.detections[0].range_m, result.detections[0].doppler_hz) == pytest.approx(
        (4000, 1500), abs=8
    )


def test_transmit_can_be_switched_and_stays_off_through_a_change():
    radio = Watched()
    with LiveRun(SMALL, radio=radio, scene=SCENE) as run:
        assert not radio.is_on
        run.next()
        run.set_transmit(False)
        run.apply({"pfa": 1e-9})
        assert (run.next().detections, radio.is_on) == ((), False)
        run.set_transmit(True)
        assert any(each.detections for each in islice(run, 40))


def test_receive_only_never_transmits():
    radio = Watched()
    with LiveRun(SMALL | {"receive_only": True}, radio=radio, scene=SCENE) as run:
        assert (run.next().detections, radio.is_on) == ((), False)


def test_a_path_gain_shows_the_spread_pulsones_advantage():
    scene = Scene(noise_dbfs=-40, targets=[{"range_m": 900, "velocity_mps": -30, "gain_db": -30}])
    plain, spread = (simulate(scene, waveform=w)[0].detections[0].snr_db for w in WAVEFORMS[:2])
    assert spread - plain == pytest.approx(23, abs=0.7)
