import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from sdrradar.errors import InputError, MissingOptionError
from sdrradar.iq import Capture, Sourced, open_recording
from sdrradar.iq.formats import text
from tests.iq.support import load, noise, read, scratch, seeds, stored_numbers

SUFFIXES = {
    **dict.fromkeys(["cf32", "fc32", "cfile", "complex", "CF32"], "<f4"),
    **dict.fromkeys(["cs16", "sc16", "ci16", "complex32s"], "<i2"),
    **dict.fromkeys(["cs8", "sc8", "complex16s"], "i1"),
    **dict.fromkeys(["cu8", "complex16u"], "u1"),
    "cf64": "<f8",
    "cs16_be": ">i2",
}


@pytest.fixture
def path(tmp_path):
    noise(1000).tofile(tmp_path / "a.cf32")
    return tmp_path / "a.cf32"


@given(st.sampled_from(list(SUFFIXES)), st.integers(1, 99), seeds, st.booleans())
def test_round_trip_keeps_whole_samples_and_warns_of_a_cut(suffix, length, seed, is_cut):
    numbers, values = stored_numbers(SUFFIXES[suffix], 2 * length, seed)
    with scratch() as folder:
        (folder / f"a.{suffix}").write_bytes(numbers.tobytes() + b"\1" * is_cut)
        recording, samples = load(folder / f"a.{suffix}")
    assert_array_equal(samples, values.view(np.complex64))
    assert recording.captures == (Capture(0, length, 0),)
    assert len(recording.warnings) == is_cut


def test_a_read_may_span_many_blocks(tmp_path):
    numbers, values = stored_numbers("<i2", 2 * 600_001)
    numbers.tofile(tmp_path / "a.cs16")
    assert_array_equal(load(tmp_path / "a.cs16")[1], values.view(np.complex64))


@pytest.mark.parametrize("name", ["a.bin", "a.dat", "a_cf32.iq", "a.raw", "a", "a.sigmf-data"])
def test_a_type_is_never_guessed(path, name):
    path = path.rename(path.with_name(name))
    with pytest.raises(MissingOptionError, match="--format") as raised:
        open_recording(path)
    assert raised.value.option == "format"
    assert_array_equal(load(path, format="cf32")[1], noise(1000))


def test_format_overrides_the_name_with_a_warning(path):
    recording, _ = load(path, format="cs16")
    assert recording.length == 2000
    assert "its name says cf32" in recording.warnings[0]


@pytest.mark.parametrize(
    ("name", "rate", "carrier"),
    [
        ("gqrx_20220321_213549_434000000_1200000_fc.raw", 1.2e6, 434e6),
        ("g001_433.92M_2500k.cs16", 2.5e6, 433.92e6),
        ("SDRSharp_20170830_073907Z_145825000Hz_IQ.cs16", None, 145.825e6),
        ("HDSDR_20150101_120000Z_7100kHz_RF.cs16", None, 7.1e6),
        ("baseband_98000000Hz_12-00-00_01-01-2022.cs16", None, 98e6),
        ("HackRF-20200101_120000-433_920MHz-2MSps-1MHz.complex", 2e6, 433.92e6),
        ("2023-01-01_10-00-00_6000000SPS_1701300000Hz.cs16", 6e6, 1701.3e6),
        ("1876954_7680KSPS_gnb.cs16", 7.68e6, None),
        ("gps_10ms_4MHz.cf32", None, None),
        ("qpsk_4sps.cf32", None, None),
        ("wall_10m_250k.cf32", None, None),
        ("rx_01_2.4GHz_20Msps.cf32", 20e6, 2.4e9),
        ("g001_433,92M_250k.cu8", 250e3, None),
    ],
)
def test_names_give_rate_and_carrier(path, name, rate, carrier):
    recording, _ = load(path.rename(path.with_name(name)))
    assert recording.sample_rate == (rate and Sourced(rate, "the file name"))
    assert recording.carrier == (carrier and Sourced(carrier, "the file name"))
    assert recording.captures[0].carrier == carrier
    assert any("433,92M" in each and "comma" in each for each in recording.warnings) == (
        "," in name
    )


