"""Version 1 configs must run in every release, and each option must keep its meaning."""

import json
import shutil
import tomllib

import numpy as np
import pytest

from tests.released.support import RECORDINGS, V1, assert_holds, lines_of


@pytest.fixture
def folder(tmp_path):
    """Not the working folder, as paths in a config are relative to the config."""
    (folder := tmp_path / "configs").mkdir()
    for path in V1.glob("*.toml"):
        shutil.copy(path, folder)
    return folder


@pytest.fixture
def replay(sdrradar, folder):
    """Replays three frames with an echo at 12 µs and 1.5 kHz in channel 1, I and Q exchanged."""
    random, index = np.random.default_rng(1), np.arange(6000)
    sent = np.exp(2j * np.pi * random.random(50))
    received = 0.05 * random.standard_normal((6000, 4)).view(complex)
    received[:, 1] += 0.1 * sent[(index - 12) % 50] * np.exp(2j * np.pi * 1.5e-3 * index)
    np.savez(folder / "arrays.npz", sent=sent, received=1j * received.conj())
    config = folder / "every-replay-option.toml"
    return lambda *more: sdrradar("replay", folder / "arrays.npz", "--config", config, *more)


def test_the_sample_config_runs(sdrradar):
    status, _, err = sdrradar("--config", RECORDINGS / "settings.toml")
    assert (status, "found 8 of 8" in err, "out to 10000 m" in err) == (0, True, True)


def test_every_live_option(sdrradar, folder):
    config = folder / "every-live-option.toml"
    (folder / "live.csv").write_text("to be replaced")
    status, out, err = sdrradar("--config", config)
    assert (status, "found 2 of 2" in err) == (0, True)
    (found,) = lines_of(out)[1]["detections"]
    assert found["range_m"] == pytest.approx(3000 + 20, abs=15)
    assert found["snr_db"] == pytest.approx(36 - 3, abs=1)
    assert (folder / "live.csv").read_text().startswith("frame,")
    assert (folder / "live.npz").exists()
    assert "<svg" in (folder / "live.svg").read_text("utf-8")

    meta = json.loads((folder / "live.sigmf-meta").read_text("utf-8"))["global"]
    assert meta["core:datatype"] == "ci16_le"
    wanted = {
        "waveform": "spread-pulsone",
        "bandwidth": 5e5,
        "duration": pytest.approx(8e-3),
        "delay_period": pytest.approx(1e-4),
        "sample_rate": 1e6,
        "carrier": 2.45e9,
        "spread_root": tomllib.loads(config.read_text("utf-8"))["spread-root"],
        "tx_gain": -3,
        "rx_gain": 2,
        "burst": 2,
        "seed": 5,
        "sync": "direct-path",
        "max_offset": 100,
        "range_offset": 20,
        "clutter": "static",
        "estimator": "fit",
        "model_error": -30,
        "pfa": 1e-9,
    }
    assert_holds(meta["sdrradar:settings"], wanted)


def test_every_replay_option(replay):
    status, out, _ = replay()
    assert (status, [line["frame"] for line in lines_of(out)]) == (0, [1, 2])
    for line in lines_of(out):
        (found,) = line["detections"]
        assert found["delay_s"] == pytest.approx(12e-6, abs=1e-7)
        assert found["doppler_hz"] == pytest.approx(1500, abs=50)
        assert line["estimator"] == "peaks"


def test_the_command_line_wins(replay):
    assert replay("--no-json")[:2] == (0, "")
    assert [line["frame"] for line in lines_of(replay("--start", "4ms")[1])] == [2]


def test_start_and_scheduler_are_config_keys(sdrradar, tmp_path):
    """`waveform` reads and checks the whole config, but connects to nothing."""
    config = tmp_path / "more.toml"
    config.write_text('version = 1\nstart = "4ms"\nscheduler = "tcp://127.0.0.1:8786"\n')
    assert sdrradar("waveform", "--config", config)[0] == 0
    config.write_text("version = 1\nno-such-option = 1\n")
    assert sdrradar("waveform", "--config", config)[0] == 2
