from dataclasses import replace

import numpy as np
import pytest

from sdrradar.errors import InputError, RadioError
from sdrradar.hardware.soapy import capture, libsoapy
from tests.hardware.support import (
    COUNTER,
    PERIOD,
    TUNING,
    WIRE,
    cross_gap,
    hear_transmission,
    is_contiguous,
    places,
    receive_for_ever,
    start,
    take,
)


@pytest.fixture
def rig(soapy):
    return soapy


@pytest.mark.parametrize(
    ("kind", "reason"),
    [({"half_duplex": True}, "is half duplex"), ({"tx_channels": 0}, "only receives")],
)
def test_a_radio_that_cannot_do_both_at_once_may_only_receive(rig, connect, kind, reason):
    radio = connect(**kind)
    with pytest.raises(InputError, match=f"{reason}.*--receive-only"):
        radio.configure(TUNING)
    radio.configure(replace(TUNING, receive_only=True))
    assert take(radio, 1000).any()
    assert not rig.panel.transmissions


def test_unequal_rates_are_refused(connect):
    with pytest.raises(InputError, match=r"receive at 1 MS/s but transmit at 1\.00001 MS/s"):
        connect(tx_rate_offset=10).configure(TUNING)


def test_settings_that_cannot_be_read_back_are_trusted_aloud(connect, caplog):
    tuning = connect(bare=True).configure(TUNING)
    assert (tuning.sample_rate, tuning.carrier) == (TUNING.sample_rate, TUNING.carrier)
    assert "does not report its rx sample rate" in caplog.text


def test_antennas_are_chosen_in_the_address(rig, connect):
    rig.spec += ",rx_antenna=LNAW,tx_antenna=BAND9"
    with pytest.raises(RadioError, match="no antenna called BAND9"):
        connect().configure(TUNING)


def test_with_a_clock_both_streams_start_on_a_frame(rig, connect):
    radio = connect(**WIRE, latency=0)
    radio.configure(TUNING)
    radio.transmit(COUNTER)
    assert places(take(radio, 1))[0] == 0
    assert rig.panel.timed_starts == 2


@pytest.mark.parametrize("as_error", [False, True])
def test_a_late_start_is_made_again_untimed(connect, caplog, as_error):
    radio = connect(**WIRE, late=True, late_is_error=as_error)
    assert is_contiguous(np.concatenate([start(radio), take(radio, PERIOD)]))
    assert "reconnecting" not in caplog.text


@pytest.mark.parametrize("quiet", [False, True])
def test_timestamps_count_a_gap_exactly(rig, connect, quiet):
    radio = connect(**WIRE, quiet_overflow=quiet)
    latest = start(radio)
    rig.panel.overflow = 5000
    before, lost, after = cross_gap(radio, latest)
    assert 5000 <= lost == (places(after)[0] - places(before)[-1] - 1) % PERIOD


def test_without_timestamps_the_overflow_code_marks_the_gap(rig, connect):
    radio = connect(**WIRE, clock=False)
    latest = start(radio)
    rig.panel.overflow = 5000
    assert is_contiguous(cross_gap(radio, latest)[2])


def test_an_underflow_is_a_gap(rig, connect, caplog):
    radio = connect(**WIRE)
    latest = start(radio)
    rig.panel.underflow = 777
    assert is_contiguous(cross_gap(radio, latest)[2])
    assert "transmitter ran out of samples" in caplog.text


def test_a_stream_that_dries_up_is_restarted(rig, connect, monkeypatch):
    radio = connect(**WIRE)
    latest = start(radio)
    monkeypatch.setattr(capture, "_STALL_TIME", 0.1)
    rig.panel.dry = 1
    cross_gap(radio, latest)
    assert is_contiguous(hear_transmission(radio))


def test_a_stream_that_stays_dry_ends_in_an_error(rig, connect, monkeypatch):
    radio = connect(**WIRE)
    start(radio)
    monkeypatch.setattr(capture, "_STALL_TIME", 0.01)
    rig.panel.dry = 2
    with pytest.raises(RadioError, match="receiver delivers no samples"):
        receive_for_ever(radio)
    assert rig.muted


def test_a_device_is_listed_as_a_radio_option(rig):
    found = libsoapy.find(rig.spec.removeprefix("soapy:"))
    assert found == {"soapy:driver=simulated,serial=42": "Simulated radio"}