def test_an_underscore_that_may_be_a_decimal_point_is_named(path):
    recording, _ = load(path.rename(path.with_name("roof_2_4GHz_2_5Msps.cf32")))
    assert (recording.sample_rate, recording.carrier) == (None, None)
    assert "underscore in '2_5M'" in recording.warnings[0]


@given(st.integers(1, 10**10), st.integers(1, 10**8), st.text("0123456789_-., kMGHzsp", max_size=6))
def test_round_trip_of_a_name_and_any_text_in_one(carrier, rate, text):
    with scratch() as folder:
        stated = folder / f"g001_{carrier / 1e6:.6f}M_{rate / 1e3:.3f}k.cu8"
        garbled = folder / f"a-{text}MHz_{text}Msps.cu8"
        for path in (stated, garbled):
            path.write_bytes(b"ab")
        recording, _ = load(stated)
        assert (recording.carrier.value, recording.sample_rate.value) == (carrier, rate)
        assert load(garbled)[0].length == 1


def test_options_override_the_name(path):
    recording, _ = load(path.rename(path.with_name("g_433M_250k.cf32")), sample_rate=5, carrier=7)
    assert recording.sample_rate == Sourced(5, "--sample-rate")
    assert recording.carrier == Sourced(7, "--carrier")


def test_swap_iq(path):
    assert_array_equal(load(path, swap_iq=True)[1], 1j * noise(1000).conj())


@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (np.inf, "NaN"), (3e4, "3e+04")])
def test_strange_values_are_kept_with_a_warning(path, value, word):
    expected = np.array([0.5, value, 0.5j], np.complex64)
    expected.tofile(path)
    recording, samples = load(path)
    assert_array_equal(samples, expected)
    assert word in recording.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "int12"}, "not a sample type"),
        ({"channel": 1}, "no channel 1"),
        ({"sample_rate": 0}, "--sample-rate"),
        ({"carrier": np.nan}, "--carrier"),
    ],
)
def test_bad_options(path, options, message):
    with pytest.raises(InputError, match=message):
        open_recording(path, **options)


def test_paths_that_are_not_recordings(tmp_path):
    (tmp_path / "empty.cf32").touch()
    cases = {"empty.cf32": "no samples", "no.cf32": "exist", "": "folder"}
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.cf32")
        cases["pipe.cf32"] = "ordinary"
    for name, message in cases.items():
        with pytest.raises(InputError, match=message):
            open_recording(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "head", "message"),
    [
        ("a.dat", b"\x09\x07\x02\x00\x04strt\x0b\x09\x07\x02\x00\x07rx_rate", "GNU Radio"),
        ("rf@1.000.h5", b"\x89HDF\r\n\x1a\n", "Digital RF"),
        ("a.cf32", b"\x1f\x8b\x08\x00", "compressed"),
        ("a.cf32", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("a.txt", b"0.5,-0.25\r\n" * 50, "text"),
        ("a.mat", b"", "MAT version 5"),
        ("a.sdriq", b"", "SDRangel"),
    ],
)
def test_other_formats_are_refused_by_name_even_with_format(tmp_path, name, head, message):
    (tmp_path / name).write_bytes(head + bytes(64))
    with pytest.raises(InputError, match=message):
        open_recording(tmp_path / name, format="cf32")


def test_formats_known_by_their_companions(path):
    path.with_name("a.cf32.hdr").write_bytes(b"\x09\x07\x02\x00\x07rx_rate")
    path.with_name("drf_properties.h5").touch()
    with pytest.raises(InputError, match="GNU Radio"):
        open_recording(path)
    with pytest.raises(InputError, match="Digital RF"):
        open_recording(path.parent)


def test_threads_read_at_once(path):
    with open_recording(path) as recording, ThreadPoolExecutor(4) as pool:
        blocks = list(pool.map(lambda start: read(recording, start, 10), range(0, 1000, 10)))
    assert_array_equal(np.concatenate(blocks), noise(1000))


