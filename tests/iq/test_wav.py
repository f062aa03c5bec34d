import itertools
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.io import wavfile

from sdrradar.errors import InputError
from sdrradar.iq import Sourced, open_recording
from tests.iq.support import (
    check_alteration,
    check_truncation,
    chunk,
    fractions,
    load,
    read,
    scratch,
    seeds,
    stored_numbers,
    wav_format,
    write_wav,
)

NUMBERS, VALUES = stored_numbers("<i2", 8000)
DATA, SAMPLES = NUMBERS.tobytes(), VALUES.view(np.complex64)


def write_kiwi(path, size):
    blocks = (DATA[start : start + size] for start in range(0, len(DATA), size))
    chunks = (chunk(b"kiwi", bytes(10)) + chunk(b"data", block) for block in blocks)
    return write_wav(path, wav_format(), *chunks)


@given(st.sampled_from(["u1", "<i2", "<i4", "<f4", "<f8"]), st.integers(1, 4), st.integers(1, 99))
def test_round_trip_from_scipy(dtype, tracks, length):
    numbers, values = stored_numbers(dtype, (length, tracks))
    expected = values if tracks % 2 else values.view(np.complex64)
    with scratch() as folder:
        wavfile.write(folder / "a.wav", 48000, numbers)
        recording, samples = load(folder / "a.wav", channel=expected.shape[1] - 1)
    assert_array_equal(samples, expected[:, -1])
    assert (recording.sample_rate, recording.warnings) == (Sourced(48000, "the header"), ())


@pytest.mark.parametrize("extensible", [False, True])
def test_24_bits(tmp_path, extensible):
    levels = [-(2**23), 2**23 - 1, -1, 1]
    data = b"".join(level.to_bytes(3, "little", signed=True) for level in levels)
    path = write_wav(
        tmp_path / "a.wav", wav_format(24, extensible=extensible), chunk(b"data", data)
    )
    assert_array_equal(load(path)[1].view(np.float32) * 2**23, levels)


def test_rf64(tmp_path):
    sizes = chunk(b"ds64", struct.pack("<QQQI", 0, len(DATA), 0, 0))
    chunks = sizes, wav_format(), chunk(b"data", DATA, 2**32 - 1), chunk(b"note", b"odd")
    recording, samples = load(write_wav(tmp_path / "a.wav", *chunks, magic=b"RF64"))
    assert_array_equal(samples, SAMPLES)
    assert recording.warnings == ()


@pytest.mark.parametrize(
    "auxi",
    [
        bytes(32) + struct.pack("<I", 145825000),
        bytes(32) + struct.pack("<I", 145825000) + bytes(129),
        '<?xml version="1.0"?><Definition RadioCenterFreq="145825000"/>'.encode("utf-16"),
    ],
    ids=["short", "odd", "xml"],
)
def test_auxi_gives_the_carrier(tmp_path, auxi):
    path = write_wav(tmp_path / "a.wav", wav_format(), chunk(b"auxi", auxi), chunk(b"data", DATA))
    recording, samples = load(path)
    assert recording.carrier == Sourced(145825000, "the auxi chunk")
    assert_array_equal(samples, SAMPLES)


@pytest.mark.parametrize("stated", [0, 400, len(DATA) + 400, 2**32 - 1])
def test_a_wrong_length_gives_way_to_the_size_of_the_file(tmp_path, stated):
    path = write_wav(tmp_path / "a.wav", wav_format(), chunk(b"data", DATA, stated))
    recording, samples = load(path)
    assert_array_equal(samples, SAMPLES)
    assert f"gives {stated} bytes" in recording.warnings[0]


def test_a_length_that_wrapped_past_4_gib(tmp_path):
    path = write_wav(tmp_path / "a.wav", wav_format(), chunk(b"data", b"", len(DATA)))
    with path.open("r+b") as file:
        file.seek(2**32, 2)
        file.write(DATA + chunk(b"LIST", b"INFO"))
    with open_recording(path) as recording:
        assert_array_equal(read(recording, 2**30), SAMPLES)
    path.unlink()


@pytest.mark.parametrize("size", [12, 20, 2048])
def test_all_of_a_kiwisdr_file_is_read(tmp_path, size):
    recording, samples = load(write_kiwi(tmp_path / "a.wav", size))
    assert_array_equal(samples, SAMPLES)
    assert recording.warnings == ()


