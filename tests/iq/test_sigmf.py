import json
import tarfile
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from sdrradar.errors import InputError, MissingOptionError
from sdrradar.iq import Capture, Sourced, open_recording
from sdrradar.iq.sigmf.archive import COMPRESSED_TAR_LIMIT
from sdrradar.iq.sigmf.metadata import SIZE_LIMIT
from tests.iq.support import (
    alter,
    check_alteration,
    check_truncation,
    fractions,
    load,
    load_or_refusal,
    noise,
    scratch,
    seeds,
    stored_numbers,
    write_sigmf,
)

NUMBERS = ["f32", "f64", "i32", "i16", "u32", "u16", "i8", "u8"]
ARCHIVES = [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"]
GAPPED = [
    {"sample_start": 0, "global_index": 1000, "frequency": 1e9},
    {"sample_start": 40, "global_index": 1100, "frequency": 1e9},
]


def captures_of(folder, captures, **core):
    return load(write_sigmf(folder / "a", noise(100), captures, **core))[0].captures


def write_archive(folder, suffix, names=("a",)):
    path = folder / f"all{suffix}"
    for seed, name in enumerate(names):
        write_sigmf(folder / name, noise(100, seed), sample_rate=seed + 1)
    files = sorted(folder.glob("*.sigmf-*"), reverse=True)
    if suffix.endswith("zip"):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(file, f"{file.stem}/{file.name}")
    else:
        options = {"preset": 0} if suffix.endswith("xz") else {}
        with tarfile.open(path, f"w:{suffix[7:]}", **options) as archive:
            for file in files:
                archive.add(file, f"../{file.stem}/{file.name}")
    for file in files:
        file.unlink()
    return path


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("order", ["le", "be"])
@pytest.mark.parametrize("domain", "cr")
def test_every_datatype_with_interleaved_channels(tmp_path, domain, number, order):
    dtype = f"{'<' if order == 'le' else '>'}{number[0]}{int(number[1:]) // 8}"
    numbers, values = stored_numbers(dtype, (50, 3, 2 if domain == "c" else 1))
    datatype = f"{domain}{number}" + ("" if number[1:] == "8" else f"_{order}")
    path = write_sigmf(tmp_path / "a", numbers.tobytes(), datatype=datatype, num_channels=3)
    recording, samples = load(path, channel=1)
    assert_array_equal(samples, values[:, 1] @ [1, 1j][: values.shape[2]])
    assert (recording.kind, recording.channels) == (f"SigMF, {datatype}", 3)


@given(st.lists(st.tuples(st.integers(1, 20), st.integers(0, 9), st.integers(0, 99)), min_size=1))
def test_round_trip_with_headers_and_gaps(runs):
    expected = noise(sum(length for length, _, _ in runs))
    data, captures, times = b"", [], []
    for length, header, lost in runs:
        start, time = len(times), (times[-1] + 1 if times else 0) + lost
        captures.append({"sample_start": start, "header_bytes": header, "global_index": time})
        data += b"\xff" * header + expected[start : start + length].tobytes()
        times += range(time, time + length)
    with scratch() as folder:
        recording, samples = load(
            write_sigmf(folder / "a", data + b"end", captures, trailing_bytes=3)
        )
    assert_array_equal(samples, expected)
    timeline = [each.time_index + n for each in recording.captures for n in range(each.length)]
    assert timeline == [time - times[0] for time in times]
    assert len(recording.captures) == 1 + sum(lost > 0 for _, _, lost in runs[1:])


@pytest.mark.parametrize("suffix", ["", ".sigmf-meta", ".sigmf-data"])
def test_opens_by_any_name(tmp_path, suffix):
    write_sigmf(tmp_path / "café 2.4 GHz", noise(9))
    assert_array_equal(load(tmp_path / f"café 2.4 GHz{suffix}")[1], noise(9))


@pytest.mark.parametrize("name", ["a.sigmf-meta", "a.cs16"])
def test_a_named_dataset_is_read_as_its_metadata_says(tmp_path, name):
    write_sigmf(tmp_path / "a", b"", [{"sample_start": 0, "header_bytes": 4}], dataset="a.cs16")
    (tmp_path / "a.cs16").write_bytes(b"head" + noise(9).tobytes())
    assert_array_equal(load(tmp_path / name)[1], noise(9))


@pytest.mark.parametrize(
    ("named", "seed"), [("gone.sigmf-data", 0), ("/old/b.sigmf-data", 0), ("b.sigmf-data", 1)]
)
def test_a_renamed_or_copied_pair_says_which_dataset_is_read(tmp_path, named, seed):
    write_sigmf(tmp_path / "b", noise(9, 1))
    recording, samples = load(write_sigmf(tmp_path / "a", noise(9), dataset=named))
    assert_array_equal(samples, noise(9, seed))
    assert f"{'ab'[seed]}.sigmf-data is read" in recording.warnings[0]


def test_a_dataset_alone_names_its_missing_metadata(tmp_path):
    write_sigmf(tmp_path / "a", noise(9)).unlink()
    with pytest.raises(MissingOptionError, match="sigmf-meta file is missing"):
        open_recording(tmp_path / "a.sigmf-data")


@pytest.mark.parametrize("key", ["core:sample_rate", "sdrangel:sample_rate"])
@pytest.mark.parametrize("second", [2e6, 4e6])
def test_a_rate_stated_in_the_captures(tmp_path, key, second):
    captures = [{"length": 5, key: 2e6}, {"length": 4, key: second}]
    recording, _ = load(write_sigmf(tmp_path / "a", noise(9), captures, sample_rate=None))
    assert recording.sample_rate == Sourced(2e6, "the metadata")
    assert ["4000000 Hz" in text for text in recording.warnings] == [True] * (second != 2e6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_metadata_as_editors_save_it(tmp_path, encoding):
    path = write_sigmf(tmp_path / "a", noise(9), **{"sdrradar:site": "Zürich"})
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert load(path)[0].extension == {"site": "Zürich"}


def test_sloppy_metadata(tmp_path):
    path = write_sigmf(tmp_path / "a", noise(9))
    fields = {"core:datatype": "cf32_le", "core:frequency": "2.4e9", "core:datetime": 5}
    path.write_text(json.dumps({"global": fields, "captures": [{"core:sample_start": 0.0}]}))
    recording, _ = load(path)
    assert recording.sample_rate is None
    assert recording.carrier == Sourced(2.4e9, "the metadata")
    assert recording.captures == (Capture(0, 9, 0, 2.4e9),)


def test_only_captures_that_differ_are_kept_apart(tmp_path):
    captures = [
        {"sample_start": 0, "frequency": 1e9},
        {"sample_start": 10, "frequency": 1e9, "other:key": 1},
        {"sample_start": 20, "frequency": 5e9},
        {"sample_start": 20, "frequency": 2e9},
        {"sample_start": 30, "frequency": 2e9, "sdrradar:gain": 3},
        {"sample_start": 200, "frequency": 3e9},
    ]
    assert captures_of(tmp_path, captures) == (
        Capture(0, 20, 0, 1e9),
        Capture(20, 10, 20, 2e9),
        Capture(30, 70, 30, 2e9, extension={"gain": 3}),
    )


def test_a_counter_that_runs_back_starts_a_separate_capture(tmp_path):
    captures = [
        {"sample_start": start, "global_index": index}
        for start, index in [(0, 500), (10, 0), (20, 15)]
    ]
    assert captures_of(tmp_path, captures) == (
        Capture(0, 10, 0),
        Capture(10, 10, 10, separate=True),
        Capture(20, 80, 25),
    )


@pytest.mark.parametrize(("second", "count"), [("00.001", 1), ("01", 1), ("00.500", 2), ("09", 2)])
def test_a_pause_in_the_time_stamps_starts_a_separate_capture(tmp_path, second, count):
    captures = [
        {"sample_start": 0, "datetime": "2024-01-01T00:00:00Z"},
        {"sample_start": 50, "datetime": f"2024-01-01T00:00:{second}Z"},
    ]
    assert len(captures_of(tmp_path, captures)) == count


@pytest.mark.parametrize("first", [0, 5000])
def test_indices_may_count_from_the_offset_or_from_zero(tmp_path, first):
    captures = [{"sample_start": first}, {"sample_start": first + 30, "frequency": 1e9}]
    assert [each.start for each in captures_of(tmp_path, captures, offset=5000)] == [0, 30]


def test_a_newer_extension_is_ignored_with_a_warning(tmp_path):
    declared = [{"name": "sdrradar", "version": "2.0.0", "optional": False}]
    path = write_sigmf(
        tmp_path / "a", noise(9), [{"sdrradar:b": 1}], extensions=declared, **{"sdrradar:a": 1}
    )
    recording, _ = load(path)
    assert recording.extension == recording.captures[0].extension == {}
    assert "2.0.0" in recording.warnings[0]


@pytest.mark.parametrize(
    ("core", "message"),
    [
        ({"extensions": [{"name": "odd", "version": "1", "optional": False}]}, "extension 'odd'"),
        ({"datatype": "cf31_le"}, "cf31_le"),
        ({"datatype": None}, "core:datatype is missing"),
        ({"sample_rate": "2,5e6"}, "comma in '2,5e6'"),
        ({"num_channels": 0}, "0 channels"),
        ({"dataset": "../a.dat"}, "beside the metadata"),
        ({"dataset": "b.dat"}, "b.dat is missing"),
        ({"deep": json.loads("[" * 70 + "]" * 70)}, "64 levels"),
    ],
)
def test_refusals_name_the_cause(tmp_path, core, message):
    with pytest.raises(InputError, match=message):
        open_recording(write_sigmf(tmp_path / "a", noise(9), **core))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "64 levels"),
        ('{"global": {"core:sample_rate": 2,5}}', "2,5"),
        ('{"global": {"a": 1, "a": 2}}', "two different values"),
        ("9" * 5000, "absurd"),
        ("\n", "empty"),
    ],
    ids=["deep", "comma", "repeated", "long", "empty"],
)
def test_bad_json(tmp_path, text, message):
    (tmp_path / "a.sigmf-meta").write_text(text)
    with pytest.raises(InputError, match=message):
        open_recording(tmp_path / "a")


