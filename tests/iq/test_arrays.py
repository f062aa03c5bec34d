"""The formats that hold named arrays: .npy, .npz and both kinds of .mat."""

import struct
import zlib

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.io import savemat

from sdrradar.errors import InputError, MissingOptionError
from sdrradar.iq import Capture, Sourced, decompression, open_recording
from sdrradar.iq.formats import array_axes, strided
from sdrradar.iq.storage import File
from tests.iq.support import (
    alter,
    check_alteration,
    check_truncation,
    fractions,
    load,
    load_or_refusal,
    noise,
    read,
    scratch,
    seeds,
    stored_numbers,
)


def npy(folder, x):
    np.save(folder / "a.npy", x)
    return folder / "a.npy"


def npy_fortran(folder, x):
    return npy(folder, np.asfortranarray(x))


def npz(folder, **arrays):
    np.savez_compressed(folder / "a.npz", **arrays)
    return folder / "a.npz"


def mat6(folder, **arrays):
    savemat(folder / "a.mat", arrays)
    return folder / "a.mat"


def mat7(folder, **arrays):
    savemat(folder / "a.mat", arrays, do_compression=True)
    return folder / "a.mat"


def mat73(folder, **arrays):
    with h5py.File(folder / "a.mat", "w", userblock_size=512) as file:
        for name, array in arrays.items():
            if isinstance(array, dict):
                file.create_group(name).update(array)
                continue
            stored = np.ascontiguousarray(np.atleast_2d(array).T)
            if stored.dtype.kind == "c":
                stored = stored.view([("real", stored.real.dtype), ("imag", stored.real.dtype)])
            file[name] = stored
    with (folder / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return folder / "a.mat"


SAVERS = [npy, npy_fortran, npz, mat6, mat7, mat73]
every_format = pytest.mark.parametrize("save", SAVERS)


@every_format
@settings(max_examples=12)
@given(st.sampled_from(["c8", "c16", "f4", "f8", "i2", "u1"]), st.integers(2, 99), seeds)
def test_round_trip_of_a_vector(save, dtype, length, seed):
    if dtype[0] == "c":
        stored = expected = noise(length, seed).astype(dtype)
    else:
        stored, expected = stored_numbers(dtype, length, seed)
    shape = [(-1,), (1, -1), (-1, 1), (1, 1, -1)][seed % 4]
    with scratch() as folder:
        recording, samples = load(save(folder, x=stored.reshape(shape)))
    assert_array_equal(samples, expected)
    assert (recording.captures, recording.warnings) == ((Capture(0, length, 0),), ())


@every_format
def test_each_row_is_a_separate_capture(tmp_path, save):
    recording, samples = load(save(tmp_path, x=noise((4, 50))))
    assert_array_equal(samples, noise((4, 50)).ravel())
    starts = range(0, 200, 50)
    assert recording.captures == tuple(Capture(at, 50, at, separate=True) for at in starts)


@every_format
def test_a_few_columns_are_channels(tmp_path, save):
    recording, samples = load(save(tmp_path, x=noise((50, 3))), channel=2)
    assert_array_equal(samples, noise((50, 3))[:, 2])
    assert "one channel a column" in recording.warnings[0]


@every_format
@pytest.mark.parametrize("axis", [0, 1])
def test_two_real_lines_are_i_and_q(tmp_path, save, axis):
    recording, samples = load(save(tmp_path, x=np.stack([noise(50).real, noise(50).imag], axis)))
    assert_array_equal(samples, noise(50))
    assert "I and Q" in recording.warnings[0]


@every_format
@pytest.mark.parametrize("shape", [(3, 4, 5), (0,), (3, 0)])
def test_other_shapes_are_refused(tmp_path, save, shape):
    with pytest.raises(InputError, match=r"one capture a row|no samples|no numeric array"):
        open_recording(save(tmp_path, x=noise(shape)))


@pytest.mark.parametrize("shape", [(2, 150_000), (2100, 33)])
def test_rows_of_a_large_column_major_matrix(tmp_path, shape):
    with open_recording(mat7(tmp_path, x=noise(shape))) as recording:
        row = np.empty(shape[1], np.complex64)
        recording.read(shape[1], row)
    assert_array_equal(row, noise(shape)[1])


@pytest.mark.parametrize("save", [npy_fortran, mat6, mat73])
@settings(max_examples=12)
@given(st.integers(2, 40), st.integers(33, 60), st.integers(40, 400), st.integers(1, 200))
def test_rows_are_the_same_however_many_are_gathered_at_once(save, rows, columns, band, block):
    with pytest.MonkeyPatch.context() as patch, scratch() as folder:
        for module in (strided, array_axes):
            patch.setattr(module, "CACHED_SAMPLES", band)
        patch.setattr(strided, "_BLOCK_SAMPLES", block)
        _, samples = load(save(folder, x=noise((1, rows, 1, columns))))
    assert_array_equal(samples, noise((rows, columns)).ravel())


def test_a_matrix_stored_by_columns_is_not_read_again_for_each_row(tmp_path, monkeypatch):
    sizes, read_into = [], File.read_into
    path = mat6(tmp_path, x=noise((200, 300)))
    monkeypatch.setattr(
        File, "read_into", lambda *args: sizes.append(len(args[2])) or read_into(*args)
    )
    with open_recording(path) as recording:
        for capture in recording.captures:
            read(recording, capture.start, capture.length)
    assert 0 < sum(sizes) < 2 * path.stat().st_size


def test_an_uncompressed_npz_is_read_in_place_at_any_size(tmp_path, monkeypatch):
    monkeypatch.setattr(decompression, "UNPACKED_LIMIT", 2**20)
    np.savez(tmp_path / "a.npz", tx=noise(9), rx=noise(2**17))
    assert_array_equal(load(tmp_path / "a.npz", variable="rx")[1], noise(2**17))


@pytest.mark.parametrize("save", SAVERS[2:])
def test_variables_give_the_rate_and_carrier(tmp_path, save):
    path = save(tmp_path, x=noise(9), Fs=np.int32(60_500_001), center_freq=np.array(2.4e9 + 1))
    recording, _ = load(path)
    assert recording.sample_rate == Sourced(60_500_001, "the variable Fs")
    assert recording.carrier == Sourced(2.4e9 + 1, "the variable center_freq")
    assert recording.warnings == ()


@pytest.mark.parametrize(
    ("scalars", "doubt"), [({"fs": 61.44}, "in Hz"), ({"fs": 1e6, "samp_rate": 2e6}, "disagree")]
)
def test_doubtful_variables_are_named_and_not_used(tmp_path, scalars, doubt):
    path = mat7(tmp_path, x=noise(9), **scalars)
    recording, _ = load(path)
    assert recording.sample_rate is None
    assert doubt in recording.warnings[0]
    assert load(path, sample_rate=1e6)[0].warnings == ()


@pytest.mark.parametrize("save", [mat6, mat7, mat73])
def test_samples_in_a_struct_are_not_passed_over_in_silence(tmp_path, save):
    path = save(tmp_path, t=np.ones(9), capture={"iq": noise(9)})
    assert "structs and cells are not: capture" in load(path)[0].warnings[0]
    with pytest.raises(InputError, match="a variable of their own"):
        open_recording(path, variable="capture.iq")


def test_a_damaged_float_type_is_refused_before_hdf5_converts_it(tmp_path):
    path = mat73(tmp_path, x=noise(60))
    # The place and size of a float32's exponent and mantissa, then the exponent's bias.
    layout_of_float = bytes([23, 8, 0, 23])
    content = path.read_bytes()
    path.write_bytes(content.replace(layout_of_float + b"\x7f", layout_of_float + b"\x77", 1))
    with pytest.raises(InputError, match="damaged"):
        open_recording(path)


@pytest.mark.parametrize("save", SAVERS[2:])
def test_choosing_a_variable(tmp_path, save):
    path = save(tmp_path, t=np.ones(9), rx=noise(9), tx=noise(9, 1), fs=np.array(1e6))
    for variable in (None, "absent"):
        with pytest.raises(MissingOptionError, match="rx, tx, t") as raised:
            open_recording(path, variable=variable)
        assert (raised.value.option, raised.value.choices) == ("variable", ("rx", "tx", "t"))
    assert_array_equal(load(path, variable="tx")[1], noise(9, 1))


def test_the_only_complex_array_is_chosen_with_a_warning(tmp_path):
    path = mat7(tmp_path, t=np.ones(9), rx=noise(9), note="text", settings={"gain": 3})
    recording, samples = load(path)
    assert_array_equal(samples, noise(9))
    assert "'rx'" in recording.warnings[0]


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        (np.array([(16384, -8192)] * 2, [("re", ">i2"), ("im", ">i2")]), [0.5 - 0.25j] * 2),
        (np.array([1, -1, 1], np.int64), [1, -1, 1]),
        (np.array([0.5j], ">c16"), [0.5j]),
    ],
)
def test_other_numpy_types(tmp_path, stored, expected):
    assert_array_equal(load(npy(tmp_path, stored))[1], expected)