def test_damage_among_chunks_that_were_not_visited_is_found_on_reading(tmp_path):
    path = write_kiwi(tmp_path / "a.wav", 12)
    content = path.read_bytes()
    middle = content.index(b"data", len(content) // 2)
    path.write_bytes(content[:middle] + b"junk" + content[middle + 4 :])
    with pytest.raises(InputError, match="damaged"):
        load(path)


def test_format_cannot_make_it_raw(tmp_path):
    path = write_wav(tmp_path / "a.bin", wav_format(), chunk(b"data", DATA))
    recording, samples = load(path, format="cf32")
    assert_array_equal(samples, SAMPLES)
    assert "--format is ignored" in recording.warnings[0]


def test_a_compressed_encoding_is_refused(tmp_path):
    with pytest.raises(InputError, match="0x0007"):
        load(write_wav(tmp_path / "a.wav", wav_format(8, code=7), chunk(b"data", DATA)))


@given(st.sampled_from([36, 2048, len(DATA)]), seeds, fractions)
def test_damage(size, seed, fraction):
    with scratch() as folder:
        check_truncation(write_kiwi(folder / "a.wav", size), fraction)
        check_alteration(write_kiwi(folder / "a.wav", size), seed, span=64)


@pytest.mark.parametrize(
    ("named", "stated", "wanted"),
    [
        (5_800_000_000, 5_800_000_000 % 2**32, 5.8e9),
        (10_368_000_000, 2**32 - 1, 10.368e9),
        (2_400_000_000, 2**31, 2.4e9),
        (100_000_000, 145_825_000, 145.825e6),
    ],
)
def test_a_name_wins_where_the_header_cannot_hold_its_carrier(tmp_path, named, stated, wanted):
    auxi = chunk(b"auxi", bytes(32) + struct.pack("<I", stated))
    path = tmp_path / f"SDRSharp_20240101_120000Z_{named}Hz_IQ.wav"
    recording, _ = load(write_wav(path, wav_format(), auxi, chunk(b"data", DATA)))
    assert recording.carrier.value == wanted
    assert "--carrier" in recording.warnings[0]


@pytest.mark.parametrize("pads", list(itertools.product([True, False], repeat=3)))
def test_odd_chunks_need_not_be_padded(tmp_path, pads):
    one, two, three = (chunk(b"note", b"x" * 27)[: None if pad else -1] for pad in pads)
    path = write_wav(tmp_path / "a.wav", one, wav_format(), two, chunk(b"data", DATA), three)
    recording, samples = load(path)
    assert_array_equal(samples, SAMPLES)
    assert recording.warnings == ()


@pytest.mark.parametrize(
    "trailer", [b"TAG" + bytes(125), b"ID3\3\0" + bytes(9000), b"APETAGEX" + bytes(99), bytes(468)]
)
def test_what_is_appended_to_a_whole_file_is_not_samples(tmp_path, trailer):
    path = write_wav(tmp_path / "a.wav", wav_format(), chunk(b"data", DATA))
    path.write_bytes(path.read_bytes() + trailer)
    assert_array_equal(load(path)[1], SAMPLES)


def test_samples_after_a_stale_header_are_kept(tmp_path):
    path = write_wav(tmp_path / "a.wav", wav_format(), chunk(b"data", DATA[:400]))
    path.write_bytes(path.read_bytes() + DATA[400:])
    assert_array_equal(load(path)[1], SAMPLES)


def test_tracks_are_real_channels_when_asked(tmp_path):
    path = write_wav(tmp_path / "a.wav", wav_format(), chunk(b"data", DATA))
    recording, samples = load(path, real=True, channel=1)
    assert_array_equal(samples, SAMPLES.imag)
    assert (recording.channels, recording.is_real) == (2, True)
    with pytest.raises(InputError, match="--real"):
        open_recording(path, channel=1)


@pytest.mark.parametrize("second", [1, 0])
def test_one_sound_on_two_tracks_is_not_i_and_q(tmp_path, second):
    wavfile.write(tmp_path / "a.wav", 48000, np.stack([NUMBERS, second * NUMBERS], 1))
    recording, samples = load(tmp_path / "a.wav")
    assert_array_equal(samples, VALUES)
    assert "--no-real" in recording.warnings[0]
    assert_array_equal(load(tmp_path / "a.wav", real=False)[1], VALUES * (1 + 1j * second))


@pytest.mark.filterwarnings("error")
def test_a_signalling_nan_does_not_disturb_the_comparison_of_tracks(tmp_path):
    tracks = np.stack([VALUES, VALUES], 1)
    tracks.view("<u4")[5, 0] = 0x7FA00000
    wavfile.write(tmp_path / "a.wav", 48000, tracks)
    assert load(tmp_path / "a.wav")[0].is_real
