"""X-Midas BLUE files of type 1000: a 512-byte header, then one run of samples."""

import math
import struct
from pathlib import Path

from sdrradar.iq.datatype import Datatype
from sdrradar.iq.interface import OpenRequest, ParsedFile, Sourced
from sdrradar.iq.interleaved import Interleaved
from sdrradar.iq.messages import quoted
from sdrradar.iq.storage import byte_range, read_bytes

_HEADER_BYTES = 512
_DAMAGED = "its X-Midas BLUE header is damaged. Get a fresh copy."
_BYTE_ORDERS = {b"EEEI": "<", b"IEEE": ">"}
_NUMBERS = {"B": ("i", 8), "I": ("i", 16), "L": ("i", 32), "F": ("f", 32), "D": ("f", 64)}
_TIME_UNITS = (0, 1)
"""The codes for "not stated" and for seconds."""


def recognises(path: Path, head: bytes) -> bool:
    return head.startswith(b"BLUE")


def read(request: OpenRequest) -> ParsedFile:
    file = request.open()
    header = read_bytes(file, 0, _HEADER_BYTES)
    order, data_order = _BYTE_ORDERS.get(header[4:8]), _BYTE_ORDERS.get(header[8:12])
    if len(header) < _HEADER_BYTES or not order or not data_order:
        raise request.error(_DAMAGED)
    detached, start, size, file_type, code = struct.unpack_from(f"{order}i16xddi2s", header, 12)
    interval, units = struct.unpack_from(f"{order}di", header, 264)
    mode, number = code.decode("latin-1")
    if detached or file_type // 1000 != 1 or mode not in "CS" or number not in _NUMBERS:
        raise request.error(
            f"this X-Midas BLUE file ({'detached, ' if detached else ''}type {file_type}, format "
            f"{quoted(mode + number)}) is not supported. Save it as type 1000, format CF or CI."
        )
    if not (start.is_integer() and size.is_integer() and start >= _HEADER_BYTES and size >= 0):
        raise request.error(_DAMAGED)

    samples = byte_range(file, int(start), int(size))
    if samples.size < size:
        request.warn(f"it is cut short, at {samples.size} of {size:.0f} bytes of samples.")
    datatype = Datatype(mode == "C", *_NUMBERS[number], big_endian=data_order == ">")
    is_timed = units in _TIME_UNITS and interval > 0 and 0 < 1 / interval < math.inf
    # The header holds the interval, whose reciprocal is off in the last digit.
    rate = Sourced(float(f"{1 / interval:.15g}"), "the header") if is_timed else None
    signal = Interleaved(request, samples, datatype)
    return ParsedFile(f"X-Midas BLUE, {datatype}", signal, rate, is_real=not datatype.is_complex)
