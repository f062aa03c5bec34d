"""Atomic creation of files: each is written under a temporary name, and then renamed.

A failure therefore leaves no partial file, and does not harm a file that was to be replaced.
"""

import os
import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from io import FileIO
from pathlib import Path

from sdrradar.errors import InputError, RadarError

_RETRY_SECONDS = (0.01, 0.05, 0.2)
"""On Windows, a virus scanner holds each new file open for a moment, which stops a rename."""


@contextmanager
def atomic_files(paths: Sequence[Path], *, overwrite: bool) -> Iterator[list[FileIO]]:
    """Yield a new file for each path, and rename them in order once the block succeeds.

    They are closed first, as Windows renames no open file. If anything fails they are removed.
    """
    for path in paths:
        _check_free(path, overwrite)
    with ExitStack() as undo:
        files = [_create_beside(path, undo) for path in paths]
        yield files
        for file in files:
            file.close()
        if not overwrite:
            # Claiming the names shuts out a file that has appeared in the meantime.
            for path in paths:
                _check_free(path, overwrite)
                path.touch(exist_ok=False)
                undo.callback(path.unlink)
        for file, path in zip(files, paths, strict=True):
            _rename(Path(file.name), path)
        undo.pop_all()


def _rename(draft: Path, path: Path) -> None:
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(seconds)
    draft.replace(path)


def _check_free(path: Path, overwrite: bool) -> None:
    if os.path.exists(path) and not path.is_file():  # noqa: PTH110
        raise InputError(f"{path} exists and is not an ordinary file. Choose another name.")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or give --overwrite.")


def _create_beside(path: Path, undo: ExitStack) -> FileIO:
    draft = path.with_name(f".sdrradar-{secrets.token_hex(6)}.part")
    try:
        file = FileIO(str(draft), "x")
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise InputError(
            f"Cannot create {path}: {error.strerror}. Choose a folder that you can write to."
        ) from error
    undo.callback(draft.unlink, missing_ok=True)
    return undo.enter_context(file)


def write_all(file: FileIO, content: bytes | memoryview) -> None:
    """Write every byte, where one call may take only some."""
    remaining = memoryview(content)
    while remaining:
        remaining = remaining[file.write(remaining) :]


@contextmanager
def reporting_failure(path: Path) -> Iterator[None]:
    """Turn a failure to write into a RadarError."""
    try:
        yield
    except OSError as error:
        raise RadarError(
            f"Cannot write {path}: {error.strerror}. "
            "If the disk is full, free some space or choose another."
        ) from error