def test_oversized_metadata_is_refused(tmp_path):
    with (tmp_path / "a.sigmf-meta").open("wb") as file:
        file.truncate(SIZE_LIMIT + 1)
    with pytest.raises(InputError, match="32 MiB"):
        open_recording(tmp_path / "a")


@given(seeds, fractions)
def test_damaged_metadata(seed, fraction):
    with scratch() as folder:
        check_truncation(write_sigmf(folder / "a", noise(100), GAPPED), fraction)
        check_alteration(write_sigmf(folder / "a", noise(100), GAPPED), seed)


@given(
    st.sampled_from(["datatype", "sample_rate", "num_channels", "offset", "dataset", "extensions"]),
    st.sampled_from(["sample_start", "global_index", "header_bytes", "frequency", "datetime"]),
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
        lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("name"), inner),
        max_leaves=3,
    ),
)
def test_any_value_in_any_field(global_key, capture_key, value):
    with scratch() as folder:
        for captures, core in [([], {global_key: value}), ([{}, {capture_key: value}], {})]:
            recording, _ = load_or_refusal(write_sigmf(folder / "a", noise(9), captures, **core))
            assert recording is None or 0 <= recording.length <= 9


@pytest.mark.parametrize("suffix", ARCHIVES)
def test_an_archive_pairs_each_recording_with_its_own_samples(tmp_path, suffix):
    path = write_archive(tmp_path, suffix, ["a", "b"])
    with pytest.raises(MissingOptionError) as raised:
        open_recording(path)
    assert (raised.value.option, sorted(raised.value.choices)) == ("variable", ["a", "b"])
    for seed, name in enumerate("ab"):
        recording, samples = load(path, variable=name)
        assert_array_equal(samples, noise(100, seed))
        assert recording.sample_rate.value == seed + 1
    assert list(tmp_path.iterdir()) == [path]


