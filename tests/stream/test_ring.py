import threading
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdrradar.stream.cursor import Cursor, OverrunError
from sdrradar.stream.radio import Block
from sdrradar.stream.ring import Ring


def write(ring, time, count, lost=0):
    """Each sample holds its own place on the timeline in I, and its channel in Q."""
    time += lost
    while count:
        space = ring.reserve(count)
        channels, length = space.shape
        space[:] = np.arange(time, time + length) + 1j * np.arange(channels)[:, None]
        ring.commit(Block(length, lost))
        time, count, lost = time + length, count - length, 0
    return time


def drain(cursor, piece):
    """Read to the end, checking each sample. Returns how many were read."""
    out, total = np.empty(piece, np.complex64), 0
    while cursor.wait(piece):
        try:
            count = len(cursor.read(0, out))
        except OverrunError:
            cursor.advance(piece, overwritten=True)
            continue
        assert out[:count].real.tolist() == list(
            range(cursor.time_index, cursor.time_index + count)
        )
        assert not out[count:].any()
        total += cursor.advance(count)
    return total


blocks = st.lists(
    st.tuples(st.integers(1, 40), st.sampled_from([0, 0, 0, 1, 17])), min_size=1, max_size=30
)


@given(blocks, st.integers(1, 30))
def test_a_late_reader_gets_true_samples_and_counts_the_rest(blocks, piece):
    ring = Ring(97, patient=False)
    cursor, time = Cursor(ring.reader()), 0
    for count, lost in blocks:
        time = write(ring, time, count, lost)
    ring.close()
    read = drain(cursor, piece)
    assert read + cursor.dropped == time
    assert read > min(sum(count for count, _ in blocks), 97) - piece


@given(blocks, st.integers(1, 30))
def test_a_patient_writer_overwrites_nothing(blocks, piece):
    ring = Ring(97, patient=True)
    cursor = Cursor(ring.reader())

    def produce():
        time = 0
        for count, lost in blocks:
            time = write(ring, time, count, lost)
        ring.close()

    writer = threading.Thread(target=produce)
    writer.start()
    assert [drain(cursor, piece), cursor.dropped] == np.sum(blocks, axis=0).tolist()
    writer.join()


def test_a_failure_reaches_the_reader_after_the_last_sample():
    ring = Ring(100, patient=False)
    cursor = Cursor(ring.reader())
    write(ring, 0, 10)
    ring.close(OSError("unplugged"))
    with pytest.raises(OSError, match="unplugged"):
        drain(cursor, 4)
    assert cursor.position == 10


def test_closing_a_reader_ends_its_wait():
    reader = Ring(100, patient=False).reader()
    threading.Timer(0.01, reader.close).start()
    assert reader.stretch(0, 10) is None


@given(blocks, st.integers(1, 30))
def test_channels_never_slip_and_share_every_gap(blocks, piece):
    ring, time = Ring(97, patient=False, channels=3), 0
    reader = ring.reader(channels=[2, 0])
    cursor, out = Cursor(reader), np.empty((3, piece), np.complex64)
    for count, lost in blocks:
        time = write(ring, time, count, lost)
    ring.close()
    while cursor.wait(piece):
        beside = Cursor(reader.beside([1]), cursor.position)
        beside.wait(0)
        with suppress(OverrunError):
            held = cursor.read(0, out[:2])
            assert beside.read(0, out[2]) == held
            wanted = cursor.time_index + np.array(held) + 1j * np.array([[2], [0], [1]])
            assert np.array_equal(out[:, : len(held)], wanted)
        cursor.advance(piece)
