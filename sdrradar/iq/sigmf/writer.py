"""Writing a SigMF recording that survives a kill or a full disk.

Nothing is buffered, and a capture reaches the metadata before its first sample reaches the
dataset. Whenever writing stops, the metadata therefore describes every sample that was kept.
"""

from collections.abc import Mapping
from io import FileIO
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from sdrradar.arrays import Complex
from sdrradar.errors import InputError
from sdrradar.iq.atomic_write import atomic_files, reporting_failure, write_all
from sdrradar.iq.datatype import CF32, Datatype
from sdrradar.iq.sigmf.metadata_writer import MetadataWriter
from sdrradar.iq.sigmf.names import SIGMF_VERSION, pair_of, prefixed

_DATATYPES = {"cf32": CF32, "cs16": Datatype(is_complex=True, kind="i", bits=16)}
_INT16_FULL_SCALE = 2**15

_HIGHEST_SAMPLE_RATE = 1e12
"""In Hz: the most that SigMF's schema allows."""


class SigmfWriter:
    """Writes ``PATH.sigmf-data`` and ``PATH.sigmf-meta``. One thread at a time may use it.

    Args:
        path: The base name, or either file of the pair.
        sample_rate: In Hz.
        channels: They are interleaved sample by sample. Every count of samples is of one channel.
        sample_format: "cs16" halves the size, and clips at a full scale of 1.
        extension: Global keys, which are put in the ``sdrradar:`` namespace.
        overwrite: Replace a recording that is already there.

    Attributes:
        clipped: How many samples did not fit in "cs16", over all channels.

    Raises:
        InputError: The files exist, or cannot be made there.
        RadarError: The disk is full. `begin_capture` and `write` raise this too.
    """

    def __init__(
        self,
        path: str | Path,
        *,
        sample_rate: float,
        channels: int = 1,
        sample_format: Literal["cf32", "cs16"] = "cf32",
        extension: Mapping[str, Any] | None = None,
        overwrite: bool = False,
        description: str = "",
        hardware: str = "",
    ) -> None:
        if sample_format not in _DATATYPES:
            raise InputError(f"Cannot record as {sample_format!r}. Choose cf32 or cs16.")
        if not 0 < sample_rate <= _HIGHEST_SAMPLE_RATE:
            raise InputError(f"Cannot record at {sample_rate:g} Hz. Check --sample-rate.")
        if channels < 1:
            raise InputError(f"Cannot record {channels} channels. Give at least one.")
        self.data_path, self.meta_path = pair_of(Path(path))
        self.samples_written = 0
        self.clipped = 0
        self._datatype = _DATATYPES[sample_format]
        self._channels, self._sample_size = channels, channels * self._datatype.size
        self._has_capture = False
        texts = {"core:description": description, "core:hw": hardware}
        global_fields = {
            "core:datatype": str(self._datatype),
            "core:sample_rate": float(sample_rate),
            **({"core:num_channels": channels} if channels > 1 else {}),
            "core:version": SIGMF_VERSION,
            "core:recorder": "sdrradar",
            **{key: text for key, text in texts.items() if text},
            **prefixed(extension),
        }
        # The dataset goes first, so that new metadata never describes old samples.
        paths = (self.data_path, self.meta_path)
        with reporting_failure(self.meta_path):
            with atomic_files(paths, overwrite=overwrite) as (_, meta):
                self._metadata = MetadataWriter(self.meta_path, meta, global_fields)
            self._data = FileIO(self.data_path, "r+")
            self._metadata.open()

    @property
    def bytes_written(self) -> int:
        return self.samples_written * self._sample_size

    def begin_capture(
        self, time_index: int, carrier: float | None, extension: Mapping[str, Any] | None = None
    ) -> None:
        """Start a run of samples, after a gap or a change of settings.

        Args:
            time_index: The next sample's place on the receiver's timeline, lost samples counted.
            carrier: In Hz, if it is known.
            extension: The capture's keys, which are put in the ``sdrradar:`` namespace.
        """
        capture = {
            "core:sample_start": self.samples_written,
            "core:global_index": int(time_index),
            **({} if carrier is None else {"core:frequency": float(carrier)}),
            **prefixed(extension),
        }
        with reporting_failure(self.meta_path):
            self._metadata.add(capture)
        self._has_capture = True

    def write(self, samples: Complex) -> None:
        """Append samples to the current capture. The first one begins by itself, at time 0.

        Args:
            samples: ``[channel, sample]``, or a vector if there is one channel.
        """
        if self._channels > 1:
            if np.shape(samples)[:-1] != (self._channels,):
                raise ValueError(f"shape {np.shape(samples)} is not {self._channels} channels")
            samples = np.stack(list(samples), axis=1)
        if not self._has_capture:
            self.begin_capture(0, None)
        numbers: NDArray[Any] = np.ascontiguousarray(samples, "<c8").reshape(-1).view("<f4")
        if self._datatype != CF32:
            numbers = self._quantise(numbers)
        with reporting_failure(self.data_path):
            try:
                write_all(self._data, numbers.view(np.uint8).data)
            finally:
                # A write that fails may stop in mid-sample.
                self.samples_written = self._data.tell() // self._sample_size
                self._data.seek(self.bytes_written)

    def _quantise(self, numbers: NDArray[np.float32]) -> NDArray[np.int16]:
        with np.errstate(over="ignore", invalid="ignore"):
            levels = np.rint(numbers * _INT16_FULL_SCALE)
        fits = np.abs(levels) <= _INT16_FULL_SCALE
        if not fits.all():
            self.clipped += int(np.count_nonzero(~(fits[0::2] & fits[1::2])))
            np.nan_to_num(levels, copy=False)
        return levels.clip(-_INT16_FULL_SCALE, _INT16_FULL_SCALE - 1).astype("<i2")

    def close(self, keep: int | None = None) -> None:
        """Finish the recording, cutting it to `keep` samples if that is given."""
        if self._data.closed:
            return
        if keep is not None:
            self.samples_written = min(max(keep, 0), self.samples_written)
        try:
            with reporting_failure(self.data_path), self._data:
                self._data.truncate(self.bytes_written)
        finally:
            self._metadata.close(self.samples_written)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
