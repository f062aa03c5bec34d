import json
import signal
import subprocess
import sys

import numpy as np
import pytest
import sigmf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from sdrradar.errors import InputError, RadarError
from sdrradar.iq import Capture, SigmfWriter
from sdrradar.iq.sigmf import metadata_writer
from tests.iq.support import load, noise, scratch

# Each sample holds its own time index, so a gap that the metadata lacks would show.
BURSTS = """
import itertools, resource, sys
import numpy as np
from sdrradar.errors import RadarError
from sdrradar.iq import SigmfWriter

path, length, size_limit = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
resource.setrlimit(resource.RLIMIT_FSIZE, (size_limit, size_limit))
try:
    with SigmfWriter(path, sample_rate=1e6) as writer:
        for time in itertools.count(0, length + 3):
            writer.begin_capture(time, 1e9)
            writer.write(np.arange(time, time + length))
            print(writer.samples_written, flush=True)
except RadarError as error:
    sys.exit(str(error))
"""


def record_bursts(path, length, size_limit):
    command = [sys.executable, "-c", BURSTS, str(path), str(length), str(size_limit)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def check_bursts(path, reported):
    recording, samples = load(path)
    assert recording.length >= int(reported.split()[-1])
    times = [each.time_index + np.arange(each.length) for each in recording.captures]
    assert_array_equal(samples, np.concatenate(times))


@given(st.lists(st.tuples(st.integers(1, 30), st.integers(1, 10**12), st.integers(0, 5000))))
def test_round_trip_before_and_after_closing(runs):
    expected, start, time = [], 0, 0
    with scratch() as folder:
        with SigmfWriter(folder / "a", sample_rate=1e6) as writer:
            for length, lost, note_length in [(1, 1, 0), *runs]:
                extension = {"note": "x" * note_length} if note_length else {}
                writer.begin_capture(77 + time, 1e9, extension)
                writer.write(np.full(length, 0.5j))
                expected.append(Capture(start, length, time, 1e9, extension=extension))
                start, time = start + length, time + length + lost
            assert load(folder / "a")[0].captures == tuple(expected)
        assert load(folder / "a")[0].captures == tuple(expected)


@pytest.mark.filterwarnings("error:Found undeclared")
@pytest.mark.parametrize(("sample_format", "size"), [("cf32", 8), ("cs16", 4)])
@pytest.mark.parametrize("extension", [None, {"gain": np.float32(3)}])
def test_the_sigmf_package_validates_and_reads_it(tmp_path, sample_format, size, extension):
    options = {"sample_format": sample_format, "extension": extension, "hardware": "Pluto"}
    with SigmfWriter(tmp_path / "a", sample_rate=1e6, **options) as writer:
        writer.begin_capture(np.int64(0), 1e9, {"burst": 1})
        writer.write(noise(200)[::2])
    theirs = sigmf.fromfile(str(writer.meta_path))
    theirs.validate()
    recording, samples = load(writer.meta_path)
    assert_allclose(samples, noise(200)[::2], atol=2**-15)
    assert_array_equal(theirs.read_samples(), samples)
    assert recording.extension == (extension or {})
    assert writer.bytes_written == writer.data_path.stat().st_size == 100 * size


def test_cs16_clips_and_counts(tmp_path):
    with SigmfWriter(tmp_path / "a", sample_rate=1, sample_format="cs16") as writer:
        writer.write(np.array([0.5, 2 - 2j, -1, np.nan]))
    assert writer.clipped == 2
    assert_array_equal(load(tmp_path / "a")[1], [0.5, 1 - 2**-15 - 1j, -1, 0])


@pytest.mark.parametrize("name", ["run 1.5", "run 1.5.sigmf-meta", "run 1.5.sigmf"])
def test_names_and_an_empty_recording(tmp_path, name):
    SigmfWriter(tmp_path / name, sample_rate=1).close()
    assert {path.name for path in tmp_path.iterdir()} == {
        "run 1.5.sigmf-data",
        "run 1.5.sigmf-meta",
    }
    assert load(tmp_path / name)[0].captures == (Capture(0, 0, 0),)


def test_keep_cuts_samples_and_captures(tmp_path):
    with SigmfWriter(tmp_path / "a", sample_rate=1) as writer:
        for time in (0, 100, 200):
            writer.begin_capture(time, None)
            writer.write(noise(10))
        writer.close(keep=15)
    assert load(tmp_path / "a")[0].captures == (Capture(0, 10, 0), Capture(10, 5, 100))
    assert len(json.loads(writer.meta_path.read_text())["captures"]) == 2


@pytest.mark.parametrize("name", ["a.sigmf-data", "a.sigmf-meta"])
def test_nothing_is_overwritten_unasked_or_by_a_failure(tmp_path, name):
    (tmp_path / name).write_text("precious")
    with pytest.raises(InputError, match="--overwrite"):
        SigmfWriter(tmp_path / "a", sample_rate=1)
    with pytest.raises(TypeError):
        SigmfWriter(tmp_path / "a", sample_rate=1, overwrite=True, extension={"bad": object()})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "precious"}
    SigmfWriter(tmp_path / "a", sample_rate=1, overwrite=True).close()
    assert load(tmp_path / "a")[0].length == 0


