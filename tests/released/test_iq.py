"""`sdrradar.iq.open_recording`, and the `Recording` that it returns."""

import json

import numpy as np
import pytest

from sdrradar import InputError, iq
from sdrradar.errors import MissingOptionError
from tests.released.support import V1, assert_holds, assert_takes, words


def test_the_names_and_signatures():
    names = words("Capture Recording SigmfWriter Sourced open_recording")
    assert names <= set(iq.__all__)
    assert all(callable(getattr(iq, name)) for name in names)
    assert_takes(iq.open_recording, "path", "format channel variable swap_iq sample_rate carrier")
    assert_takes(iq.Recording.read, "self start out")


def test_a_recording_describes_itself_and_reads_at_a_full_scale_of_one():
    meta, data = V1 / "every-key.sigmf-meta", V1 / "every-key.sigmf-data"
    stored = (np.fromfile(data, "<i2") / 2**15).view(complex)
    with iq.open_recording(meta) as recording:
        assert isinstance(recording, iq.Recording)
        assert (recording.path, set(recording.files)) == (meta, {meta, data})
        assert (recording.kind, recording.warnings) == ("SigMF, ci16_le", ())
        assert (recording.length, recording.channels) == (len(stored), 1)
        assert (recording.sample_rate.value, recording.carrier.value) == (1e6, 2.45e9)
        assert recording.sample_rate.origin == "the metadata"
        assert recording.extension["version"] == 1
        assert_holds(recording.metadata, json.loads(meta.read_text("utf-8")))
        first, second, _ = recording.captures
        assert (first.start, first.time_index, second.start) == (0, 0, first.length)
        assert (second.time_index - second.start, second.separate) == (8192, False)
        assert (second.carrier, second.extension["elapsed_samples"]) == (2.45e9, second.time_index)
        block = np.empty(100, np.complex64)
        recording.read(7, block)
    assert (block == stored[7:107]).all()


def test_the_keywords_choose_one_channel_of_one_array(tmp_path):
    samples = np.random.default_rng(0).random((100, 4), np.float32).view(np.complex64)
    np.savez(tmp_path / "two.npz", rx=samples, tx=samples[:, 0])
    recording = iq.open_recording(
        str(tmp_path / "two.npz"), variable="rx", channel=1, swap_iq=True, sample_rate=2, carrier=3
    )
    block = np.empty(recording.length, np.complex64)
    recording.read(0, block)
    recording.close()
    assert (recording.channels, recording.sample_rate.value, recording.carrier.value) == (2, 2, 3)
    assert (block == 1j * samples[:, 1].conj()).all()


def test_a_raw_file_needs_its_format(tmp_path):
    path = tmp_path / "capture.bin"
    path.write_bytes(bytes([192, 64] * 50))
    with pytest.raises(MissingOptionError) as raised:
        iq.open_recording(path)
    assert raised.value.option == "format"
    assert "cu8" in raised.value.choices
    with iq.open_recording(path, format="cu8") as recording:
        block = np.empty(min(4096, recording.length), np.complex64)
        recording.read(0, block)
    assert block.tolist() == [0.5 - 0.5j] * 50
    assert (recording.sample_rate, recording.carrier) == (None, None)


def test_a_missing_file_raises_input_error(tmp_path):
    with pytest.raises(InputError):
        iq.open_recording(tmp_path / "missing.cf32")
