"""An open recording, whatever its format."""

import copy
from pathlib import Path
from typing import Self

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.errors import RadarError
from sdrradar.iq.interface import OpenRequest, ParsedFile
from sdrradar.iq.messages import printable


class Recording:
    """One channel of a file of samples. `open_recording` makes it.

    Attributes:
        path: The path that was opened.
        files: The files that the recording consists of.
        kind: The format and sample type, such as "SigMF, ci16_le".
        length: The number of samples in a channel.
        channels: The number of channels in the file.
        is_real: The samples have no Q, which `read` gives as 0.
        period: The samples in each row or column, if it was opened as a matrix of pulses.
        sample_rate: In Hz, if it is known.
        carrier: In Hz, if it is known. The captures say where it changes.
        captures: The contiguous runs of samples, in order. There is at least one.
        extension: The global keys of the ``sdrradar:`` namespace, without the prefix.
        metadata: The whole SigMF document, or nothing for other formats.
        warnings: What the user should be told about the file.
    """

    def __init__(self, request: OpenRequest, contents: ParsedFile, swap_iq: bool) -> None:
        self.path: Path = request.path
        self.files = tuple(request.files)
        self.kind = printable(contents.kind)
        self.length = contents.signal.length
        self.channels = contents.signal.channels
        self.is_real = contents.is_real
        self.period = contents.period
        self.sample_rate = contents.sample_rate
        self.carrier = contents.carrier
        self.captures = contents.captures
        self.extension = contents.extension
        self.metadata = contents.metadata
        self.warnings = tuple(map(printable, dict.fromkeys(request.warnings)))
        self._signal = contents.signal
        self._resources = request.resources
        self._channel = request.channel
        self._swap_iq = swap_iq

    def of_channel(self, channel: int) -> Self:
        """Another channel of the same open file. Closing either closes both."""
        if not 0 <= channel < self.channels:
            raise IndexError(f"there is no channel {channel} among {self.channels}")
        other = copy.copy(self)
        other._channel = channel
        return other

    def read(self, start: int, out: Samples) -> None:
        """Fill `out` from sample `start` of the file, at a full scale of 1. Thread-safe."""
        if out.dtype != np.complex64 or out.ndim != 1 or not out.flags.c_contiguous:
            raise TypeError("out must be a contiguous complex64 vector")
        if not 0 <= start <= self.length - len(out):
            raise IndexError(f"samples {start} to {start + len(out)} lie outside {self.length}")
        try:
            self._signal.read(self._channel, int(start), out)
        except OSError as error:
            raise RadarError(
                f"Cannot read {self.path}: {error.strerror}. Check the disk."
            ) from error
        if self._swap_iq:
            pairs = out.view(np.float32).reshape(-1, 2)
            pairs[:] = pairs[:, ::-1]

    def close(self) -> None:
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
