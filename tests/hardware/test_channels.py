"""Two receive channels on both back ends. `blocks` checks that each sample is in step."""

import json
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import sdrradar
from sdrradar.errors import InputError
from tests.hardware.support import (
    COUNTER,
    PERIOD,
    TUNING,
    TWO,
    WIRE,
    blocks,
    cross_gap,
    is_contiguous,
    start,
    take,
)

on_pluto = pytest.mark.parametrize("rig", ["pluto"], indirect=True)


@pytest.mark.parametrize("fault", ["overflow", "dropped connection"])
def test_channels_stay_in_step_across_a_gap(rig, connect, fault):
    rig.add_second_channel()
    radio = connect(**WIRE)
    latest = start(radio, replace(TWO, rx_gain=20))
    panel = rig.panel
    assert (panel.rx_gain, panel.second_rx_gain, panel.second_automatic_gain) == (20, 20, False)
    if fault == "overflow":
        panel.overflow = 5001
    else:
        rig.drop()
    cross_gap(radio, latest)
    assert is_contiguous(take(radio, 3 * PERIOD)[-PERIOD:])
    radio.close()
    assert rig.muted


def test_bursts_hold_both_channels(rig, connect):
    rig.add_second_channel()
    radio = connect(**WIRE)
    radio.configure(replace(TWO, burst_samples=70_001))
    radio.transmit(COUNTER)
    bursts = list(islice(blocks(radio, 100_000), 3))[1:]
    assert [(len(each), lost > 0, is_contiguous(each)) for each, lost in bursts] == [
        (70_001, True, True)
    ] * 2


def test_a_radio_that_lacks_the_channels_is_refused_and_runs_on(rig, connect):
    radio = connect(**WIRE)
    start(radio)
    with pytest.raises(InputError, match=r"gives 1 receive channel, and 2 .* leave out --channels"):
        radio.configure(TWO)
    assert rig.panel.sending
    radio.close()
    rig.add_second_channel()
    with pytest.raises(InputError, match=r"gives 2 .* and 3 .* stay within --channels 2"):
        connect().configure(replace(TWO, channels=3))


@on_pluto
def test_a_pluto_is_told_how_to_get_its_second_channel(connect):
    with pytest.raises(InputError, match="fw_setenv mode 2r2t"):
        connect().configure(TWO)


@on_pluto
def test_two_channels_halve_a_plutos_limits(rig, connect, caplog):
    rig.add_second_channel()
    radio = connect()
    with pytest.raises(InputError, match=r"up to 30\.72 MHz"):
        radio.configure(replace(TWO, sample_rate=40e6))
    with pytest.raises(InputError, match="over 2 channels"):
        radio.configure(replace(TWO, burst_samples=2**21 + 1))
    radio.configure(replace(TUNING, sample_rate=3e6))
    assert "expect gaps" not in caplog.text
    radio.configure(replace(TWO, sample_rate=3e6))
    assert "expect gaps at 3 MS/s on each of 2 channels" in caplog.text


def test_a_live_run_processes_one_channel_and_records_both(rig, tmp_path):
    rig.add_second_channel()
    probe = {"carrier": 2.4e9, "waveform": "spread-pulsone", "bandwidth": 5e5, "duration": 0.01}
    rig.panel.set(paced=True, latency=345, echo_delay=60)
    with sdrradar.live(
        radio=rig.spec, channels=2, channel=1, frames=2, record=tmp_path / "two", **probe
    ) as radar:
        live = list(radar)
    assert rig.muted
    meta = json.loads((tmp_path / "two.sigmf-meta").read_text("utf-8"))
    assert meta["global"]["core:num_channels"] == 2
    first, second = (next(sdrradar.replay(tmp_path / "two", channel=k)) for k in (0, 1))
    assert second.detections[0].gain == pytest.approx(live[0].detections[0].gain, rel=1e-3)
    # Sync takes out the phase of each channel's own leakage.
    turn = np.angle(second.detections[0].gain / first.detections[0].gain) / (2 * np.pi)
    assert turn == pytest.approx(rig.panel.echo_turn - 0.25, abs=0.005)
