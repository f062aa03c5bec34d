"""`sdrradar info` and `sdrradar convert`."""

import json
import tracemalloc

import numpy as np
import pytest
import sigmf
from numpy.testing import assert_array_equal

from sdrradar.cli.main import main
from sdrradar.iq import open_recording
from sdrradar.iq.conversion import convert
from tests.iq.support import load, noise, stored_numbers, write_sigmf


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main([str(argument) for argument in arguments]), *capsys.readouterr()

    return run


@pytest.fixture
def source(tmp_path):
    captures = [
        {"sample_start": 0, "global_index": 500, "frequency": 1e9, "header_bytes": 4},
        {"sample_start": 10, "frequency": 1e9, "datetime": "2024-01-01 02:00:00+02:00"},
        {"sample_start": 20, "global_index": 600, "frequency": 2e9, "datetime": 5, "gps:fix": 3},
    ]
    return write_sigmf(
        tmp_path / "in",
        b"head" + stored_numbers("<i2", 60)[0].tobytes(),
        captures,
        [{"sample_start": 7.0, "label": "echo"}],
        datatype="ci16_le",
        author="\x1b[2JAda",
        sha512="0" * 128,
        **{"sdrradar:probe": {"waveform": "pulsone"}},
    )


def test_info_says_where_values_came_from_and_escapes_text(run, source):
    status, out, err = run("info", source, "--carrier", "2.4GHz")
    assert (status, err.count("\n")) == (0, 1)
    assert "--carrier replaces all 2 frequencies" in err
    for text in [
        "1 MHz, from the metadata",
        "2.4 GHz, from --carrier",
        "80 samples lost",
        "pulsone",
    ]:
        assert text in out
    assert "\\x1b[2JAda" in out


def test_info_as_json(run, source):
    summary = json.loads(run("info", source, "--json")[1])
    assert (summary["samples"], summary["sample_rate_hz"], summary["lost_samples"]) == (30, 1e6, 80)
    assert [capture["carrier_hz"] for capture in summary["captures"]] == [1e9, 2e9]


def test_info_names_the_options_that_supply_what_is_missing(run, tmp_path):
    noise(9).tofile(tmp_path / "a.bin")
    status, out, err = run("info", tmp_path / "a.bin")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "--format" in err
    assert "give --sample-rate" in run("info", tmp_path / "a.bin", "--format", "cf32")[1]


@pytest.mark.filterwarnings("error:Found undeclared")
def test_convert_to_sigmf_keeps_the_metadata_that_still_holds(run, source, tmp_path):
    status, out, err = run("convert", source, "-o", tmp_path / "out")
    assert (status, out) == (0, "")
    assert "core:datetime" in err
    (before, expected), (after, samples) = load(source), load(tmp_path / "out")
    assert_array_equal(samples, expected)
    assert (after.captures, after.extension) == (before.captures, before.extension)
    theirs = sigmf.fromfile(str(tmp_path / "out.sigmf-meta"))
    theirs.validate()
    assert theirs.get_annotations() == [{"core:sample_start": 7, "core:label": "echo"}]
    assert theirs.get_captures()[1]["core:datetime"] == "2024-01-01T00:00:00Z"
    assert theirs.get_captures()[2]["core:global_index"] == 600
    assert theirs.get_captures()[2]["gps:fix"] == 3


@pytest.mark.parametrize("stamp", ["2024-01-01 02:00:00", "2024-01-01 02:00:00Z"])
def test_convert_puts_time_stamps_in_standard_form(run, tmp_path, stamp):
    source = write_sigmf(tmp_path / "in", noise(9), [{"sample_start": 0, "datetime": stamp}])
    run("convert", source, "-o", tmp_path / "out")
    (capture,) = load(tmp_path / "out")[0].metadata["captures"]
    assert capture["core:datetime"] == "2024-01-01T02:00:00Z"


def test_convert_keeps_rows_separate(run, tmp_path):
    np.save(tmp_path / "a.npy", noise((3, 40)))
    run("convert", tmp_path / "a.npy", "-o", tmp_path / "out", "--sample-rate", "2MHz")
    recording, _ = load(tmp_path / "out")
    assert recording.captures == load(tmp_path / "a.npy")[0].captures
    assert recording.sample_rate.value == 2e6


def test_convert_to_cf32_warns_of_gaps(run, source, tmp_path):
    assert "cannot mark gaps" in run("convert", source, "-o", tmp_path / "out.cf32", "--swap-iq")[2]
    assert_array_equal(np.fromfile(tmp_path / "out.cf32", "<c8"), 1j * load(source)[1].conj())


@pytest.mark.parametrize("name", ["in", "in.sigmf-data", "link.cf32", "out.wav", "out.cs16"])
def test_convert_refuses_its_own_input_and_other_formats(run, source, tmp_path, name):
    (tmp_path / "link.cf32").symlink_to(tmp_path / "in.sigmf-data")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert run("convert", source, "-o", tmp_path / name, "--overwrite")[0] == 2
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_convert_overwrites_only_when_asked_and_only_on_success(run, source, tmp_path):
    def interrupt(count):
        raise KeyboardInterrupt

    output = tmp_path / "out.cf32"
    output.write_text("precious")
    assert "--overwrite" in run("convert", source, "-o", output)[2]
    with open_recording(source) as recording, pytest.raises(KeyboardInterrupt):
        convert(recording, output, overwrite=True, progress=interrupt)
    assert (output.read_text(), len(list(tmp_path.iterdir()))) == ("precious", 3)
    assert run("convert", source, "-o", output, "--overwrite")[0] == 0
    assert output.stat().st_size == 30 * 8


def test_memory_does_not_grow_with_length(tmp_path):
    with (tmp_path / "a.cs8").open("wb") as file:
        file.truncate(2**23)
    tracemalloc.start()
    with open_recording(tmp_path / "a.cs8") as recording:
        convert(recording, tmp_path / "out.cf32")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "out.cf32").stat().st_size / 4
