import ctypes.util
import logging
import socket
import sys
from dataclasses import replace

import numpy as np
import pytest

from sdrradar.errors import InputError, RadioError
from sdrradar.hardware.pluto import Pluto, capture, libiio
from tests.hardware.pluto_rig import ADC, DAC, PHY, REGISTERS, RX, RX_LO, SECOND_TX, TX, TX_LO
from tests.hardware.support import COUNTER, TUNING, WIRE, blocks, is_contiguous, start, until


@pytest.fixture
def rig(pluto):
    return pluto


def test_a_refused_connection_gives_its_cause(rig):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(RadioError, match="Connection refused"):
            Pluto(f"ip:127.0.0.1:{deaf.getsockname()[1]}")


def test_another_kind_of_device_is_refused(rig, connect):
    rig.names[DAC] = "thermometer"
    with pytest.raises(RadioError, match="not a Pluto"):
        connect()


@pytest.mark.parametrize(
    ("rate", "burst", "warned"), [(4e6, None, False), (8e6, None, True), (10e6, 1000, False)]
)
def test_a_rate_that_cannot_stream_brings_a_warning(connect, caplog, rate, burst, warned):
    connect().configure(replace(TUNING, sample_rate=rate, burst_samples=burst))
    assert ("expect gaps at 8 MS/s. Use --burst" in caplog.text) == warned
    assert len(caplog.records) == warned


def test_a_burst_is_one_block_in_a_queue_of_one(rig, connect):
    radio = connect(**WIRE)
    radio.configure(replace(TUNING, sample_rate=61.44e6, burst_samples=2**19))
    radio.transmit(COUNTER)
    burst, _ = next(blocks(radio, 2**20))
    assert (len(burst), rig.queue_length) == (2**19, 1)
    assert is_contiguous(burst)


def test_buffers_beyond_its_memory_are_refused(connect):
    radio = connect()
    with pytest.raises(InputError, match="burst has 4194305 samples"):
        radio.configure(replace(TUNING, burst_samples=2**22 + 1))
    radio.configure(TUNING)
    with pytest.raises(InputError, match="doubled to an even length"):
        radio.transmit(np.zeros(2**21 + 1, np.complex64))


def test_filters_follow_the_rate_and_tracking_is_frozen(rig, connect):
    connect().configure(TUNING)
    assert {rig.attributes[f"{path} rf_bandwidth"] for path in (RX, TX)} == {"1000000"}
    assert {value for path, value in rig.attributes.items() if "tracking" in path} == {"0"}


def test_resampling_left_on_in_the_fpga_is_turned_off(rig, connect):
    rig.attributes[f"{ADC} INPUT voltage0 sampling_frequency"] = "125000"
    connect().configure(TUNING)
    assert rig.attributes[f"{ADC} INPUT voltage0 sampling_frequency"] == "1000000"


def test_the_limits_are_the_radios_own(rig, connect):
    rig.attributes[f"{RX} hardwaregain_available"] = "[-1 1 62]"
    with pytest.raises(InputError, match="--rx-gain from -1 dB to 62 dB"):
        connect().configure(replace(TUNING, rx_gain=70))


def test_a_carrier_beyond_unstated_limits_is_bad_input(rig, connect):
    with pytest.raises(InputError, match=r"refuses --carrier 5\.8 GHz"):
        connect(bare=True).configure(replace(TUNING, carrier=5.8e9))
    assert rig.muted


def test_optional_attributes_may_be_listed_but_unreadable(rig, connect, caplog):
    for path in (REGISTERS, f"{PHY} tx_path_rates", f"{RX_LO} frequency_available"):
        rig.attributes[path] = None
    rig.attributes[f"{RX} hardwaregain_available"] = "not a range"
    assert is_contiguous(start(connect(**WIRE)))
    assert caplog.text.count("cannot report overflows") == 1


def test_retuning_cancels_a_read_that_would_never_end(rig, connect, monkeypatch):
    monkeypatch.setattr("sdrradar.hardware.pluto.radio._ANSWER_TIME", 600)
    monkeypatch.setattr(capture, "_GRACE_TIME", 0)
    radio = connect(dry=True)
    radio.configure(TUNING)
    assert radio.receive(np.empty(8, np.complex64)).count == 0
    until(lambda: rig.stalled)
    assert radio.configure(replace(TUNING, carrier=915e6)).carrier == 915e6


