"""Builders and checks shared by the tests of each format."""

import json
import struct
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from sdrradar.errors import InputError
from sdrradar.iq import open_recording

seeds = st.integers(0, 2**32 - 1)
fractions = st.floats(0, 1, exclude_max=True)


@contextmanager
def scratch():
    """A fresh folder for each example, which `tmp_path` is not."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def noise(shape, seed=0):
    generator = np.random.default_rng(seed)
    real, imaginary = generator.uniform(-0.9, 0.9, (2, *np.atleast_1d(shape)))
    return (real + 1j * imaginary).astype(np.complex64)


def stored_numbers(dtype, shape, seed=0):
    """Random numbers of a type, and their values at a full scale of 1."""
    dtype, generator = np.dtype(dtype), np.random.default_rng(seed)
    if dtype.kind == "f":
        numbers = generator.uniform(-1, 1, shape).astype(dtype)
        return numbers, numbers.astype(np.float32)
    limits, half = np.iinfo(dtype), 2.0 ** (8 * dtype.itemsize - 1)
    numbers = generator.integers(limits.min, limits.max, shape, endpoint=True).astype(dtype)
    return numbers, ((numbers - (half if dtype.kind == "u" else 0.0)) / half).astype(np.float32)


def read(recording, start=0, count=None):
    out = np.full(recording.length - start if count is None else count, np.nan, np.complex64)
    recording.read(start, out)
    return out


def load(path, **options):
    """The closed recording and all its samples, checked to be the same when read in pieces."""
    with open_recording(path, **options) as recording:
        samples, cut = read(recording), recording.length // 3
        pieces = np.concatenate([read(recording, 0, cut), read(recording, cut)])
    assert pieces.tobytes() == samples.tobytes()
    return recording, samples


def load_or_refusal(path, **options):
    """As `load`, with (None, None) for a file that is refused in one printable line."""
    try:
        return load(path, **options)
    except InputError as error:
        refusal = str(error)
    assert refusal.isprintable()
    return None, None


def check_truncation(path, fraction, **options):
    """A file that is cut short is refused, or gives the beginning of its samples."""
    _, whole = load(path, **options)
    content = path.read_bytes()
    path.write_bytes(content[: int(fraction * len(content))])
    recording, samples = load_or_refusal(path, **options)
    if recording:
        np.testing.assert_array_equal(samples, whole[: len(samples)])


def alter(path, seed, span=None):
    """Change a few of the first `span` bytes."""
    generator, content = np.random.default_rng(seed), bytearray(path.read_bytes())
    for position in generator.integers(0, min(span or len(content), len(content)), 1 + seed % 3):
        content[position] ^= int(generator.choice([1, 2, 8, 128, generator.integers(1, 256)]))
    path.write_bytes(content)


def check_alteration(path, seed, span=None, **options):
    """A file with altered bytes is refused, or opens with captures that lie in order inside it."""
    alter(path, seed, span)
    recording, _ = load_or_refusal(path, **options)
    if recording:
        end = time = 0
        for capture in recording.captures:
            assert capture.start >= end
            assert capture.time_index >= time
            end, time = capture.start + capture.length, capture.time_index + capture.length
        assert end == recording.length


def write_sigmf(base, data, captures=(), annotations=(), **core):
    """Write a SigMF pair, and return the metadata's path. Keywords are global core: keys."""
    fields = {"datatype": "cf32_le", "version": "1.0.0", "sample_rate": 1e6} | core
    document = {
        "global": _in_core(fields),
        "captures": [_in_core(capture) for capture in captures],
        "annotations": [_in_core(annotation) for annotation in annotations],
    }
    Path(f"{base}.sigmf-data").write_bytes(bytes(data))
    meta = Path(f"{base}.sigmf-meta")
    meta.write_text(json.dumps(document, indent=1, ensure_ascii=False), encoding="utf-8")
    return meta


def _in_core(fields):
    return {key if ":" in key else f"core:{key}": value for key, value in fields.items()}


def chunk(name, content, size=None):
    padding = b"\0" * (len(content) % 2)
    return struct.pack("<4sI", name, len(content) if size is None else size) + content + padding


def wav_format(bits=16, tracks=2, code=1, rate=48000, extensible=False):
    frame = tracks * bits // 8
    stated_code = 0xFFFE if extensible else code
    fields = struct.pack("<HHIIHH", stated_code, tracks, rate, rate * frame, frame, bits)
    extension = struct.pack("<HHIH14x", 22, bits, 3, code) if extensible else b""
    return chunk(b"fmt ", fields + extension)


def write_wav(path, *chunks, magic=b"RIFF"):
    path.write_bytes(chunk(magic, b"WAVE" + b"".join(chunks)))
    return path