def test_objects_are_never_unpickled(tmp_path):
    with pytest.raises(InputError, match="other than numbers"):
        open_recording(npy(tmp_path, np.array([{}, {}])))


@pytest.mark.parametrize("order", "<>")
def test_doubles_that_matlab_stored_as_small_integers_are_not_rescaled(tmp_path, order):
    def element(code, content):
        return struct.pack(f"{order}II", code, len(content)) + content + bytes(-len(content) % 8)

    matrix = (
        element(6, struct.pack(f"{order}II", 0x806, 0))
        + element(5, struct.pack(f"{order}ii", 2, 1))
        + element(1, b"x")
        + struct.pack(f"{order}I2B2x", 2 << 16 | 2, 3, 200)
        + element(3, struct.pack(f"{order}2h", -4, 5))
    )
    header = b"MATLAB 5.0".ljust(124) + struct.pack(f"{order}HH", 0x100, 0x4D49)
    (tmp_path / "a.mat").write_bytes(header + element(14, matrix))
    assert_array_equal(load(tmp_path / "a.mat")[1], [3 - 4j, 200 + 5j])


def test_a_variable_past_the_limit_is_refused_without_unpacking(tmp_path):
    packed = zlib.compress(struct.pack("<II", 14, 2**31 + 8))
    header = b"MATLAB 5.0".ljust(124) + b"\0\1IM"
    (tmp_path / "a.mat").write_bytes(header + struct.pack("<II", 15, len(packed)) + packed)
    with pytest.raises(InputError, match="2 GiB"):
        open_recording(tmp_path / "a.mat")


