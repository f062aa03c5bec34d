"""SoapySDR's C interface, through ctypes.

SoapySDR's own Python binding is not on PyPI and is built for the system's Python alone. The C
interface is the same library, and loads in any virtual environment.
"""

import ctypes
from collections.abc import Mapping
from ctypes import POINTER, byref, c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from ctypes import c_long as c_microseconds
from ctypes import c_longlong as c_nanoseconds
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Any

from sdrradar.errors import RadioError

from ..libraries import find_library, how_to_install

TX, RX = 0, 1
END_BURST, HAS_TIME = 1 << 1, 1 << 2

_APT_INSTALL = "sudo apt install --no-install-recommends"
_ON_WINDOWS = "Install PothosSDR or radioconda, and put the folder of SoapySDR.dll on PATH."
_MODULE_ADVICE = (
    f"{_APT_INSTALL} soapysdr0.8-module-NAME, where NAME is lms7, uhd, bladerf, hackrf or rtlsdr"
)


class Status(IntEnum):
    """What a stream call returns in place of a count."""

    TIMEOUT = -1
    STREAM_ERROR = -2
    CORRUPTION = -3
    OVERFLOW = -4
    NOT_SUPPORTED = -5
    TIME_ERROR = -6
    UNDERFLOW = -7


class _Range(ctypes.Structure):
    _fields_ = (("minimum", c_double), ("maximum", c_double), ("step", c_double))


class _Kwargs(ctypes.Structure):
    _fields_ = (("size", c_size_t), ("keys", POINTER(c_char_p)), ("values", POINTER(c_char_p)))


_CHANNEL = (c_void_p, c_int, c_size_t)  # Device, direction, channel.
_STREAM = (c_void_p, c_void_p)  # Device, stream.
_TRANSFER = (*_STREAM, POINTER(c_void_p), c_size_t, POINTER(c_int))  # Buffers, count, flags.
_COUNT, _TIME = POINTER(c_size_t), POINTER(c_nanoseconds)

# The result type, then the argument types.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "_free": (None, c_void_p),
    "_getABIVersion": (c_char_p,),
    "_getLibVersion": (c_char_p,),
    "_listModules": (POINTER(c_char_p), _COUNT),
    "Strings_clear": (None, c_void_p, c_size_t),
    "KwargsList_clear": (None, c_void_p, c_size_t),
    "Device_lastStatus": (c_int,),
    "Device_lastError": (c_char_p,),
    "Device_enumerateStrArgs": (POINTER(_Kwargs), c_char_p, _COUNT),
    "Device_makeStrArgs": (c_void_p, c_char_p),
    "Device_unmake": (c_int, c_void_p),
    "Device_getHardwareKey": (c_void_p, c_void_p),
    "Device_getNumChannels": (c_size_t, c_void_p, c_int),
    "Device_hasHardwareTime": (c_bool, c_void_p, c_char_p),
    "Device_getHardwareTime": (c_nanoseconds, c_void_p, c_char_p),
    "Device_getFullDuplex": (c_bool, *_CHANNEL),
    "Device_setAntenna": (c_int, *_CHANNEL, c_char_p),
    "Device_getAntenna": (c_void_p, *_CHANNEL),
    "Device_hasGainMode": (c_bool, *_CHANNEL),
    "Device_setGainMode": (c_int, *_CHANNEL, c_bool),
    "Device_setGain": (c_int, *_CHANNEL, c_double),
    "Device_getGain": (c_double, *_CHANNEL),
    "Device_getGainRange": (_Range, *_CHANNEL),
    "Device_setFrequency": (c_int, *_CHANNEL, c_double, POINTER(_Kwargs)),
    "Device_getFrequency": (c_double, *_CHANNEL),
    "Device_getFrequencyRange": (POINTER(_Range), *_CHANNEL, _COUNT),
    "Device_setSampleRate": (c_int, *_CHANNEL, c_double),
    "Device_getSampleRate": (c_double, *_CHANNEL),
    "Device_getSampleRateRange": (POINTER(_Range), *_CHANNEL, _COUNT),
    "Device_setBandwidth": (c_int, *_CHANNEL, c_double),
    "Device_getBandwidthRange": (POINTER(_Range), *_CHANNEL, _COUNT),
    "Device_setupStream": (c_void_p, c_void_p, c_int, c_char_p, _COUNT, c_size_t, POINTER(_Kwargs)),
    "Device_closeStream": (c_int, *_STREAM),
    "Device_activateStream": (c_int, *_STREAM, c_int, c_nanoseconds, c_size_t),
    "Device_deactivateStream": (c_int, *_STREAM, c_int, c_nanoseconds),
    "Device_readStream": (c_int, *_TRANSFER, _TIME, c_microseconds),
    "Device_writeStream": (c_int, *_TRANSFER, c_nanoseconds, c_microseconds),
    "Device_readStreamStatus": (c_int, *_STREAM, _COUNT, POINTER(c_int), _TIME, c_microseconds),
}


