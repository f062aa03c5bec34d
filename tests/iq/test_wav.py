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
