import json

import numpy as np
import pytest
from scipy.signal import lfilter

from sdrradar import InputError, replay
from sdrradar.dd import cross_ambiguity
from sdrradar.runs.replay import ReplayRun
from tests.support import SMALL, SMALL_FLAGS, WAVEFORMS, echo, error_db, lines_of, plan_of, white

L = 20_000


def made(count, waveform="pulsone"):
    """A 40 dB target at 15.15 µs and 1230 Hz."""
    frame = plan_of(**SMALL, waveform=waveform).probe.frame
    samples = 100 * echo(frame, range(count), 30.3, 12.3) / np.linalg.norm(frame)
    return (0.01 * (samples + white(np.random.default_rng(0), count))).astype(np.complex64)


def places(result):
    return [(round(each.delay_s * 1e6), round(each.doppler_hz, -1)) for each in result.detections]


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize(("count", "frames"), [(L, 1), (3 * L - 1, 2), (3 * L, 3)])
def test_k_whole_frames_give_k_results_and_the_true_map(tmp_path, waveform, count, frames):
    samples = made(count, waveform)
    samples.tofile(tmp_path / "a.cf32")
    results = list(replay(tmp_path / "a.cf32", **SMALL, waveform=waveform))
    assert [places(each) for each in results] == [[(15, 1230)]] * frames
    picture, frame = results[-1].map, plan_of(**SMALL, waveform=waveform).probe.frame
    lags, bins = np.rint(picture.delay_s[::6] * 2e6).astype(int), picture.doppler_hz[::8] / 50
    wanted = cross_ambiguity(samples, frame, lags, bins, (frames - 1) * L)
    assert error_db(picture.ambiguity[::8, ::6], wanted) < -50


def test_a_bad_frame_spoils_no_other(tmp_path):
    samples = made(3 * L)
    samples[L + 5], samples[L + 9000 : L + 9003] = np.nan, [np.inf, 1e30, -np.inf]
    samples.tofile(tmp_path / "a.cf32")
    results = list(replay(tmp_path / "a.cf32", **SMALL))
    assert [places(each) for each in results] == [[(15, 1230)]] * 3
    assert [each.levels.invalid for each in results] == [0, 4, 0]


def write_sigmf(path, samples, captures, rate=2e6):
    samples.tofile(path.with_suffix(".sigmf-data"))
    facts = {"core:datatype": "cf32_le"} | ({"core:sample_rate": rate} if rate else {})
    path.with_suffix(".sigmf-meta").write_text(json.dumps({"global": facts, "captures": captures}))
    return path


def test_frames_keep_their_phase_after_a_gap_in_a_plain_sigmf_file(tmp_path):
    samples = np.delete(made(6 * L), slice(30_000, 41_234))
    captures = [
        {"core:sample_start": 0, "core:global_index": 777},
        {"core:sample_start": 10_000},
        {"core:sample_start": 30_000, "core:global_index": 777 + 41_234},
    ]
    results = list(replay(write_sigmf(tmp_path / "a", samples, captures), **SMALL))
    assert [(each.time_s, each.dropped_samples) for each in results] == [
        (0, 0),
        *[(time, 11_234) for time in (0.03, 0.04, 0.05)],
    ]
    assert results[1].skipped_samples == 2 * L - 11_234
    assert [places(each) for each in results] == [[(15, 1230)]] * 4


def test_velocity_follows_each_captures_carrier(tmp_path):
    captures = [{"core:sample_start": n * L, "core:frequency": f} for n, f in enumerate((1e9, 3e9))]
    results = replay(write_sigmf(tmp_path / "a", made(2 * L), captures), **SMALL)
    assert [each.detections[0].velocity_mps for each in results] == pytest.approx(
        [184.4, 61.5], abs=0.5
    )


def test_a_sigmf_file_with_no_rate_asks_for_one(tmp_path):
    with pytest.raises(InputError, match="Give --sample-rate"):
        next(replay(write_sigmf(tmp_path / "a", made(L), [], rate=None)))