@cache
def load() -> ctypes.CDLL:
    """Return the library, with no driver module loaded yet, or say what to install."""
    remedy = how_to_install(
        debian=f"Run: {_APT_INSTALL} libsoapysdr0.8",
        macos="Run: brew install soapysdr",
        windows=_ON_WINDOWS,
        other="Install your distribution's package of SoapySDR 0.8.",
    )
    path = find_library("SoapySDR")
    if not path:
        raise RadioError(f"the library SoapySDR 0.8 is not installed. {remedy}")
    try:
        library = ctypes.CDLL(path)
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, f"SoapySDR{name}")
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as error:
        raise RadioError(f"{path} is not a working SoapySDR 0.8 ({error}). {remedy}") from error
    if not library.SoapySDR_getABIVersion().startswith(b"0.8"):
        raise RadioError(f"{path} is not SoapySDR 0.8. {remedy}")
    return library


def call(name: str, *arguments: object) -> Any:
    """Call ``SoapySDRDevice_NAME``. An exception in the driver becomes an `OSError`."""
    library = load()
    result = getattr(library, f"SoapySDRDevice_{name}")(*arguments)
    if library.SoapySDRDevice_lastStatus():
        raise OSError(library.SoapySDRDevice_lastError().decode(errors="replace"))
    return result


def call_for_text(name: str, *arguments: object) -> str:
    """Like `call`, for a function that returns a string which its caller must free."""
    address = call(name, *arguments)
    text = ctypes.string_at(address).decode(errors="replace")
    load().SoapySDR_free(address)
    return text


def keywords(pairs: Mapping[str, object]) -> ctypes.Structure:
    """Return a ``SoapySDRKwargs`` whose memory belongs to Python."""
    texts = c_char_p * len(pairs)
    keys = texts(*(key.encode() for key in pairs))
    values = texts(*(str(value).encode() for value in pairs.values()))
    return _Kwargs(len(pairs), keys, values)


def describe() -> str:
    """Name the version and the driver modules that are installed, without loading any."""
    library, count = load(), c_size_t()
    paths = library.SoapySDR_listModules(byref(count))
    names = [
        Path(path.decode(errors="replace")).stem.removeprefix("lib")
        for path in paths[: count.value]
    ]
    library.SoapySDRStrings_clear(byref(paths), count)
    version = f"SoapySDR {library.SoapySDR_getLibVersion().decode()}"
    if not names:
        remedy = how_to_install(
            debian=f"Run: {_MODULE_ADVICE}",
            macos="Install your radio's, such as with: brew install soapyhackrf",
            windows=_ON_WINDOWS,
            other="Install your distribution's SoapySDR module for your radio.",
        )
        raise RadioError(f"{version} has no driver module. {remedy}")
    return f"{version} with {', '.join(names)}"


def scan() -> dict[str, str]:
    """Have every module search. Returns a description for each ``--radio`` value."""
    return find("")


def find(arguments: str) -> dict[str, str]:
    """Like `scan`, for the devices that match a ``key=value`` list."""
    count = c_size_t()
    results = call("enumerateStrArgs", arguments.encode(), byref(count))
    found = {}
    for result in results[: count.value]:
        pairs = {result.keys[i].decode(): result.values[i].decode() for i in range(result.size)}
        address = ",".join(f"{k}={pairs[k]}" for k in ("driver", "remote", "serial") if k in pairs)
        found[f"soapy:{address}"] = pairs.get("label", "")
    load().SoapySDRKwargsList_clear(results, count)
    return found