def write_collection(folder, streams):
    for seed, name in enumerate(["rx 0.1", "rx 1.1"]):
        write_sigmf(folder / name, noise(9, seed))
    path = folder / "all.sigmf-collection"
    path.write_text(json.dumps({"collection": {"core:streams": streams}}))
    return path


def test_a_collection_offers_its_recordings(tmp_path):
    path = write_collection(tmp_path, [{"name": "rx 0.1"}, ["rx 1.1", "hash"], {"name": "gone"}])
    with pytest.raises(MissingOptionError) as raised:
        open_recording(path)
    assert raised.value.choices == ("rx 0.1", "rx 1.1", "gone")
    assert_array_equal(load(path, variable="rx 1.1")[1], noise(9, 1))
    with pytest.raises(InputError, match=r"gone\.sigmf-meta is missing"):
        open_recording(path, variable="gone")


@pytest.mark.parametrize("streams", [None, [], [[]], [3], [{"name": 3}], [{"name": "../a"}]])
def test_a_collection_that_names_nothing_beside_it(tmp_path, streams):
    with pytest.raises(InputError, match="core:streams"):
        open_recording(write_collection(tmp_path, streams))


@given(seeds, fractions)
def test_damaged_collections(seed, fraction):
    with scratch() as folder:
        check_truncation(write_collection(folder, [{"name": "rx 0.1"}]), fraction)
        check_alteration(write_collection(folder, [{"name": "rx 0.1"}]), seed)


@given(seeds)
def test_altered_tar_headers(seed):
    with scratch() as folder:
        check_alteration(write_archive(folder, ".sigmf"), seed, span=2048)


@given(st.sampled_from(ARCHIVES), fractions)
def test_truncated_archives(suffix, fraction):
    with scratch() as folder:
        check_truncation(write_archive(folder, suffix), fraction)


@given(st.sampled_from(ARCHIVES[1:]), seeds)
def test_an_altered_compressed_archive_never_gives_other_samples(suffix, seed):
    with scratch() as folder:
        path = write_archive(folder, suffix)
        alter(path, seed)
        recording, samples = load_or_refusal(path)
    assert recording is None or np.array_equal(samples, noise(100))


def test_a_compressed_archive_past_the_limit_is_refused(tmp_path):
    member = tarfile.TarInfo("a.sigmf-data")
    member.size = COMPRESSED_TAR_LIMIT + 1
    with tarfile.open(tmp_path / "a.sigmf.gz", "w:gz") as archive:
        archive.fileobj.write(member.tobuf())
    with pytest.raises(InputError, match="128 MiB"):
        open_recording(tmp_path / "a.sigmf.gz")