def test_seeking_and_looping(sdrradar):
    made(5 * L).tofile("a.cf32")

    def frames(*options):
        out = sdrradar("replay", "a.cf32", *SMALL_FLAGS, "--headless", "--json", *options)[1]
        return [(line["frame"], line["time_s"]) for line in lines_of(out)]

    assert frames("--start", "25ms") == frames("--start-frame", 3) == [(3, 0.03), (4, 0.04)]
    assert frames("--start-frame", 4, "--loop", "--frames", 3) == [(4, 0.04), (0, 0), (1, 0.01)]
    assert frames("--start", "1s") == frames("--start-frame", 5) == []


def test_a_change_shows_the_same_frame_again_and_a_bad_one_changes_nothing(tmp_path):
    made(5 * L).tofile(tmp_path / "a.cf32")
    with ReplayRun(tmp_path / "a.cf32", SMALL) as run:
        run.seek(2)
        run.next()
        run.apply({"estimator": "peaks"})
        assert run.next().frame == 2
        with pytest.raises(InputError):
            run.apply({"duration": 1})
        assert [(each.frame, each.estimator) for each in run] == [(3, "peaks"), (4, "peaks")]


@pytest.mark.parametrize("sync", ["none", "direct-path"])
def test_chunks_give_the_same_results_as_one_pass(sdrradar, sync):
    small = {"bandwidth": 1e6, "duration": 1.6e-3, "waveform": "chirp-train"}
    frame, span = plan_of(**small).probe.frame, range(600 * 3200)
    samples = echo(frame, span, 5.4, 0) + 0.1 * echo(frame, span, 60, 4.4)
    (samples + 0.05 * white(np.random.default_rng(0), len(span))).astype(np.complex64).tofile(
        "a.cf32"
    )
    command = [
        "replay",
        "a.cf32",
        "--headless",
        "--json",
        "--sync",
        sync,
        "--save-map",
        "m.npz",
        "--overwrite",
    ]
    command += [f"--{name}={value}" for name, value in small.items()]
    whole = sdrradar(*command)[1]
    last_map = np.load("m.npz")["ambiguity"]
    assert len(lines_of(whole)) == 600
    assert sdrradar(*command, "--workers", 1)[1] == whole
    np.testing.assert_array_equal(np.load("m.npz")["ambiguity"], last_map)


def passive(latency):
    """Band-limited noise from elsewhere, its direct path and a wall, and a target 50 dB down."""
    random, count = np.random.default_rng(0), 3 * L
    sent = lfilter(np.hanning(7) / 3, 1, white(random, count + 1000))

    def delayed(lag):
        return sent[500 - lag :][:count]

    heard = delayed(latency) + 0.3j * delayed(latency + 13) + 1e-3 * white(random, count)
    heard += 3e-3 * delayed(latency + 40) * np.exp(2j * np.pi * 1500 * np.arange(count) / 2e6)
    return 0.1 * heard, 0.1 * delayed(0)


PASSIVE = {"sample_rate": 2e6, "duration": 10e-3, "clutter": "static"}


def test_a_reference_file_as_long_as_the_recording(tmp_path):
    for name, samples in zip(("heard", "sent"), passive(0), strict=True):
        samples.astype(np.complex64).tofile(tmp_path / f"{name}.cf32")
    options = PASSIVE | {"reference": tmp_path / "sent.cf32"}
    assert [places(each) for each in replay(tmp_path / "heard.cf32", **options)] == [
        [(20, 1500)]
    ] * 3
    hidden = next(replay(tmp_path / "heard.cf32", **options | {"clutter": "none"}))
    assert [round(each.delay_s * 2e6) for each in hidden.detections] == [0, 13]


@pytest.mark.parametrize("latency", [37, -55])
def test_a_second_channel_as_reference_is_synchronised(tmp_path, latency):
    np.stack(passive(latency), 1).astype(np.complex64).tofile(tmp_path / "a.sigmf-data")
    facts = {"core:datatype": "cf32_le", "core:num_channels": 2}
    (tmp_path / "a.sigmf-meta").write_text(json.dumps({"global": facts}))
    results = replay(tmp_path / "a", **PASSIVE, reference_channel=1, sync="direct-path")
    assert [places(each) for each in results] == [[(20, 1500)]] * 3
