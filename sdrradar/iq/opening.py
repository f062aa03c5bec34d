"""Opening a file: detecting its format, and deciding its sample rate and carrier."""

import math
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Literal, Protocol

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.errors import InputError
from sdrradar.iq.file_names import named_value
from sdrradar.iq.formats import blue, gnuradio, mat5, mat73, npy, npz, raw, unsupported, wav
from sdrradar.iq.interface import Capture, OpenRequest, ParsedFile, SampleReader, Sourced
from sdrradar.iq.interleaved import CHANNEL_LIMIT
from sdrradar.iq.recording import Recording
from sdrradar.iq.sigmf import archive as sigmf_archive
from sdrradar.iq.sigmf import collection as sigmf_collection
from sdrradar.iq.sigmf import reader as sigmf_pair
from sdrradar.iq.storage import File, read_bytes


class _Format(Protocol):
    def recognises(self, path: Path, head: bytes) -> bool: ...

    def read(self, request: OpenRequest) -> ParsedFile: ...


_FORMATS: tuple[_Format, ...] = (
    sigmf_collection,
    sigmf_pair,
    sigmf_archive,
    wav,
    npy,
    npz,
    mat5,
    mat73,
    blue,
    gnuradio,
)

_HEAD_BYTES = 512
"""Read to detect the format. The furthest signature is tar's, at byte 257."""

_INSPECTED_SAMPLES = 2**14
"""Checked at each end of a file. A wrong sample type shows at once, so a few suffice, and opening
takes no longer for a long file."""

_QUICKLY_READ_BYTES = 2**24
"""The check is skipped if it would decompress or scan more than this, which would delay opening."""

_FAR_BEYOND_FULL_SCALE = 10.0
"""20 dB over full scale. Filtering can overshoot 1 a little, but larger values point to unscaled
integers or a wrong sample type."""


def open_recording(
    path: str | Path,
    *,
    format: str | None = None,
    channel: int = 0,
    variable: str | None = None,
    swap_iq: bool = False,
    sample_rate: float | None = None,
    carrier: float | None = None,
    channels: int | None = None,
    pulses: Literal["rows", "columns"] | None = None,
    real: bool | None = None,
) -> Recording:
    """Open a file of samples.

    Args:
        path: The file. SigMF also opens by its base name.
        format: A raw file's sample type, such as "cs16". A file that states its own ignores it.
        channel: The channel to read, counted from 0.
        variable: The array to read from a file of several, or the recording from a SigMF
            archive or collection.
        swap_iq: Exchange I and Q, which mirrors the spectrum.
        sample_rate: In Hz, in place of what the file says.
        carrier: In Hz, in place of what the file says.
        channels: How many are interleaved in a raw file, or lie along one axis of an array.
        pulses: A matrix holds consecutive periods, one in each of its "rows" or "columns".
        real: Whether tracks or numbers that could be I and Q are real samples instead. By
            default they are I and Q, unless they are two copies of one sound.

    Raises:
        MissingOptionError: The file needs `format` or `variable`.
        InputError: The file or an argument cannot be used.
    """
    given_rate, given_carrier = _given(sample_rate, "--sample-rate"), _given(carrier, "--carrier")
    overridden = {given.origin for given in (given_rate, given_carrier) if given}
    if channels is not None and not 1 <= channels <= CHANNEL_LIMIT:
        raise InputError(f"--channels is {channels}. Give a number from 1 to {CHANNEL_LIMIT}.")
    if pulses not in (None, "rows", "columns"):
        raise InputError(f"--pulses is {pulses!r:.40}. Give rows or columns.")
    with ExitStack() as resources:
        request = OpenRequest(
            Path(path), format, variable, channel, channels, pulses, real, overridden, resources
        )
        try:
            contents = _read(request)
            _check_channels(request, contents)
            if contents.first_read_size <= _QUICKLY_READ_BYTES:
                _inspect(request, contents.signal)
            if real and not contents.is_real:
                contents = replace(contents, is_real=_lacks_q(request, contents.signal))
        except OSError as error:
            raise InputError(
                f"Cannot read {error.filename or path}: {error.strerror}. Check the path."
            ) from error
        contents = _settle(request, contents, given_rate, given_carrier)
        request.resources = resources.pop_all()
        return Recording(request, contents, swap_iq)


