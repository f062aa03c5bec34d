"""GNU Radio's metadata files, laid out as its File Meta Sink writes them."""

import shutil
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from sdrradar.errors import InputError
from sdrradar.iq import Capture, Sourced
from tests.iq.support import (
    check_alteration,
    check_truncation,
    fractions,
    load,
    noise,
    scratch,
    seeds,
    stored_numbers,
)

SAMPLES = noise(400)
every_layout = pytest.mark.parametrize("detached", [False, True])


def real(value):
    return b"\4" + struct.pack(">d", value)


def header(size, time=0.0, *, link=b"\x09", item=(5, True, 8), rate=1e6, **extra):
    def dictionary(entries):
        pairs = (b"\7\2" + len(k).to_bytes(2) + k.encode() + v for k, v in entries.items())
        return b"".join(link + pair for pair in pairs) + b"\6"

    extras = dictionary(extra)
    fixed = {
        "strt": b"\x0b" + (149 + len(extras)).to_bytes(8),
        "bytes": b"\x0b" + size.to_bytes(8),
        "rx_rate": real(rate),
        "rx_time": b"\x0c\0\0\0\2\x0b" + (1_700_000_000).to_bytes(8) + real(time),
        "cplx": b"\0" if item[1] else b"\1",
        "type": b"\3" + item[0].to_bytes(4),
        "size": b"\3" + item[2].to_bytes(4),
        "version": b"\3\0\0\0\0",
    }
    return dictionary(fixed) + extras


def write(folder, detached, headers, samples=SAMPLES):
    """Equal segments, each with its header."""
    parts = [part.tobytes() for part in np.split(samples, len(headers))]
    if detached:
        (folder / "a.dat.hdr").write_bytes(b"".join(headers))
    inline = b"".join(head + part for head, part in zip(headers, parts, strict=True))
    (folder / "a.dat").write_bytes(b"".join(parts) if detached else inline)
    return folder / "a.dat"


@every_layout
@pytest.mark.parametrize("link", [b"\7", b"\x09"])
def test_segments_that_run_on_are_one_capture(tmp_path, detached, link):
    headers = [header(800, n * 100e-6, link=link) for n in range(4)]
    recording, samples = load(write(tmp_path, detached, headers))
    assert_array_equal(samples, SAMPLES)
    assert (recording.captures, recording.warnings) == ((Capture(0, 400, 0),), ())
    assert recording.sample_rate == Sourced(1e6, "the header")


@every_layout
def test_later_headers_mark_gaps_and_retunes(tmp_path, detached):
    first, second = {"rx_freq": real(98.5e6)}, {"rx_freq": real(1e8), "odd": b"\x08\0\0\0\1\0"}
    # The second header is for a tag that is no time stamp, and so repeats the time before.
    times = [(0, first), (0, first), (277e-6, first), (277e-6, second)]
    path = write(tmp_path, detached, [header(800, time, **extra) for time, extra in times])
    recording, samples = load(path)
    assert_array_equal(samples, SAMPLES)
    assert recording.captures == (
        Capture(0, 200, 0, 98.5e6),
        Capture(200, 100, 277, 98.5e6),
        Capture(300, 100, 377, 1e8),
    )


def test_a_clock_that_runs_back_starts_a_separate_capture(tmp_path):
    recording, _ = load(write(tmp_path, False, [header(1600, 0.5), header(1600, 0.1)]))
    assert [each.separate for each in recording.captures] == [False, True]


@every_layout
def test_a_sink_that_was_killed_loses_nothing(tmp_path, detached):
    recording, samples = load(write(tmp_path, detached, [header(1600), header(0, 200e-6)]))
    assert_array_equal(samples, SAMPLES)
    assert "not closed" in recording.warnings[0]


@pytest.mark.parametrize("is_complex", [True, False])
def test_short_integers_are_i_and_q(tmp_path, is_complex):
    numbers, values = stored_numbers("<i2", 200)
    path = write(tmp_path, False, [header(400, item=(1, is_complex, 4))], numbers)
    recording, samples = load(path)
    assert_array_equal(samples, values.view(np.complex64))
    assert any("--real" in each for each in recording.warnings) != is_complex


def test_vectors_may_be_channels(tmp_path):
    path = write(tmp_path, True, [header(3200, item=(5, True, 16))])
    assert "--channels" in load(path)[0].warnings[0]
    assert_array_equal(load(f"{path}.hdr", channels=2, channel=1)[1], SAMPLES[1::2])


def test_a_real_header_of_the_older_kind(public_data, tmp_path):
    path = shutil.copy(public_data / "real/gnuradio_header/metafile.dat.hdr", tmp_path)
    with pytest.raises(InputError, match=r"metafile\.dat, are missing"):
        load(path)
    np.zeros(8_601_600 // 4, "<f4").tofile(tmp_path / "metafile.dat")
    recording, _ = load(tmp_path / "metafile.dat")
    assert (recording.length, recording.sample_rate.value) == (2_150_400, 32e3)
    assert recording.is_real


@settings(max_examples=30)
@given(st.booleans(), seeds, fractions)
def test_damage(detached, seed, fraction):
    headers = [header(800, n * 100e-6, rx_freq=real(1e8)) for n in range(4)]
    with scratch() as folder:
        check_alteration(write(folder, detached, headers), seed, span=171)
        check_truncation(write(folder, detached, headers), fraction)
