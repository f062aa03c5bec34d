"""Finding out, before any work is done, whether a file may be written."""

import os
from pathlib import Path

from sdrradar.errors import InputError


def writable(name: str | Path, overwrite: bool, suffixes: tuple[str, ...] = ()) -> Path:
    """The path, if writing there will work and will lose nothing unasked."""
    path = Path(name)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}. End its name with {' or '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise InputError(
            f"Cannot write {path}, as there is no folder {path.parent}. Make it first."
        )
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: it is a folder, or is protected. Choose another.")
    if path.is_file() and path.stat().st_size and not overwrite:
        raise InputError(f"{path} exists. Choose another name, or give --overwrite.")
    return path
