"""Finding a radio's C library on any system, and saying how to install it there."""

import os
import shutil
import sys
from collections.abc import Iterator
from ctypes import util
from pathlib import Path


def find_library(name: str) -> str | None:
    """What `ctypes.CDLL` loads for a library's bare name, such as "iio", if it is installed."""
    names = (f"{name}.dll", f"lib{name}.dll") if _system() == "win32" else (name,)
    found = next(filter(None, map(util.find_library, names)), None)
    return found or next(map(str, _outside_the_search(name)), None)


def _outside_the_search(name: str) -> Iterator[Path]:
    """The library in the folders of installers that the system's own search may pass over."""
    prefix = Path(sys.base_prefix)  # That of Conda, which has packages of both libraries.
    if _system() == "win32":
        pothos = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "PothosSDR/bin")
        folders, files = [prefix / "Library/bin", pothos], [f"{name}.dll", f"lib{name}.dll"]
    elif _system() == "darwin":
        homebrew, macports = Path("/opt/homebrew/lib"), Path("/opt/local/lib")
        folders, files = [prefix / "lib", homebrew, macports], [f"lib{name}.dylib"]
    else:
        folders, files = [prefix / "lib"], [f"lib{name}.so"]
    paths = (folder / file for folder in folders for file in files)
    return (path.resolve() for path in paths if path.is_file())


def how_to_install(*, debian: str, macos: str, windows: str, other: str) -> str:
    """The one of these sentences that suits this computer."""
    by_system = {"win32": windows, "darwin": macos}
    return by_system.get(_system()) or (debian if shutil.which("apt") else other)


def _system() -> str:
    return sys.platform