def test_a_missing_folder(tmp_path):
    with pytest.raises(InputError, match="Cannot create"):
        SigmfWriter(tmp_path / "absent/a", sample_rate=1)


def test_many_captures_rewrite_the_metadata_only_a_few_times(tmp_path):
    sizes = set()
    with SigmfWriter(tmp_path / "a", sample_rate=1) as writer:
        for index in range(10_000):
            writer.begin_capture(2 * index, 1e9)
            writer.write(np.zeros(1))
            status = writer.meta_path.stat()
            sizes.add((status.st_ino, status.st_size))
    assert len(sizes) < 10
    assert len(load(tmp_path / "a")[0].captures) == 10_000


def test_writing_stops_before_the_metadata_is_too_large_to_read(tmp_path, monkeypatch):
    def record_for_ever(writer):
        while True:
            writer.begin_capture(2 * writer.samples_written, None)
            writer.write(np.zeros(1))

    monkeypatch.setattr(metadata_writer, "SIZE_LIMIT", 50_000)
    with SigmfWriter(tmp_path / "a", sample_rate=1) as writer:
        with pytest.raises(RadarError, match="start a new recording"):
            record_for_ever(writer)
        assert 45_000 < writer.meta_path.stat().st_size <= 50_000
    assert len(load(tmp_path / "a")[0].captures) == writer.samples_written


@pytest.mark.parametrize("bursts", [1, 700])
def test_sigkill_loses_no_sample_and_no_gap(tmp_path, bursts):
    with record_bursts(tmp_path / "a", 50, 2**26) as process:
        reported = "".join(process.stdout.readline() for _ in range(bursts))
        process.kill()
        reported += process.stdout.read()
    assert process.returncode == -signal.SIGKILL
    check_bursts(tmp_path / "a", reported)


@pytest.mark.parametrize(("length", "full_file"), [(1000, "a.sigmf-data"), (1, "a.sigmf-meta")])
def test_a_full_disk_loses_no_sample_and_no_gap(tmp_path, length, full_file):
    reported, complaint = record_bursts(tmp_path / "a", length, 50_003).communicate()
    assert complaint.startswith(f"Cannot write {tmp_path / full_file}")
    assert len(list(tmp_path.iterdir())) == 2
    check_bursts(tmp_path / "a", reported)


def test_a_full_disk_at_opening_leaves_nothing(tmp_path):
    _, complaint = record_bursts(tmp_path / "a", 1, 100).communicate()
    assert complaint.startswith("Cannot write")
    assert list(tmp_path.iterdir()) == []
