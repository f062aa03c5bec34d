"""What both back ends promise, as the `Radio` protocol states it."""

import threading
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sdrradar.errors import InputError, RadioError
from tests.hardware.support import (
    COUNTER,
    PERIOD,
    TUNING,
    WIRE,
    blocks,
    cross_gap,
    hear_transmission,
    is_contiguous,
    start,
    take,
    until,
)


@pytest.mark.parametrize("bare", [False, True])
def test_it_radiates_only_between_transmit_and_mute_or_close(rig, connect, bare):
    assert not rig.muted
    radio = connect(bare=bare)
    assert rig.muted
    tuning = radio.configure(TUNING)
    assert rig.muted
    for stop in (radio.mute, lambda: radio.configure(TUNING), radio.close):
        radio.transmit(COUNTER)
        assert rig.panel.sending
        assert rig.panel.tx_gain == tuning.tx_gain <= rig.usual_gain
        stop()
        assert rig.muted
    radio.mute()
    radio.close()
    until(lambda: rig.released)


def test_settings_are_applied_and_read_back(rig, connect):
    radio = connect(rate_step=960_000)
    wanted = replace(TUNING, sample_rate=np.float64(2e6), tx_gain=-9.9, rx_gain=20.3)
    tuning = radio.configure(wanted)
    radio.transmit(COUNTER)
    panel = rig.panel
    assert tuning == replace(wanted, sample_rate=1.92e6, tx_gain=-10, rx_gain=20)
    assert (panel.sample_rate, panel.rx_carrier, panel.tx_carrier) == (1.92e6, 2.4e9, 2.4e9)
    assert (panel.tx_gain, panel.rx_gain, panel.automatic_gain) == (-10, 20, False)


def test_full_scale_is_one_both_ways_and_more_is_clipped_not_wrapped(connect):
    frame = np.array([0.5 - 0.25j, 1 - 1j, -3 + 3j, 1 / 2048, -1 + 1j], np.complex64)
    top = 2047 / 2048
    expected = [0.5 - 0.25j, top - top * 1j, -top + top * 1j, 1 / 2048, -top + top * 1j]
    heard = start(connect(**WIRE), frame=frame)
    first = np.flatnonzero(heard == frame[0])[0]
    assert_array_equal(heard[first:][:100], np.tile(expected, 20))


@pytest.mark.parametrize("bare", [False, True])
def test_partial_transfers_add_up_to_an_unbroken_stream(rig, connect, bare):
    radio = connect(**WIRE, bare=bare)
    latest = start(radio, replace(TUNING, tx_gain=rig.usual_gain))
    assert is_contiguous(np.concatenate([latest, take(radio, 3 * PERIOD)]))


def test_the_echo_comes_back_delayed_and_shifted(rig, connect):
    frame = 0.5 * np.exp(2j * np.pi * np.random.default_rng(0).random(1000)).astype(np.complex64)
    radio = connect()
    radio.configure(TUNING)
    radio.transmit(frame)
    heard = take(radio, 100_000)[-20_000:].reshape(20, 1000)
    correlation = np.fft.ifft(np.fft.fft(heard) * np.fft.fft(frame).conj()) / 250
    latency = np.abs(correlation[0]).argmax()
    echo = (heard - 0.5 * np.roll(frame, latency)) * np.roll(frame, latency + 120).conj() / 0.25
    spectrum = np.abs(np.fft.fft(echo.ravel())) / echo.size
    assert_allclose(np.abs(correlation[:, latency]), rig.panel.leakage, rtol=0.01)
    assert spectrum.argmax() * TUNING.sample_rate / echo.size == rig.panel.doppler
    assert spectrum.max() == pytest.approx(rig.panel.echo, rel=0.05)


def test_an_overflow_is_reported_and_never_lies_inside_a_block(rig, connect):
    radio = connect(**WIRE)
    latest = start(radio)
    rig.panel.overflow = 5000
    _, _, after = cross_gap(radio, latest)
    assert is_contiguous(np.concatenate([after, take(radio, 8 * PERIOD)]))