def test_closing_while_it_streams_prints_nothing(connect, capfd, monkeypatch):
    monkeypatch.setattr(capture, "_GRACE_TIME", 60)
    radio = connect(**WIRE, paced=True)
    start(radio)
    radio.close()
    assert capfd.readouterr() == ("", "")


def test_an_exception_in_pyadi_is_a_radio_error(rig, connect):
    del rig.attributes[f"{PHY} INPUT out voltage_filter_fir_en"]
    with pytest.raises(RadioError, match=r"could not be tuned .*No channel"):
        connect().configure(TUNING)
    assert rig.muted


def test_the_highest_rate_is_open_after_a_low_one(connect):
    radio = connect()
    for rate in (2e6, 61.44e6, 600e3, 40e6):
        assert radio.configure(replace(TUNING, sample_rate=rate)).sample_rate == rate


def test_two_channel_mode_halves_the_highest_rate(rig, connect):
    rig.add_second_channel()
    radio = connect()
    radio.configure(TUNING)
    with pytest.raises(InputError, match=r"--sample-rate from .* to 30\.72 MHz, not 60 MHz"):
        radio.configure(replace(TUNING, sample_rate=60e6))
    assert rig.panel.sample_rate == TUNING.sample_rate
    assert rig.muted


@pytest.mark.parametrize(
    ("rate", "levels"), [(20e6, []), (30e6, ["INFO"]), (40e6, ["WARNING"]), (61.44e6, ["WARNING"])]
)
def test_filters_narrower_than_asked_are_reported(connect, caplog, rate, levels):
    caplog.set_level(logging.INFO, "sdrradar")
    connect().configure(replace(TUNING, sample_rate=rate, burst_samples=1000))
    assert [record.levelname for record in caplog.records] == levels
    assert caplog.text.count("filters pass only 20 MHz") == len(levels)


def test_a_transmit_range_stated_as_attenuation_does_not_mislead(rig, connect):
    rig.attributes[f"{TX} hardwaregain_available"] = "[0 250 89750]"
    radio = connect()
    assert radio.configure(replace(TUNING, tx_gain=-20)).tx_gain == -20
    with pytest.raises(InputError, match=r"--tx-gain from -89\.75 dB to 0 dB"):
        radio.configure(replace(TUNING, tx_gain=10))


def test_a_second_transmitter_is_silenced_and_stays_so(rig, connect):
    rig.add_second_channel()
    radio = connect(**WIRE)
    assert rig.muted
    start(radio)
    assert float(rig.attributes[f"{SECOND_TX} hardwaregain"]) == rig.least_gain
    radio.close()
    assert rig.muted


@pytest.mark.parametrize("dropped", [False, True])
def test_closing_leaves_the_receiver_as_other_programs_expect(rig, connect, caplog, dropped):
    caplog.set_level(logging.INFO, "sdrradar")
    radio = connect(**WIRE)
    start(radio)
    if dropped:
        rig.drop()
        next(lost for _, lost in blocks(radio) if lost)
    radio.close()
    radio.close()
    until(lambda: rig.released)
    assert {value for path, value in rig.attributes.items() if "tracking" in path} == {"1"}
    assert rig.queue_length == 4
    assert rig.attributes[f"{TX_LO} powerdown"] == "1"
    assert caplog.text.count("-o -c ad9361-phy altvoltage1 powerdown 0") == 1


@pytest.fixture
def libiio_1(rig, monkeypatch, tmp_path):
    """The system's first choice of libiio is version 1, which pylibiio 0.x cannot load."""
    for module in (ctypes.util, libiio):
        monkeypatch.setattr(module, "find_library", lambda name: str(tmp_path / "libiio.so.1"))
    monkeypatch.delitem(sys.modules, "iio")
    libiio.load.cache_clear()
    yield
    libiio.load.cache_clear()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps both versions")
def test_libiio_0_is_found_beside_libiio_1(libiio_1):
    assert libiio.describe().startswith("libiio 0.")
    assert ctypes.util.find_library("iio").endswith("libiio.so.1")


def test_libiio_1_alone_is_named_as_the_cause(libiio_1, monkeypatch):
    monkeypatch.setattr(libiio, "_VERSION_0", "libiio-absent.so.0")
    with pytest.raises(RadioError, match=r"only .*libiio\.so\.1 is installed.*install libiio0"):
        libiio.load()
