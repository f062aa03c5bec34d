"""The simulated SoapySDR device, given the ways of each vendor's driver."""

import logging
from dataclasses import replace
from itertools import dropwhile, islice, takewhile

import numpy as np
import pytest

import sdrradar
from sdrradar.errors import InputError
from sdrradar.hardware.link import transfer_length
from sdrradar.hardware.soapy.drivers import DRIVERS
from sdrradar.runs.advice import troubles
from tests.hardware.support import (
    COUNTER,
    PERIOD,
    TUNING,
    TWO,
    WIRE,
    blocks,
    cross_gap,
    is_contiguous,
    places,
    start,
    take,
)

# Each driver's panel, with the queues that it has by default.
_WAYS = {
    "uhd": {"rx_queue": 16 * 2040, "tx_queue": 16 * 2040, "late_is_error": True, "b210": True},
    "bladerf": {
        "rx_queue": 32 * 4096,
        "tx_queue": 32 * 4096,
        "least_timeout": 100_000,
        "quiet_underflow": True,
        "needs_meta": True,
    },
    "lime": {"rx_queue": 8192 * 1360, "tx_queue": 8192 * 1360, "joins_gaps": True},
    "limesuiteng": {"rx_queue": 250_000, "tx_queue": 250_000, "counts_underruns": True},
    "hackrf": {"half_duplex": True, "gain_span": 140},
}


@pytest.fixture
def rig(soapy):
    return soapy


@pytest.fixture
def connect_as(connect, monkeypatch):
    """The device keeps its own name, so that no vendor's module can ever answer in its place."""

    def connect_as(driver, **settings):
        monkeypatch.setitem(DRIVERS, "simulated", DRIVERS[driver])
        return connect(**WIRE | _WAYS[driver] | settings)

    return connect_as


@pytest.mark.parametrize("driver", ["uhd", "bladerf"])
def test_the_queues_outlast_a_50_ms_pause_of_the_host(rig, connect_as, driver):
    radio = connect_as(driver)
    latest = start(radio, replace(TUNING, sample_rate=8e6))
    rig.panel.pause = 400_000
    assert is_contiguous(np.concatenate([latest, take(radio, 1_000_000)]))
    assert not rig.panel.pause


def test_the_address_overrides_a_queues_length(rig, connect_as):
    rig.spec += ",num_recv_frames=32"
    connect_as("uhd")
    assert rig.panel.rx_queue == 32 * 2040


@pytest.mark.parametrize("rate", [200e3, 2e6, 61.44e6])
def test_both_directions_transfers_fit_the_kernels_16_mib_for_usb(rig, connect_as, rate):
    connect_as("bladerf").configure(replace(TUNING, sample_rate=rate))
    assert 0 < 2 * rig.panel.usb_bytes < 2**24


@pytest.mark.parametrize("driver", ["uhd", "bladerf", "lime", "limesuiteng"])
def test_muting_waits_for_the_closing_zeros_to_leave_the_queue(rig, connect_as, driver):
    radio = connect_as(driver)
    start(radio)
    radio.mute()
    assert rig.muted
    assert rig.panel.unsent == 0


def test_every_write_has_a_time_so_none_counts_as_an_underrun(connect_as, caplog):
    caplog.set_level(logging.WARNING, "sdrradar")
    radio = connect_as("limesuiteng")
    assert is_contiguous(np.concatenate([start(radio), take(radio, 5 * PERIOD)]))
    assert not caplog.text


def test_an_underflow_that_never_clears_is_one_gap_and_one_warning(rig, connect_as, caplog):
    radio = connect_as("limesuiteng")
    latest = start(radio)
    rig.panel.underflow = 777
    _, _, after = cross_gap(radio, latest)
    assert is_contiguous(np.concatenate([after, take(radio, 3 * PERIOD)]))
    assert caplog.text.count("reports an underflow without end") == 1


def test_a_gap_inside_a_read_is_counted_by_the_next(rig, connect_as):
    radio = connect_as("lime")
    start(radio)
    rig.panel.overflow = 5000
    lost = next(lost for _, lost in blocks(radio) if lost)
    assert 5000 <= lost < 5000 + transfer_length(TUNING.sample_rate)


def test_between_bursts_only_the_backlog_is_skipped(connect_as):
    backlog, length = 90_000, 20_000
    radio = connect_as("bladerf", paced=True, backlog=backlog)
    radio.configure(replace(TUNING, burst_samples=length))
    radio.transmit(COUNTER)
    gaps = [lost for _, lost in islice(blocks(radio), 1, 4)]
    assert backlog <= min(gaps) <= max(gaps) < backlog + transfer_length(TUNING.sample_rate)


