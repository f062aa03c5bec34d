"""Every result of a live run, without its map, in a temporary file."""

import logging
import pickle
import tempfile
import threading
import weakref
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

from sdrradar.processing.result import Result

MOST_BYTES = 2**30
"""Of the file. At 50 frames a second with five targets, that lasts for about six hours."""

# Results that are packed together: enough to compress well, in about a millisecond.
_BATCH = 32
_HEADER_BYTES = 4


class RunLog:
    """One thread adds, and any may read. The file goes when the log does.

    Attributes:
        problem: Why later frames are missing from it, if they are.
    """

    def __init__(self) -> None:
        self.problem = ""
        self._lock, self._size = threading.Lock(), 0
        self._batch: list[Result] = []
        self._file: IO[bytes] | None = None

    def add(self, result: Result) -> None:
        if self.problem:
            return
        with self._lock:
            self._batch.append(replace(result, map=None))
            cause = self._write_batch() if len(self._batch) == _BATCH else None
        if cause:
            self.problem = (
                f"The console's log of this run ends at frame {result.frame}, as {cause}."
            )
            logging.getLogger("sdrradar").warning(self.problem)

    def results(self) -> Iterator[Result]:
        """Those that have been added by the time of this call, in order."""
        with self._lock:
            return self._read(self._size, list(self._batch))

    def _write_batch(self) -> str | None:
        """Returns why it could not be done. The batch then stays in memory."""
        packed = zlib.compress(pickle.dumps(self._batch), 1)
        record = len(packed).to_bytes(_HEADER_BYTES) + packed
        if self._size + len(record) > MOST_BYTES:
            return f"it has reached {MOST_BYTES / 1e9:.1f} GB"
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            self._file.seek(self._size)
            if self._file.write(record) < len(record):
                return "the temporary folder is full"
        except OSError as error:
            return f"the temporary folder cannot be written ({error.strerror})"
        self._size, self._batch = self._size + len(record), []
        return None

    def _read(self, size: int, rest: list[Result]) -> Iterator[Result]:
        position = 0
        while self._file and position < size:
            with self._lock:
                self._file.seek(position)
                packed = self._file.read(int.from_bytes(self._file.read(_HEADER_BYTES)))
            position += _HEADER_BYTES + len(packed)
            yield from pickle.loads(zlib.decompress(packed))
        yield from rest
