"""WAV and RF64 files. Each pair of tracks is I and Q, unless the tracks are real sound."""

import re
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np

from sdrradar.iq.datatype import Datatype
from sdrradar.iq.file_names import named_value, unexplained_frequency
from sdrradar.iq.formats import riff
from sdrradar.iq.interface import OpenRequest, ParsedFile, Sourced
from sdrradar.iq.interleaved import Interleaved
from sdrradar.iq.storage import Storage

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_KINDS = {
    (_PCM, 8): "u",
    (_PCM, 16): "i",
    (_PCM, 24): "i",
    (_PCM, 32): "i",
    (_FLOAT, 32): "f",
    (_FLOAT, 64): "f",
}

_HIGHEST_AUDIO_RATE = 192_000
"""In Hz. A faster file comes from a radio, whatever its tracks look like."""

_COMPARED_SAMPLES, _COMPARED_PLACES = 2**12, 9
"""Two tracks are compared over so many samples, at so many places through the file."""

_LEAST_COMPARED = 64
"""Fewer samples could agree by chance."""

_SAME_TRACKS = 0.02
"""The power of two tracks' difference over that of one, under which they are one microphone. I and
Q differ by 2, or by this little only within 0.1 rad of one phase and with no noise to speak of."""

_NAME_ROUNDING = 1e3
"""In Hz. Some recorders name a file by its carrier in whole kilohertz."""

_SIGNED_LIMIT = 2**31
"""The auxi chunk has 32 bits for the carrier. From here up, recorders wrap it or saturate."""


def recognises(path: Path, head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def read(request: OpenRequest) -> ParsedFile:
    chunks, samples = riff.walk(request, request.open())
    number, tracks, rate = _encoding(request, chunks.get(b"fmt ", b""))
    if "--sample-rate" not in request.overridden:
        _check_rate(request, rate)
    is_real = bool(request.real or tracks % 2)
    if request.real is None and tracks == 2 and rate <= _HIGHEST_AUDIO_RATE:
        is_real = _is_one_sound(request, samples, number)
    datatype = replace(number, is_complex=not is_real)
    return ParsedFile(
        f"WAV, {datatype}",
        Interleaved(request, samples, datatype, tracks if is_real else tracks // 2),
        sample_rate=Sourced(float(rate), "the header") if rate else None,
        carrier=_carrier(request, chunks.get(b"auxi", b"")),
        is_real=is_real,
        channel_advice=""
        if is_real
        else "If each track is a channel, and not I or Q, give --real.",
    )


def _is_one_sound(request: OpenRequest, samples: Storage, number: Datatype) -> bool:
    """Whether two tracks cannot be I and Q, as one is silent or both are the same."""
    signal = Interleaved(request, samples, replace(number, is_complex=True))
    blocks = np.empty((_COMPARED_PLACES, min(signal.length, _COMPARED_SAMPLES)), np.complex64)
    if signal.length < _LEAST_COMPARED:
        return False
    starts = np.linspace(0, signal.length - blocks.shape[1], len(blocks)).astype(int)
    for start, block in zip(starts.tolist(), blocks, strict=True):
        signal.read(0, start, block)
    pairs = np.where(np.isfinite(blocks), blocks, 0).astype(complex)
    # Steps from sample to sample leave out each track's own offset and hum.
    steps = np.diff(pairs)
    if pairs.real.any() != pairs.imag.any():
        sign = f"its track {int(pairs.real.any())} is silent"
    elif np.var(steps.real - steps.imag) < _SAME_TRACKS * np.var(steps.real):
        sign = "its two tracks are the same"
    else:
        return False
    request.warn(f"{sign}, so it is read as real sound. If it is I and Q, give --no-real.")
    return True


def _encoding(request: OpenRequest, chunk: bytes) -> tuple[Datatype, int, int]:
    """Return the type of one number, the number of tracks, and the rate in Hz."""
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
    return Datatype(False, kind, bits), tracks, rate


def _check_rate(request: OpenRequest, rate: int) -> None:
    """Audio programs put an audio rate in the header, leaving the true one to the name."""
    named = named_value(request, "rate")
    mentioned = named.value if named else unexplained_frequency(request.path.name)
    if rate and mentioned and mentioned != rate:
        request.warn(
            f"its header gives a rate of {rate} Hz, but its name mentions {mentioned:.0f} Hz. "
            "--sample-rate overrides the header."
        )


def _carrier(request: OpenRequest, chunk: bytes) -> Sourced | None:
    """The frequency in an auxi chunk, unless the file's name has one that the chunk cannot hold."""
    text = chunk.replace(b"\0", b"")
    if is_xml := b"<?xml" in text[:16] or b"<SDR" in text[:16]:
        # SDR Console writes XML in UTF-16.
        match = re.search(rb'RadioCenterFreq="(\d{1,12})"', text)
        stated = int(match[1]) if match else 0
    else:
        # SpectraVue, HDSDR and SDR# write the frequency after two 16-byte time stamps.
        stated = int.from_bytes(chunk[32:36], "little") if len(chunk) >= 36 else 0
    if not stated or "--carrier" in request.overridden:
        return None
    carrier, named = Sourced(float(stated), "the auxi chunk"), named_value(request, "carrier")
    if named and abs(named.value - stated) > _NAME_ROUNDING:
        carrier = named if named.value >= _SIGNED_LIMIT and not is_xml else carrier
        request.warn(
            f"its header gives a carrier of {stated} Hz, and its name {named.value:.0f} Hz. "
            f"That of {carrier.origin} is used, unless you give --carrier."
        )
    return carrier