@every_format
@settings(max_examples=25)
@given(st.sampled_from([(40,), (3, 20)]), seeds, fractions)
def test_damage(save, shape, seed, fraction):
    with scratch() as folder:
        check_truncation(save(folder, x=noise(shape)), fraction)
        span = {npz: None, mat73: 1600}.get(save, 192)
        check_alteration(save(folder, x=noise(shape)), seed, span)


@given(st.sampled_from([npz, mat7]), seeds)
def test_an_altered_compressed_array_never_gives_other_samples(save, seed):
    with scratch() as folder:
        path = save(folder, x=noise(40))
        alter(path, seed)
        recording, samples = load_or_refusal(path)
    assert recording is None or np.array_equal(samples, noise(40))


@every_format
@pytest.mark.parametrize("axis", ["rows", "columns"])
@pytest.mark.parametrize("shape", [(40, 50), (50, 3), (2, 50)])
def test_a_matrix_of_pulses_is_one_capture(tmp_path, save, axis, shape):
    path = save(tmp_path, x=noise(shape))
    pulses = noise(shape) if axis == "rows" else noise(shape).T
    recording, samples = load(path, pulses=axis)
    assert_array_equal(samples, pulses.ravel())
    assert (recording.period, len(recording.captures)) == (pulses.shape[1], 1)
    assert recording.warnings == ()
    assert "--pulses" in load(path)[0].warnings[0]


@every_format
def test_channels_lie_along_whichever_axis_has_their_number(tmp_path, save):
    both = noise((2, 50))
    for stored in (both, both.T, both.T.ravel()):
        assert_array_equal(load(save(tmp_path, x=stored), channels=2, channel=1)[1], both[1])
    assert_array_equal(load(save(tmp_path, x=both), channel=1)[1], both[1])
    assert_array_equal(load(save(tmp_path, x=both.real), real=True)[1], both[0].real)
    with pytest.raises(InputError, match="no axis of 3 channels"):
        open_recording(save(tmp_path, x=both), channels=3)


@pytest.mark.parametrize("save", SAVERS[2:])
@pytest.mark.parametrize(
    "names", ["I Q", "rx_i rx_q", "dataRe dataIm", "Idata Qdata", "I2 Q2", "real imag"]
)
def test_i_and_q_kept_apart_are_joined(tmp_path, save, names):
    first, second = names.split()
    path = save(tmp_path, t=np.ones(9), **{second: noise(9).imag, first: noise(9).real})
    for variable in (None, first, second):
        recording, samples = load(path, variable=variable)
        assert_array_equal(samples, noise(9))
        assert "--real" in recording.warnings[0]
    assert_array_equal(load(path, variable=second, real=True)[1], noise(9).imag)


def test_any_two_real_arrays_can_be_named_as_i_and_q(tmp_path):
    x = noise((3, 40))
    path = mat7(
        tmp_path, a=x.real, b=x.imag, i1=x.imag, q1=x.real, i2=x.real, q2=x.real, t=x[0].real
    )
    assert_array_equal(load(path, variable="a,b")[1], x.ravel())
    with pytest.raises(MissingOptionError, match="i1,q1, i2,q2"):
        open_recording(path)
    with pytest.raises(InputError, match="one shape"):
        open_recording(path, variable="a,t")
