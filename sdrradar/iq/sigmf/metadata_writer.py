"""Writing a SigMF metadata file that is valid JSON at every instant while captures are added.

Its list of captures ends in spaces, and a new capture overwrites some of them. The write stays
inside one page, so a kill cannot split it and a full disk need not find space for it. When the
spaces run out, the file is replaced by one twice the size, so the work is linear overall.
"""

import json
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import Any

from sdrradar.errors import RadarError
from sdrradar.iq.atomic_write import atomic_files, write_all
from sdrradar.iq.sigmf.metadata import SIZE_LIMIT
from sdrradar.iq.sigmf.names import DECLARATION, unprefixed

_PAGE = 4096
"""The smallest page size in common use. A write within one page is not split by a kill."""

_FIRST_ROOM = 4 * _PAGE
"""Spaces for a hundred captures or so, so that most recordings never outgrow the first file."""

_ENDING = b"\n  ]\n}\n"


class MetadataWriter:
    """Keeps the metadata at `path` up to date.

    Args:
        file: Takes the first version. The caller then renames it to `path`, and calls `open`.
    """

    def __init__(self, path: Path, file: FileIO, global_fields: dict[str, Any]) -> None:
        self._path = path
        self._file = file
        self._global = global_fields
        self._is_extended = bool(unprefixed(global_fields))
        self._captures: list[tuple[int, bytes]] = []
        self._room_start = self._room_end = 0
        self._fill(file, _FIRST_ROOM)

    def open(self) -> None:
        """Take up the file at `path`."""
        self._file = FileIO(self._path, "r+")

    def add(self, capture: dict[str, Any]) -> None:
        """Add a capture. It is in the file when this returns."""
        line = b"\n    " + json.dumps(capture, allow_nan=False, default=_plain).encode()
        entry = b"," + line if self._captures else line
        position = self._room_start
        if position % _PAGE + len(entry) > _PAGE:
            position += -position % _PAGE
        needs_declaration = not self._is_extended and bool(unprefixed(capture))
        fits = len(entry) <= _PAGE and position + len(entry) <= self._room_end
        self._is_extended |= needs_declaration
        self._captures.append((capture["core:sample_start"], line))
        try:
            if fits and not needs_declaration:
                self._file.seek(position)
                write_all(self._file, entry)
                self._room_start = position + len(entry)
            else:
                self._replace(max(_FIRST_ROOM, self._room_start))
        except (OSError, RadarError):
            self._captures.pop()
            raise

    def close(self, length: int) -> None:
        """Drop the spaces, and the captures that hold none of the `length` samples."""
        filled = {start: line for start, line in self._captures if start < length}
        self._captures = list(filled.items()) or self._captures[:1]
        # With no space for a tidy copy, the file is still right as it stands.
        with suppress(OSError, RadarError):
            self._replace(0)
        self._file.close()

    def _replace(self, room: int) -> None:
        before = self._room_start, self._room_end
        self._file.close()  # Windows replaces no open file.
        try:
            with atomic_files([self._path], overwrite=True) as (file,):
                self._fill(file, room)
        except BaseException:
            self._room_start, self._room_end = before
            raise
        finally:
            self.open()

    def _fill(self, file: FileIO, room: int) -> None:
        declaration = {"core:extensions": [DECLARATION]} if self._is_extended else {}
        document = {"global": self._global | declaration, "annotations": [], "captures": []}
        empty = json.dumps(document, indent=2, allow_nan=False, default=_plain)
        text = empty.removesuffix("]\n}").encode() + b",".join(line for _, line in self._captures)
        spare = SIZE_LIMIT - len(text) - len(_ENDING)
        # Stopping a little early spares the last captures from each rewriting the whole file.
        if spare < min(room, SIZE_LIMIT // 32):
            raise RadarError(
                f"{self._path} has reached the limit of {SIZE_LIMIT // 2**20} MiB of metadata. "
                "What was recorded is kept; start a new recording."
            )
        room = min(room, spare)
        write_all(file, text + b" " * room + _ENDING)
        self._room_start, self._room_end = len(text), len(text) + room


def _plain(value: Any) -> Any:
    """Turn NumPy's numbers and arrays into Python's."""
    if not hasattr(value, "tolist"):
        raise TypeError(f"{type(value).__name__} cannot be written as JSON")
    return value.tolist()