def test_repeated_overflows_bring_one_warning(rig, connect, caplog):
    radio = connect(**WIRE)
    latest = start(radio)
    for warnings in (0, 0, 1, 1):
        rig.panel.overflow = 5000
        _, _, latest = cross_gap(radio, latest)
        assert caplog.text.count("cannot keep up with 1 MS/s") == warnings


def test_bursts_are_whole_contiguous_and_marked_apart(connect):
    radio, length = connect(**WIRE), 70_001
    assert radio.configure(replace(TUNING, burst_samples=length)).burst_samples == length
    radio.transmit(COUNTER)
    pieces = list(islice(blocks(radio, 30_000), 12))
    assert [len(samples) for samples, _ in pieces] == [30_000, 30_000, 10_001] * 4
    assert [lost > 0 for _, lost in pieces[1:]] == [False, False, True] * 3 + [False, False]
    bursts = np.concatenate([samples for samples, _ in pieces]).reshape(4, length)
    assert all(is_contiguous(burst) for burst in bursts[1:])


def test_a_new_frame_replaces_the_old(connect):
    radio = connect(**WIRE)
    start(radio)
    radio.transmit(np.full(64, -0.5, np.complex64))
    next(samples for samples, _ in blocks(radio) if np.all(samples == -0.5))


def test_retuning_discards_stale_samples(connect):
    radio = connect(**WIRE, latency=0)
    start(radio)
    radio.configure(replace(TUNING, carrier=915e6))
    assert not take(radio, PERIOD).any()


def test_muting_from_another_thread_leaves_the_receiver_running(rig, connect):
    radio = connect(**WIRE)
    start(radio)
    muter = threading.Thread(target=radio.mute)
    muter.start()
    next(samples for samples, _ in blocks(radio) if not samples.any())
    muter.join()
    assert rig.muted


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"carrier": 5.8e9}, "--carrier from 325 MHz to 3.8 GHz, not 5.8 GHz"),
        ({"sample_rate": 1e8}, "--sample-rate from .* to 61.44 MHz, not 100 MHz"),
        ({"tx_gain": 99}, "--tx-gain from .* not 99 dB"),
        ({"rx_gain": 99, "carrier": 915e6}, "--rx-gain from .* not 99 dB"),
        ({"burst_samples": 0}, "at least one sample"),
    ],
)
def test_a_refused_setting_changes_nothing(rig, connect, setting, message):
    radio = connect(**WIRE)
    start(radio)
    with pytest.raises(InputError, match=message):
        radio.configure(replace(TUNING, **setting))
    panel = rig.panel
    assert (panel.sample_rate, panel.rx_carrier, panel.tx_carrier) == (1e6, 2.4e9, 2.4e9)
    assert (panel.sending, panel.tx_gain) == (True, rig.usual_gain)
    assert is_contiguous(hear_transmission(radio))


def test_receive_only_never_transmits(rig, connect):
    radio = connect()
    assert radio.configure(replace(TUNING, receive_only=True)).tx_gain is None
    assert take(radio, 10_000).real.std() == pytest.approx(rig.panel.noise, rel=0.05)
    with pytest.raises(InputError, match="receive only"):
        radio.transmit(COUNTER)
    assert rig.muted
    assert not rig.panel.transmissions


def test_bad_frames_and_calls_out_of_turn_are_refused(rig, connect):
    radio, out = connect(), np.empty(8, np.complex64)
    with pytest.raises(RadioError, match="not been configured"):
        radio.receive(out)
    radio.configure(TUNING)
    for frame in (COUNTER[:0], np.array([0, np.nan], np.complex64)):
        with pytest.raises(InputError, match=r"empty, or .* not finite"):
            radio.transmit(frame)
    radio.close()
    for call in (lambda: radio.receive(out), lambda: radio.configure(TUNING)):
        with pytest.raises(RadioError, match="closed"):
            call()
    assert not rig.panel.transmissions