@pytest.mark.parametrize("driver", ["lime", "limesuiteng"])
def test_a_limesdr_usb_uses_the_ports_for_its_carrier(rig, connect_as, caplog, driver):
    caplog.set_level(logging.INFO, "sdrradar")
    radio = connect_as(driver, lime_usb=True)
    for carrier, ports in [
        (2.45e9, ("LNAH", "BAND2")),
        (2.4e9, ("LNAH", "BAND2")),
        (1.3e9, ("LNAW", "BAND1")),
        (915e6, ("LNAL", "BAND1")),
    ]:
        radio.configure(replace(TUNING, carrier=carrier))
        assert rig.ports == ports
    assert [(record.levelname, record.message) for record in caplog.records] == [
        ("INFO", "The radio's ports are RX LNAH and TX BAND2."),
        ("WARNING", "The radio's ports are now RX LNAW and TX BAND1."),
        ("WARNING", "The radio's ports are now RX LNAL and TX BAND1."),
    ]


@pytest.mark.parametrize(
    ("lime_usb", "named", "ports"),
    [(True, ",rx_antenna=LNAW", ("LNAW", "BAND2")), (False, "", ("LNAL", "BAND1"))],
)
def test_a_named_port_and_other_boards_are_left_alone(rig, connect_as, lime_usb, named, ports):
    rig.spec += named
    connect_as("lime", lime_usb=lime_usb).configure(TUNING)
    assert rig.ports == ports


@pytest.mark.parametrize(("asked", "gain"), [(None, 51), (51, 51), (52, 52)])
def test_a_hackrfs_amplifier_comes_on_only_when_asked_and_aloud(connect_as, caplog, asked, gain):
    tuning = connect_as("hackrf").configure(replace(TUNING, receive_only=True, rx_gain=asked))
    assert tuning.rx_gain == gain
    assert ("RF amplifier" in caplog.text) == (gain > 51)


def test_a_b210_with_two_receivers_feeds_zeros_to_its_second_transmitter(rig, connect_as):
    rig.add_second_channel()
    radio = connect_as("uhd")
    assert is_contiguous(start(radio, TWO))
    assert (rig.panel.second_tx_samples, rig.panel.second_tx_gain) == (0, rig.least_gain)
    with pytest.raises(InputError, match=r"up to 30\.72 MHz, not 40 MHz; lower --sample-rate"):
        radio.configure(replace(TWO, sample_rate=40e6))
    assert radio.configure(replace(TUNING, sample_rate=40e6)).sample_rate == 40e6


def test_a_b210_times_the_start_of_two_receivers_with_no_transmitter(rig, connect_as):
    rig.add_second_channel()
    radio = connect_as("uhd")
    radio.configure(replace(TWO, receive_only=True))
    assert not take(radio, 1000).any()
    assert (rig.panel.timed_starts, rig.panel.transmissions) == (1, 0)


def test_a_bladerf_keeps_its_timestamps_with_two_receivers(rig, connect_as):
    rig.add_second_channel()
    radio = connect_as("bladerf", quiet_overflow=True)
    latest = start(radio, TWO)
    rig.panel.overflow = 5000
    before, lost, after = cross_gap(radio, latest)
    assert (places(after)[0] - places(before)[-1] - 1) % PERIOD == lost % PERIOD


@pytest.mark.parametrize("driver", ["lime", "limesuiteng"])
def test_a_limesdr_aligns_two_receivers_on_like_ports(rig, connect_as, driver):
    rig.add_second_channel()
    radio, panel = connect_as(driver, lime_usb=True), rig.panel
    radio.configure(TWO)
    assert (panel.phase_aligned, rig.ports[0], panel.second_rx_port) == (1, "LNAH", panel.rx_port)
    assert panel.second_rx_carrier == TWO.carrier
    radio.configure(TUNING)
    assert not panel.phase_aligned


@pytest.mark.parametrize("silence", [25_777, 70_000])
def test_an_unreported_underflow_is_blamed_on_a_broken_frame_and_not_on_gain(rig, silence):
    rig.panel.set(paced=True, quiet_underflow=True, latency=345)
    probe = {"carrier": 2.4e9, "waveform": "spread-pulsone", "bandwidth": 5e5, "duration": 0.01}
    with sdrradar.live(radio=rig.spec, seconds=20, **probe) as radar:
        assert all(each.sync.locked for each in islice(radar, 5))
        rig.panel.underflow = silence
        lost = dropwhile(lambda each: each.sync.locked, radar)
        unlocked = list(takewhile(lambda each: not each.sync.locked, lost))
    (advice,) = {
        text for each in unlocked for text in troubles(each, each.dropped_samples).values()
    }
    assert "frame broken" in advice
    assert "gain" not in advice