def test_reads_outside_the_file_are_errors(path):
    with open_recording(path) as recording:
        with pytest.raises(IndexError):
            read(recording, 999, 2)
        os.truncate(path, 80)
        with pytest.raises(InputError, match="shorter"):
            read(recording)


@pytest.mark.parametrize(
    ("name", "options", "scale"),
    [
        ("a.rspduo", {}, 2**15),
        ("a.sc16q11", {"channels": 2}, 2048),
        ("a.bin", {"channels": 2, "format": "SC16_Q11"}, 2048),
    ],
)
def test_interleaved_channels(tmp_path, name, options, scale):
    np.array([[1, 2, 2047, -2048], [3, 4, -5, 6]], "<i2").tofile(tmp_path / name)
    recording, samples = load(tmp_path / name, channel=1, **options)
    assert (recording.channels, (samples * scale).tolist()) == (2, [2047 - 2048j, -5 + 6j])


def test_a_missing_channel_points_to_their_number(path):
    with pytest.raises(InputError, match="--channels"):
        open_recording(path, channel=1)


@pytest.mark.parametrize(
    ("name", "dtype"),
    [
        *[("int16", "<i2"), ("short", "<i2"), ("uint8", "u1"), ("int8_t", "i1")],
        *[("float32", "<f4"), ("double", "<f8"), ("s16be", ">i2")],
    ],
)
def test_the_name_of_one_number_means_pairs_unless_they_are_real(tmp_path, name, dtype):
    numbers, values = stored_numbers(dtype, 40)
    numbers.tofile(tmp_path / "a.bin")
    recording, samples = load(tmp_path / "a.bin", format=name)
    assert_array_equal(samples, values.view(np.complex64))
    assert "--real" in recording.warnings[0]
    assert_array_equal(load(tmp_path / "a.bin", format=name, real=True)[1], values)


@pytest.mark.parametrize("name", ["complex64", "complex128"])
def test_numpys_complex_types(tmp_path, name):
    noise(9).astype(name).tofile(tmp_path / "a.bin")
    assert_array_equal(load(tmp_path / "a.bin", format=name)[1], noise(9))


TABLE = "".join(f"{n * 37 % 199}, {-n}\n" for n in range(200))


@pytest.mark.parametrize(
    "content",
    [
        *(TABLE.encode(code) for code in ("utf-16", "utf-16-be", "utf-32", "utf-8-sig")),
        *(f"Time (µs),I,Q\n{TABLE}".encode(code) for code in ("utf-8", "cp1252", "utf-16")),
        f"時間,同相,直交\n{TABLE}".encode("shift_jis"),
        TABLE.replace("\n", "\r").encode(),
        TABLE.replace("\n", ",").encode(),
        b"(1+0j) (0.5-2e-3j) " * 50,
        b"1\n1\n1\n-1\n-1\n1\n-1\n",
        b'<?xml version="1.0"?><SDR/>'.ljust(2048, b"\0") + noise(99).tobytes(),
        b"Recorded on the roof\nrate = 1000000\nEND\n" + noise(99).tobytes(),
    ],
    ids=lambda content: content[:12].hex(),
)
def test_text_is_never_read_as_samples(tmp_path, content):
    (tmp_path / "a.dat").write_bytes(content)
    with pytest.raises(InputError, match="text"):
        open_recording(tmp_path / "a.dat", format="cs16")


@given(
    st.sampled_from(["u1", "i1", "<i2", ">i2", "<i4"]),
    st.integers(0, 127),
    st.floats(0.3, 40),
    seeds,
)
def test_quiet_samples_on_an_offset_are_not_taken_for_text(dtype, offset, spread, seed):
    numbers = np.random.default_rng(seed).normal(offset, spread, 512).round().astype(int)
    head = numbers.astype(dtype).tobytes()[:512]
    assert not text.is_text(head)
    assert not text.has_text_header(head)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("q", "is_real"), [(0, True), (0x7FA00000, False)])
def test_complex_numbers_are_real_samples_only_if_q_is_zero(path, q, is_real):
    np.array([[0x3F000000, q]] * 9, "<u4").tofile(path)
    assert load(path, real=True)[0].is_real == is_real
