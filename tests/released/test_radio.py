"""The `Radio` protocol, and a back end that another package registers."""

import json

import pytest

from sdrradar.stream.radio import Block, Radio, Tuning
from tests.released import cable_radio
from tests.released.support import assert_takes, lines_of

OPTIONS = ["--headless", "--json", "--waveform=spread-pulsone", "--bandwidth=500kHz"]
OPTIONS += ["--duration=5ms", "--carrier=2.45GHz"]


@pytest.fixture(autouse=True)
def _installed(tmp_path, monkeypatch):
    folder = tmp_path / "site" / "cable_radio-1.0.dist-info"
    folder.mkdir(parents=True)
    (folder / "METADATA").write_text("Metadata-Version: 2.1\nName: cable-radio\nVersion: 1.0\n")
    (folder / "entry_points.txt").write_text(
        f"[sdrradar.radios]\ncable = {cable_radio.__name__}:CableRadio\n"
    )
    monkeypatch.syspath_prepend(folder.parent)
    cable_radio.opened.clear()


def assert_left_silent():
    (radio,) = cable_radio.opened
    assert (radio.frame, radio.is_closed) == (None, True)
    return radio


def test_the_protocol_asks_for_nothing_more():
    members = {name for name in dir(Radio) if not name.startswith("_")}
    assert members == {"real_time", "configure", "transmit", "mute", "receive", "close"}
    assert_takes(Radio.configure, "self wanted")
    assert_takes(Radio.transmit, "self frame")
    assert_takes(Radio.receive, "self out")


def test_tuning_and_block_keep_their_fields_and_defaults():
    assert_takes(Tuning, "sample_rate carrier tx_gain rx_gain burst_samples receive_only")
    assert_takes(Block, "count lost")
    assert Tuning(2e6, 1e9) == Tuning(2e6, 1e9, None, None, None, False)
    assert (Block(5).count, Block(5).lost) == (5, 0)


def test_it_finds_the_echo_across_a_gap_and_ends_muted(sdrradar, tmp_path):
    status, out, _ = sdrradar(
        *OPTIONS, "--radio=cable:port:7", "--tx-gain=-20", "--frames=8", "--record=run"
    )
    lines = lines_of(out)
    assert (status, len(lines)) == (0, 8)
    for line in lines:
        assert line["sync"]["locked"]
        (found,) = line["detections"]
        assert found["delay_s"] == pytest.approx(cable_radio.ECHO_SAMPLES / 1e6, abs=1e-7)
        assert found["doppler_hz"] == pytest.approx(cable_radio.ECHO_HZ, abs=10)
    assert lines[-1]["dropped_samples"] == cable_radio.GAP_SAMPLES
    radio = assert_left_silent()
    assert (radio.address, radio.tuning) == ("port:7", Tuning(1e6, 2.45e9, -20, 30))
    meta = json.loads((tmp_path / "run.sigmf-meta").read_text("utf-8"))
    assert meta["global"]["sdrradar:settings"]["rx_gain"] == 30


def test_receive_only_never_transmits(sdrradar):
    assert sdrradar(*OPTIONS, "--radio=cable:1", "--receive-only", "--frames=1")[0] == 0
    radio = assert_left_silent()
    assert (radio.tuning.receive_only, radio.has_sent) == (True, False)


def test_a_failure_gives_status_1_and_ends_muted(sdrradar):
    status, _, err = sdrradar(*OPTIONS, "--radio=cable:unplugged", "--frames=100")
    assert (status, "was unplugged" in err) == (1, True)
    assert assert_left_silent().has_sent


def test_a_refused_setting_gives_status_2(sdrradar):
    status, _, err = sdrradar(*OPTIONS, "--radio=cable:1", "--carrier=7GHz")
    assert (status, "stops at 6 GHz" in err) == (2, True)
    assert not assert_left_silent().has_sent


def test_mute_opens_and_closes_it(sdrradar):
    assert sdrradar("mute", "--radio", "cable:1")[0] == 0
    assert not assert_left_silent().has_sent
