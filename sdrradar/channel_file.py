"""A channel as a tapped delay line, and its file: NumPy's .npz, written and read in pieces."""

import mmap
import shutil
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from io import BufferedWriter
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from sdrradar.arrays import Complex, Indices, Real, Samples
from sdrradar.documents import check_version
from sdrradar.errors import InputError
from sdrradar.iq.atomic_write import atomic_files, reporting_failure

CHANNEL_VERSION = 1

MAX_DELAYS = 4096
"""Fitting so many taps takes a matrix of 130 MB, and playing them is far slower than real time."""

MAX_LOADED_BYTES = 2**30
"""Of an array that must be read whole: an axis, or a compressed `gain`."""

_MAX_GAIN, _MAX_DELAY_S = 1e15, 10.0
"""Larger gains would overflow the samples' powers. The delay is that of a scene's other paths."""

_PIECE_BYTES = 2**24


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasuredChannel:
    """y(t) = Σₖ gain[t, k]·x(t − delay_s[k]), from the sent samples x to the received ones y.

    Attributes:
        gain: Complex, ``[time, delay]``. It is mapped from its file, and read as it is used.
        time_s: The ascending time of each row, on the receiver's clock.
        delay_s: The delay of each column.
        carrier_hz: Where it was measured, if the file says.
        gaps_s: ``[gap, last or next]``: the times of the two rows round each unmeasured stretch.
        noise_dbfs: The power in a sample of the receiver's noise, if the file says.
    """

    gain: Complex
    time_s: Real
    delay_s: Real
    carrier_hz: float | None = None
    gaps_s: Real = field(default_factory=lambda: np.zeros((0, 2)))
    noise_dbfs: float | None = None

    def rows(self, which: slice | Indices) -> Complex:
        """A copy of these rows of `gain`, which leaves none of the file's pages in memory."""
        rows, source = np.array(self.gain[which]), self.gain.base
        while isinstance(source, np.ndarray):
            source = source.base
        if isinstance(source, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
            source.madvise(mmap.MADV_DONTNEED)
        return rows

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "MeasuredChannel":
        """Open and check a file that ``--save-channel`` wrote, or one with the same arrays."""
        try:
            status = Path(path).stat()
            return _load(Path(path), (status.st_ino, status.st_size, status.st_mtime_ns))
        except OSError as error:
            raise InputError(f"Cannot read the channel {path}: {error.strerror}.") from error
        except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"{path} is not a readable .npz file of numbers ({error}). "
                "Write it with numpy.savez, or with --save-channel."
            ) from error


@lru_cache(2)
def _load(path: Path, _identity: tuple[int, ...]) -> MeasuredChannel:
    """Every change of scene or tuning asks again, and checking reads the whole file."""
    with zipfile.ZipFile(path) as archive:
        names = {name.removesuffix(".npy") for name in archive.namelist()}
        if missing := [name for name in ("gain", "time_s", "delay_s") if name not in names]:
            raise InputError(
                f"{path} has no {missing[0]}. A channel has gain[time, delay], time_s and delay_s."
            )

        def array(name: str, kinds: str = "iuf") -> NDArray[Any]:
            return _array(path, archive, name, kinds)

        def scalar(name: str) -> Any:
            if name in names and (array(name).size != 1 or not np.isfinite(array(name)).all()):
                raise InputError(f"{path}: {name} must be one finite number.")
            return array(name).item() if name in names else None

        version = scalar("version") if "version" in names else 1
        check_version(int(version) if version % 1 == 0 else version, CHANNEL_VERSION, str(path))
        times, delays = (np.array(array(name), float).ravel() for name in ("time_s", "delay_s"))
        gain = array("gain", "iufc")
        channel = MeasuredChannel(
            gain=gain[:, None] if gain.ndim == 1 and len(delays) == 1 else np.atleast_2d(gain),
            time_s=times,
            delay_s=delays,
            carrier_hz=scalar("carrier_hz"),
            gaps_s=np.array(array("gaps_s") if "gaps_s" in names else [], float).reshape(-1, 2),
            noise_dbfs=scalar("noise_dbfs"),
        )
    _check(channel, path)
    return channel


