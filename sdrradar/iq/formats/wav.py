"""WAV and RF64 files. Each pair of audio channels is I and Q."""

import re
import struct
from pathlib import Path

from sdrradar.iq.datatype import Datatype
from sdrradar.iq.file_names import named_value, unexplained_frequency
from sdrradar.iq.formats import riff
from sdrradar.iq.interface import OpenRequest, ParsedFile, Sourced
from sdrradar.iq.interleaved import Interleaved

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_KINDS = {
    (_PCM, 8): "u",
    (_PCM, 16): "i",
    (_PCM, 24): "i",
    (_PCM, 32): "i",
    (_FLOAT, 32): "f",
    (_FLOAT, 64): "f",
}


def recognises(path: Path, head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def read(request: OpenRequest) -> ParsedFile:
    chunks, samples = riff.walk(request, request.open())
    datatype, channels, rate = _encoding(request, chunks.get(b"fmt ", b""))
    if "--sample-rate" not in request.overridden:
        _check_rate(request, rate)
    carrier = _carrier(chunks.get(b"auxi", b""))
    return ParsedFile(
        f"WAV, {datatype}",
        Interleaved(request, samples, datatype, channels),
        sample_rate=Sourced(float(rate), "the header") if rate else None,
        carrier=Sourced(float(carrier), "the auxi chunk") if carrier else None,
    )


def _encoding(request: OpenRequest, chunk: bytes) -> tuple[Datatype, int, int]:
    """Return the sample type, the number of channels of that type, and the rate in Hz."""
    if len(chunk) < 16:
        raise request.error("its WAV header is damaged or cut short. Get a fresh copy.")
    code, tracks, rate, _, frame_bytes, used_bits = struct.unpack_from("<HHIIHH", chunk)
    if code == _EXTENSIBLE:
        code = int.from_bytes(chunk[24:26], "little")
    # A converter of 12 bits fills the top of 16.
    bits = used_bits + -used_bits % 8
    kind = _KINDS.get((code, bits))
    if kind is None:
        raise request.error(
            f"WAV encoding {code:#06x} with {used_bits} bits is not supported. "
            "Convert it to PCM or float."
        )
    if frame_bytes != tracks * bits // 8:
        raise request.error(
            f"its WAV header puts {tracks} channels of {bits} bits in {frame_bytes} bytes. "
            "Repair it with an audio tool."
        )
    is_complex = tracks % 2 == 0
    return Datatype(is_complex, kind, bits), tracks // 2 if is_complex else tracks, rate


def _check_rate(request: OpenRequest, rate: int) -> None:
    """Audio programs put an audio rate in the header, leaving the true one to the name."""
    named = named_value(request, "rate")
    mentioned = named.value if named else unexplained_frequency(request.path.name)
    if rate and mentioned and mentioned != rate:
        request.warn(
            f"its header gives a rate of {rate} Hz, but its name mentions {mentioned:.0f} Hz. "
            "--sample-rate overrides the header."
        )


def _carrier(chunk: bytes) -> int:
    """Return the frequency in an auxi chunk in Hz, or 0."""
    text = chunk.replace(b"\0", b"")
    if b"<?xml" in text[:16] or b"<SDR" in text[:16]:
        # SDR Console writes XML in UTF-16.
        match = re.search(rb'RadioCenterFreq="(\d{1,12})"', text)
        return int(match[1]) if match else 0
    # SpectraVue, HDSDR and SDR# write the frequency after two 16-byte time stamps.
    return int.from_bytes(chunk[32:36], "little") if len(chunk) >= 36 else 0
