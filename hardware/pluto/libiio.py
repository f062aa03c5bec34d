"""Loads libiio and pyadi-iio, and reads and writes the attributes of an IIO channel."""

import ctypes.util
import errno
import importlib
import importlib.util
import re
import shlex
import subprocess
import sys
from contextlib import suppress
from functools import cache
from types import ModuleType
from typing import Any

from sdrradar.errors import RadioError

from ..libraries import find_library, how_to_install
from ..link import Limits

_PYTHON = (subprocess.list2cmdline if sys.platform == "win32" else shlex.join)([sys.executable])
_PIP_INSTALL = f'{_PYTHON} -m pip install pyadi-iio "pylibiio>=0.25,<1"'
_RELEASES = "github.com/analogdevicesinc/libiio/releases"
_VERSION_0 = "libiio.so.0"

_LACKING = (errno.ENOENT, errno.ENOSYS, errno.EOPNOTSUPP, 38, 95)
"""The radio runs Linux, and sends its own numbers for the last two errors to any system."""


@cache
def load() -> tuple[ModuleType, ModuleType]:
    """Return the `iio` and `adi` modules, or raise a `RadioError` that says what to install."""
    library, remedies = find_library("iio"), []
    if not library:
        remedies.append(f"the library libiio. {_install_library()}")
    if not all(importlib.util.find_spec(name) for name in ("iio", "adi")):
        remedies.append(f"the Python package pyadi-iio. Run: {_PIP_INSTALL}")
    if remedies or not library:
        raise RadioError("a Pluto needs " + "\nIt also needs ".join(remedies))
    try:
        iio, adi = _import_binding(_version_0_of(library)), importlib.import_module("adi")
    except (ImportError, AttributeError, OSError) as error:
        raise RadioError(
            f"pylibiio cannot load {library} ({error}). A Pluto needs version 0.x of both. "
            f"If libiio is 0.x, run: {_PIP_INSTALL}"
        ) from error
    if iio.version[0] != 0:
        raise RadioError(
            f"a Pluto needs libiio 0.x, and {library} is 1.x. "
            f"Install libiio 0.x in its place, and run: {_PIP_INSTALL}"
        )
    return iio, adi


def _install_library() -> str:
    return how_to_install(
        debian="Run: sudo apt install libiio0",
        macos=f"Install a 0.x package for macOS from {_RELEASES}.",
        windows=f"Run a 0.x installer from {_RELEASES}, and for USB the Pluto's driver installer.",
        other="Install your distribution's package of libiio 0.x.",
    )


def _version_0_of(library: str) -> str:
    """Linux can hold both versions of libiio, and a search by name finds the newer."""
    if not re.search(r"\.so\.[1-9]", library):
        return library
    try:
        ctypes.CDLL(_VERSION_0)
    except OSError as error:
        raise RadioError(
            f"a Pluto needs libiio 0.x, and only {library} is installed. The two can stand side "
            f"by side. {_install_library()}"
        ) from error
    return _VERSION_0


def _import_binding(library: str) -> ModuleType:
    """Import pylibiio over the given library. It has no option for that, and searches by name."""
    search = ctypes.util.find_library
    ctypes.util.find_library = lambda name: (
        library if name in ("iio", "libiio.dll") else search(name)
    )
    try:
        return importlib.import_module("iio")
    finally:
        ctypes.util.find_library = search


def describe() -> str:
    """Name the versions that are installed."""
    iio, adi = load()
    return f"libiio {iio.version[0]}.{iio.version[1]}, pyadi-iio {adi.__version__}"


def scan() -> dict[str, str]:
    """Search USB and the local network. Returns a description for each ``--radio`` value."""
    iio, _ = load()
    return {
        f"pluto:{uri}": description
        for uri, description in iio.scan_contexts().items()
        if re.search("pluto|ad936", description, re.IGNORECASE)
    }


class IfSupported:
    """A context that suppresses errors which mean that the firmware lacks a feature, and `errors`.

    Made with `contextmanager`, it would leave a reference cycle on Python 3.12 and later, and
    that would hold the radio open until the next garbage collection.
    """

    def __init__(self, *errors: int) -> None:
        self._errors = (*_LACKING, *errors)

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        return isinstance(error, OSError) and error.errno in self._errors


class Attributes:
    """The attributes of one channel, which may lack any of them or be absent itself.

    They are looked up once: pyadi-iio's own properties make dozens of library calls each time,
    which is too slow for muting.
    """

    def __init__(self, device: Any, channel: str, *, output: bool) -> None:
        self._channel = device.find_channel(channel, output)  # Keeps the context alive.
        self._attributes = self._channel.attrs if self._channel else {}

    def read(self, name: str) -> float:
        """Return the number in a value such as ``-10.000000 dB``."""
        return float(self._attribute(name).value.split()[0])

    def write(self, name: str, value: float | str) -> None:
        self._attribute(name).value = str(value)

    def write_if_present(self, name: str, value: float | str) -> None:
        with IfSupported():
            self.write(name, value)

    def limits(self, name: str, otherwise: Limits) -> Limits:
        """Return the range that the radio states for an attribute as ``[low step high]``."""
        with IfSupported(errno.EINVAL), suppress(ValueError):
            low, _, high = self._attribute(f"{name}_available").value.strip("[] \n").split()
            return Limits(float(low), float(high))
        return otherwise

    def _attribute(self, name: str) -> Any:
        if name not in self._attributes:
            raise OSError(errno.ENOENT, f"it has no {name} attribute")
        return self._attributes[name]