def _given(value: float | None, option: str) -> Sourced | None:
    if value is not None and not 0 < value < math.inf:
        raise InputError(f"{option} is {value:g}. Give a positive frequency.")
    return None if value is None else Sourced(float(value), option)


def _read(request: OpenRequest) -> ParsedFile:
    path, head = request.path, b""
    if path.exists() and not path.is_dir():
        with closing(File(path)) as file:
            head = read_bytes(file, 0, _HEAD_BYTES)
    if reader := next((each for each in _FORMATS if each.recognises(path, head)), None):
        contents = reader.read(request)
        if request.format is not None:
            request.warn(f"--format is ignored, as the file states its type: {contents.kind}.")
    elif path.exists():
        unsupported.refuse(path, head)
        contents = raw.read(request)
    else:
        raise InputError(f"{path} does not exist. Check the path.")
    # A recorder that was stopped at once leaves metadata that is still worth showing.
    if not contents.signal.length and not contents.metadata:
        raise request.error("it holds no samples. Check that it was recorded and copied in full.")
    return contents


def _check_channels(request: OpenRequest, contents: ParsedFile) -> None:
    count, advice = contents.signal.channels, contents.channel_advice
    has = "one channel" if count == 1 else f"{count} channels"
    if not 0 <= request.channel < count:
        valid = "0" if count == 1 else f"from 0 to {count - 1}"
        remedy = advice or f"Give --channel {valid}."
        raise request.error(
            f"it is read as {has}, so it has no channel {request.channel}. {remedy}"
        )
    if request.channels not in (None, count):
        request.warn(f"--channels is ignored, as the file has {has}. {advice}".strip())


def _ends(signal: SampleReader, channel: int) -> Samples:
    """``[first or last, sample]``: a few samples from each end of a channel."""
    ends = np.empty((2, min(signal.length, _INSPECTED_SAMPLES)), np.complex64)
    signal.read(channel, 0, ends[0])
    signal.read(channel, signal.length - ends.shape[1], ends[1])
    return ends


def _lacks_q(request: OpenRequest, signal: SampleReader) -> bool:
    """Whether complex numbers hold real samples, as `convert` writes them."""
    with np.errstate(invalid="ignore"):  # A signalling NaN.
        has_q = _ends(signal, request.channel).imag.any()
    if has_q:
        request.warn("--real is ignored, as its samples have both I and Q.")
    return not has_q


def _inspect(request: OpenRequest, signal: SampleReader) -> None:
    """Warn if either end of the signal has non-finite values, or values far over full scale."""
    numbers = _ends(signal, request.channel).view(np.float32)
    finite = np.isfinite(numbers)
    if not finite.all():
        request.warn("some samples are NaN or infinite. Check the sample type.")
    peak = np.abs(numbers[finite]).max(initial=0)
    if peak > _FAR_BEYOND_FULL_SCALE:
        request.warn(f"samples reach {peak:.3g}, where full scale is 1. They are not rescaled.")


def _settle(
    request: OpenRequest,
    contents: ParsedFile,
    given_rate: Sourced | None,
    given_carrier: Sourced | None,
) -> ParsedFile:
    """Take the rate and carrier from the options, or else the file's contents, or else its name."""
    rate = given_rate or contents.sample_rate or named_value(request, "rate")
    carrier = given_carrier or contents.carrier or named_value(request, "carrier")
    captures = contents.captures or (Capture(0, contents.signal.length, 0),)
    if given_carrier and len(tunings := {each.carrier for each in captures} - {None}) > 1:
        request.warn(f"--carrier replaces all {len(tunings)} frequencies that it was tuned to.")
    if carrier and (given_carrier or not any(capture.carrier for capture in captures)):
        captures = tuple(
            Capture(
                old.start, old.length, old.time_index, carrier.value, old.separate, old.extension
            )
            for old in captures
        )
    return replace(contents, sample_rate=rate, carrier=carrier, captures=captures)
