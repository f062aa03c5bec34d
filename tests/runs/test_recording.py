import json
import resource
import signal
import time
from itertools import islice

import numpy as np
import pytest
import sigmf

from sdrradar import Scene, replay
from sdrradar.runs.live import LiveRun
from sdrradar.runs.replay import ReplayRun
from tests.support import SMALL, SMALL_FLAGS, WAVEFORMS, lines_of, start

HEADLESS = ["--headless", "--json"]
FAULTY = """
[leakage]
snr_db = 70
[faults]
latency_s = 1.234e-3
oscillator_offset_hz = 3
drops_per_second = 12
[[target]]
range_m = 4000
velocity_mps = 100
snr_db = 35
"""


def record(sdrradar, *options, frames=6):
    status, out, err = sdrradar(
        "live", *HEADLESS, *SMALL_FLAGS, "--frames", frames, "--record", "a b.1", *options
    )
    assert status == 0, err
    sigmf.fromfile("a b.1.sigmf-meta", skip_checksum=True).validate()
    return lines_of(out)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_a_replay_needs_no_option_and_repeats_the_live_run(sdrradar, waveform):
    live = record(
        sdrradar,
        "--waveform",
        waveform,
        "--carrier",
        "915MHz",
        "--pfa",
        "1e-6",
        "--scene",
        "paper-one",
    )
    status, out, err = sdrradar("replay", "a b.1.sigmf-meta", *HEADLESS, "--score")
    assert (status, lines_of(out)) == (0, live)
    assert "PASS: found 6 of 6" in err


@pytest.mark.parametrize("options", [[], ["--burst", 2], ["--sync", "none", "--clutter", "none"]])
def test_gaps_and_bursts_become_captures(sdrradar, tmp_path, options):
    (tmp_path / "faulty.toml").write_text(FAULTY)
    live = record(
        sdrradar, "--scene", "faulty.toml", "--waveform", "spread-pulsone", *options, frames=20
    )
    captures = json.loads((tmp_path / "a b.1.sigmf-meta").read_text())["captures"]
    assert len(captures) > 2
    assert (
        captures[-1]["core:global_index"] - captures[-1]["core:sample_start"]
        == live[-1]["dropped_samples"]
    )
    assert lines_of(sdrradar("replay", "a b.1", *HEADLESS)[1]) == live


def test_sixteen_bits_halve_the_file_and_keep_the_detections(sdrradar, tmp_path):
    live = record(sdrradar, "--record-format", "cs16", "--scene", "paper-one")
    assert 6 * 20_000 * 4 <= (tmp_path / "a b.1.sigmf-data").stat().st_size < 7 * 20_000 * 4
    for line, result in zip(live, replay("a b.1"), strict=True):
        assert result.detections[0].range_m == pytest.approx(
            line["detections"][0]["range_m"], abs=0.05
        )


def test_a_processing_option_overrides_the_recording(sdrradar):
    record(sdrradar)
    result = next(replay("a b.1", estimator="peaks", max_range=3000, carrier=2e9))
    assert result.estimator == "peaks"
    assert [round(each.velocity_mps) for each in result.detections] == pytest.approx(
        [-34, 46], abs=2
    )


def test_a_reference_is_carried_inside_the_recording(sdrradar, tmp_path):
    np.save("code.npy", np.exp(2j * np.pi * np.random.default_rng(0).random(100)).repeat(2))
    live = record(sdrradar, "--reference", "code.npy", "--scene", "paper-one")
    (tmp_path / "code.npy").unlink()
    assert lines_of(sdrradar("replay", "a b.1", *HEADLESS)[1]) == live


def test_a_recording_is_replaced_only_when_asked(sdrradar, tmp_path):
    record(sdrradar)
    before = (tmp_path / "a b.1.sigmf-data").read_bytes()
    status, _, err = sdrradar(*HEADLESS, "--frames", 1, "--record", "a b.1")
    assert (status, "--overwrite" in err) == (2, True)
    assert (tmp_path / "a b.1.sigmf-data").read_bytes() == before
    record(sdrradar, "--overwrite", frames=1)
    assert len(list(replay("a b.1"))) == 1


def test_a_recording_begun_midway_follows_a_retune_and_a_new_scene(tmp_path):
    near, far = (
        Scene(targets=[{"range_m": r, "velocity_mps": 50, "snr_db": 35}]) for r in (2000, 6000)
    )
    with LiveRun(SMALL, scene=near) as run:
        list(islice(run, 3))
        run.start_recording(tmp_path / "a")
        list(islice(run, 30))
        run.apply({"carrier": 2e9, "waveform": "chirp-train"})
        list(islice(run, 3))
        run.set_scene(far)
        list(islice(run, 40))
    seen = []
    with ReplayRun(tmp_path / "a", {}) as run:
        for result in run:
            truth = run.scene.targets[0].motion(np.array(run.scene_time), run.plan.carrier)[0]
            if abs(result.detections[0].range_m - truth) < 10:
                seen.append((run.plan.probe.name, result.map.carrier_hz, round(float(truth), -3)))
    assert list(dict.fromkeys(seen)) == [
        ("pulsone", 1e9, 2000),
        ("chirp-train", 2e9, 2000),
        ("chirp-train", 2e9, 6000),
    ]


def test_a_killed_recording_opens_with_all_but_its_last_second(tmp_path):
    process = start(*HEADLESS, *SMALL_FLAGS, "--record", tmp_path / "a")
    seen = [json.loads(process.stdout.readline()) for _ in range(130)]
    process.send_signal(signal.SIGKILL)
    process.communicate()
    replayed = [each.as_json() for each in islice(replay(tmp_path / "a"), 130)]
    assert len(replayed) >= 30
    assert replayed[:-1] == seen[: len(replayed) - 1]


def test_a_full_disk_stops_the_run_and_keeps_what_was_written(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_001, 2_000_001))

    process = start(*HEADLESS, *SMALL_FLAGS, "--record", tmp_path / "a", preexec_fn=limit)
    _, err = process.communicate(timeout=120)
    assert (process.returncode, "free some space" in err, "Traceback" in err) == (1, True, False)
    assert len(list(replay(tmp_path / "a"))) == 12


def test_a_slow_disk_never_blocks_the_receiver(tmp_path, monkeypatch, caplog):
    from sdrradar.iq import SigmfWriter

    write, stalls = SigmfWriter.write, [1.5]

    def stalling(self, samples):
        time.sleep(stalls.pop() if stalls else 0)
        write(self, samples)

    monkeypatch.setattr(SigmfWriter, "write", stalling)
    with LiveRun(SMALL | {"scene": "paper-one"}, real_time=True) as run:
        run.start_recording(tmp_path / "a")
        while not run.recorder.dropped or run.recorder.seconds < 0.2:
            run.next()
        lacking = run.recorder.dropped
    assert f"lacks {lacking:,} samples" in caplog.text
    results = list(replay(tmp_path / "a"))
    assert results[-1].dropped_samples >= lacking
    assert {len(each.detections) for each in results} == {1}
