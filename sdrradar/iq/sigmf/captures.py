"""SigMF's capture segments: where each lies in the dataset, and where on the timeline."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple

from sdrradar.iq.interface import Capture, OpenRequest
from sdrradar.iq.sigmf.metadata import count, frequency
from sdrradar.iq.sigmf.names import SEPARATE, unprefixed
from sdrradar.iq.storage import Joined, Piece, Storage

_CLOCK_JITTER = 0.05
"""How far, in seconds, a host's time stamps may stray from the sample clock with nothing lost. It
allows for the driver's buffers and the host's scheduling."""

_WHOLE_SECOND_JITTER = 1.0
"""The same for time stamps with no fraction, which may have been rounded by up to a second."""


class Segment(NamedTuple):
    """An entry of "captures", with its first sample counted from the start of the dataset."""

    start: int
    fields: dict[str, Any]


def segments_of(request: OpenRequest, document: dict[str, Any]) -> list[Segment]:
    """Return a document's segments in order, of which there is at least one.

    A core:offset that its indices turn out not to count from is removed from the document.
    """
    segments, following = [], 0
    for fields in document["captures"] or [{}]:
        # SDRangel gives each segment's length in place of its start.
        start = count(request, fields, "core:sample_start", following)
        following = start + count(request, fields, "core:length")
        segments.append(Segment(start, fields))
    segments.sort(key=lambda segment: segment.start)
    # Some writers count from core:offset, as the standard says, and some from 0.
    offset = count(request, document["global"], "core:offset")
    if 0 < offset <= segments[0].start:
        return [Segment(start - offset, fields) for start, fields in segments]
    document["global"].pop("core:offset", None)
    return segments


def without_headers(
    request: OpenRequest, dataset: Storage, segments: list[Segment], stride: int
) -> Storage:
    """Cut the core:header_bytes out of a dataset that has `stride` bytes to a sample."""
    pieces, position, skipped = [], 0, 0
    for start, fields in segments:
        if header := count(request, fields, "core:header_bytes"):
            end = min(start * stride + skipped, dataset.size)
            pieces.append(Piece(dataset, position, end - position))
            position, skipped = min(end + header, dataset.size), skipped + header
    if not pieces:
        return dataset
    return Joined([*pieces, Piece(dataset, position, dataset.size - position)])


def captures_of(
    request: OpenRequest,
    segments: list[Segment],
    length: int,
    *,
    sample_rate: float | None,
    carrier: float | None,
    with_extension: bool,
) -> tuple[Capture, ...]:
    """Lay the segments that hold samples on one timeline, merging those that run on unchanged.

    Args:
        length: The number of samples in the dataset.
        carrier: In Hz, for the segments that state none.
        with_extension: Whether the sdrradar keys are of a version that can be understood.
    """
    if segments[-1].start > length:
        request.warn(f"the metadata describes captures past the {length} samples that are there.")
    filled = _filled(segments, length) or [Segment(0, segments[0].fields)]
    ends = [*(segment.start for segment in filled[1:]), length]
    captures: list[Capture] = []
    timeline = _timeline(request, filled, sample_rate)
    for (start, fields), end, (time_index, separate) in zip(filled, ends, timeline, strict=True):
        tuned = frequency(request, fields, "core:frequency")
        tuned = carrier if tuned is None else tuned if tuned > 0 else None
        extension = unprefixed(fields) if with_extension else {}
        separate |= extension.pop(SEPARATE, False) is True
        if captures and not separate:
            last = captures[-1]
            runs_on = time_index == last.time_index + last.length
            if runs_on and (tuned, extension) == (last.carrier, last.extension):
                start, time_index, separate = last.start, last.time_index, last.separate
                captures.pop()
        captures.append(Capture(start, end - start, time_index, tuned, separate, extension))
    return tuple(captures)


def _filled(segments: list[Segment], length: int) -> list[Segment]:
    """Keep the segments that hold a sample. Of those that start together, the last one counts."""
    return list({each.start: each for each in segments if each.start < length}.values())


def _timeline(
    request: OpenRequest, segments: list[Segment], sample_rate: float | None
) -> Iterator[tuple[int, bool]]:
    """Yield each segment's time index, and whether the time since the one before is unknown."""
    time_index = segments[0].start
    counter = count(request, segments[0].fields, "core:global_index", time_index)
    yield time_index, False
    for before, segment in pairwise(segments):
        elapsed = segment.start - before.start
        expected = counter + elapsed
        counter = count(request, segment.fields, "core:global_index", expected)
        time_index += elapsed + max(0, counter - expected)
        if "core:global_index" in segment.fields:
            yield time_index, counter < expected
        else:
            yield time_index, bool(sample_rate and _paused(before, segment, elapsed / sample_rate))


def _paused(before: Segment, after: Segment, duration: float) -> bool:
    """Whether two time stamps lie further apart than the `duration` recorded between them."""
    try:
        first, second = (datetime.fromisoformat(s.fields["core:datetime"]) for s in (before, after))
        excess = (second - first).total_seconds() - duration
    except (KeyError, TypeError, ValueError):
        return False
    return excess > (
        _CLOCK_JITTER if first.microsecond or second.microsecond else _WHOLE_SECOND_JITTER
    )