def _array(path: Path, archive: zipfile.ZipFile, name: str, kinds: str) -> NDArray[Any]:
    member = archive.getinfo(f"{name}.npy" if f"{name}.npy" in archive.namelist() else name)
    with archive.open(member) as file:
        is_first = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
        shape, is_fortran, dtype = read_header(file)
        start, size = file.tell(), int(np.prod(shape, dtype=object)) * dtype.itemsize
        if dtype.kind not in kinds:
            wanted = "numbers" if "c" in kinds else "real numbers"
            raise InputError(f"{path}: {name} holds {dtype}, and must hold {wanted}.")
        if start + size > member.file_size:
            raise InputError(f"{path}: {name} is cut short. Write the file again.")
        if member.compress_type != zipfile.ZIP_STORED or name != "gain" or not size:
            if size > MAX_LOADED_BYTES:
                raise InputError(
                    f"{path}: {name} takes {size / 2**30:.1f} GiB, and at most 1 GiB is read into "
                    "memory. A gain of any size is read in place if numpy.savez wrote it."
                )
            file.seek(0)
            return npy.read_array(file)
    with path.open("rb") as raw:
        # A member's local header has 30 bytes, and ends with the lengths of two further fields.
        raw.seek(member.header_offset + 26)
        start += member.header_offset + 30 + sum(struct.unpack("<HH", raw.read(4)))
        mapped = mmap.mmap(raw.fileno(), 0, access=mmap.ACCESS_READ)
    return np.ndarray(shape, dtype, mapped, start, order="F" if is_fortran else "C")


def _check(channel: MeasuredChannel, path: Path) -> None:
    gain, times, delays = channel.gain, channel.time_s, channel.delay_s
    if gain.shape != (len(times), len(delays)) or not gain.size:
        turn = " Transpose it." * (gain.shape[::-1] == (len(times), len(delays)) and gain.size > 0)
        raise InputError(
            f"{path}: gain has shape {gain.shape}, for {len(times):,} times and {len(delays):,} "
            f"delays. It must be [time, delay], with at least one of each.{turn}"
        )
    if len(delays) > MAX_DELAYS:
        raise InputError(f"{path} has {len(delays):,} delays. Keep at most {MAX_DELAYS:,}.")
    if not (np.abs(delays) <= _MAX_DELAY_S).all():
        raise InputError(f"{path}: delay_s must be in seconds, and within ±{_MAX_DELAY_S:g}.")
    if not (np.isfinite(times).all() and (np.diff(times) > 0).all()):
        raise InputError(f"{path}: time_s must be finite, and rise from each row to the next.")
    if channel.carrier_hz is not None and channel.carrier_hz <= 0:
        raise InputError(f"{path}: carrier_hz must be more than 0. Leave it out if it is unknown.")
    step = max(_PIECE_BYTES // gain[0].nbytes, 1)
    for first in range(0, len(gain), step):
        is_sound = (np.abs(channel.rows(slice(first, first + step))) <= _MAX_GAIN).all(axis=1)
        if not is_sound.all():
            raise InputError(
                f"{path}: row {first + is_sound.argmin()} of gain has NaN, infinity or a value "
                f"over {_MAX_GAIN:g}. Leave out the rows that were not measured."
            )


class ChannelWriter:
    """Takes rows as they come. They wait in nameless files beside `path` until `save`.

    Attributes:
        rows: How many it has taken.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.rows = path, 0
        self._spools: list[IO[bytes]] = []

    def add(self, time_s: Real, gain: Samples) -> None:
        with reporting_failure(self.path):
            while len(self._spools) < 2:
                self._spools.append(tempfile.TemporaryFile(dir=self.path.parent))  # noqa: SIM115
            self._spools[0].write(np.ascontiguousarray(gain, "<c8").data)
            self._spools[1].write(np.ascontiguousarray(time_s, "<f8").data)
        self.rows += len(time_s)

    def save(self, delay_s: Real, others: Mapping[str, Any]) -> None:
        """Write the file, in place of any of that name, with further small arrays."""
        spooled = (
            ("gain", self._spools[0], "<c8", (self.rows, len(delay_s))),
            ("time_s", self._spools[1], "<f8", (self.rows,)),
        )
        with (
            reporting_failure(self.path),
            atomic_files([self.path], overwrite=True) as (raw,),
            BufferedWriter(raw) as file,
            zipfile.ZipFile(file, "w") as archive,
        ):
            for name, spool, kind, shape in spooled:
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    header = {"descr": kind, "fortran_order": False, "shape": shape}
                    npy.write_array_header_1_0(member, header)
                    # A write that failed may have left part of a row.
                    spool.truncate(int(np.prod(shape)) * np.dtype(kind).itemsize)
                    spool.seek(0)
                    shutil.copyfileobj(spool, member, _PIECE_BYTES)
            for name, value in {"delay_s": delay_s, "version": CHANNEL_VERSION, **others}.items():
                with archive.open(f"{name}.npy", "w") as member:
                    npy.write_array(member, np.asarray(value))

    def close(self) -> None:
        for spool in self._spools:
            with suppress(OSError):  # Rows that a full disk refused are offered to it again.
                spool.close()
