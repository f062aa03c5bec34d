"""A failing radio ends in a reconnect or a clear error, and muted wherever it can be reached."""

import pytest

from sdrradar.errors import RadioError
from sdrradar.hardware import supervisor
from sdrradar.hardware.pluto import capture
from tests.hardware.support import (
    COUNTER,
    TUNING,
    WIRE,
    blocks,
    cross_gap,
    hear_transmission,
    is_contiguous,
    receive_for_ever,
    start,
    until,
)


def test_an_absent_radio_is_named(rig, connect):
    with pytest.raises(RadioError, match=r"could not be opened .* cable and power") as caught:
        connect(unplugged=True)
    assert rig.spec in str(caught.value)


def test_a_failure_while_tuning_leaves_it_muted(rig, connect):
    radio = connect(fail_tuning=True)
    with pytest.raises(RadioError, match="could not be tuned"):
        radio.configure(TUNING)
    assert rig.muted


def test_a_failure_to_transmit_leaves_it_muted(rig, connect):
    radio = connect(fail_sending=True)
    radio.configure(TUNING)
    with pytest.raises(RadioError, match="could not transmit"):
        radio.transmit(COUNTER)
    assert rig.muted


def test_a_dropped_connection_is_a_gap_and_then_all_is_as_before(rig, connect, caplog):
    radio = connect(**WIRE)
    latest = start(radio)
    rig.panel.rx_carrier = 0
    rig.drop()
    cross_gap(radio, latest)
    assert is_contiguous(hear_transmission(radio))
    assert (rig.panel.rx_carrier, rig.panel.tx_gain) == (TUNING.carrier, rig.usual_gain)
    assert "Reconnected" in caplog.text
    radio.close()
    assert rig.muted
    until(lambda: rig.released)


def test_a_reconnect_does_not_undo_a_mute(rig, connect):
    radio = connect(**WIRE)
    start(radio)
    radio.mute()
    rig.drop()
    next(lost for _, lost in blocks(radio) if lost)
    assert rig.muted
    assert rig.panel.transmissions == 1


def test_a_radio_that_keeps_dropping_is_given_up_muted(rig, connect):
    radio = connect(**WIRE)
    start(radio)
    for _ in range(3):
        rig.drop()
        next(lost for _, lost in blocks(radio) if lost)
    rig.drop()
    with pytest.raises(RadioError, match="keeps failing"):
        receive_for_ever(radio)
    assert rig.muted


def test_an_unplugged_radio_ends_in_a_warning_that_it_may_be_transmitting(
    rig, connect, monkeypatch
):
    monkeypatch.setattr(supervisor, "_RECONNECT_TIME", 0.1)
    radio = connect(**WIRE)
    start(radio)
    rig.panel.unplugged = True
    with pytest.raises(RadioError, match=r"did not come back.*may still be.*sdrradar mute --radio"):
        receive_for_ever(radio)
    radio.close()


def test_muting_reconnects_if_it_must(rig, connect):
    radio = connect()
    radio.configure(TUNING)
    radio.transmit(COUNTER)
    rig.drop()
    radio.mute()
    assert rig.muted


def test_endless_overflows_end_in_an_error(rig, connect, monkeypatch):
    radio = connect(**WIRE)
    start(radio)
    monkeypatch.setattr(supervisor, "_STALL_TIME", 0.1)
    rig.panel.swamped = True
    with pytest.raises(RadioError, match=r"no unbroken samples.*--burst"):
        receive_for_ever(radio)
    assert rig.muted


def test_a_frozen_driver_hangs_no_call_and_is_muted_when_it_thaws(rig, connect, monkeypatch):
    radio = connect(**WIRE)
    start(radio)
    monkeypatch.setattr(supervisor, "_STALL_TIME", 0.1)
    monkeypatch.setattr(supervisor, "_STOP_TIME", 0.1)
    monkeypatch.setattr(capture, "_GRACE_TIME", 0)
    rig.panel.frozen = True
    with pytest.raises(RadioError, match="may still be transmitting"):
        receive_for_ever(radio)
    radio.close()
    rig.panel.frozen = False
    until(lambda: rig.released)
    assert rig.muted
