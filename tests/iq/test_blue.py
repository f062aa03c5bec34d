import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from sdrradar.errors import InputError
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

NUMBERS = {"B": "i1", "I": "i2", "L": "i4", "F": "f4", "D": "f8"}


def write_blue(folder, data, code="CF", order="<", file_type=1000):
    representation = b"EEEI" if order == "<" else b"IEEE"
    header = bytearray((b"BLUE" + 2 * representation).ljust(512, b"\0"))
    struct.pack_into(f"{order}ddi2s", header, 32, 512, len(data), file_type, code.encode())
    struct.pack_into(f"{order}di", header, 264, 1 / 49e6, 1)
    (folder / "a.tmp").write_bytes(header + data + b"extended header")
    return folder / "a.tmp"


@given(st.sampled_from("CS"), st.sampled_from(list(NUMBERS)), st.sampled_from("<>"), seeds)
def test_round_trip(mode, number, order, seed):
    numbers, values = stored_numbers(order + NUMBERS[number], 40, seed)
    with scratch() as folder:
        recording, samples = load(write_blue(folder, numbers.tobytes(), mode + number, order))
    assert_array_equal(samples, values.view(np.complex64) if mode == "C" else values)
    assert recording.sample_rate.value == 49e6


def test_other_types_are_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"BLUE file \(type 2000"):
        load(write_blue(tmp_path, bytes(80), file_type=2000), format="cf32")


@given(seeds, fractions)
def test_damage(seed, fraction):
    with scratch() as folder:
        check_truncation(write_blue(folder, noise(99).tobytes()), fraction)
        check_alteration(write_blue(folder, noise(99).tobytes()), seed, span=56)
