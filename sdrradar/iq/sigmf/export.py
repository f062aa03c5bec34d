"""The SigMF metadata for a converted recording: the keys that still apply, in standard form."""

import math
from bisect import bisect_right
from datetime import UTC, datetime
from typing import Any

from sdrradar.iq.datatype import CF32
from sdrradar.iq.interface import Capture
from sdrradar.iq.messages import listed
from sdrradar.iq.recording import Recording
from sdrradar.iq.sigmf.names import (
    DECLARATION,
    NAMESPACE,
    SEPARATE,
    SIGMF_VERSION,
    prefixed,
)

_Fields = dict[str, Any]

# These describe the old dataset's bytes, or are stated afresh.
_STALE_GLOBAL = {
    *("core:dataset", "core:metadata_only", "core:num_channels", "core:offset", "core:sha512"),
    *("core:trailing_bytes", "core:sample_rate", "core:frequency", "core:extensions"),
}
_STALE_CAPTURE = {
    *("core:header_bytes", "core:length", "core:frequency", "core:global_index"),
    "core:sample_rate",
}
_COUNTS = ("core:sample_start", "core:sample_count")


def document_for(recording: Recording) -> tuple[_Fields, list[str]]:
    """Return the metadata for one channel written as cf32, and warnings about what it lacks."""
    dropped: set[str] = set()
    old_global = recording.metadata.get("global", {})
    fields = _without(old_global, _STALE_GLOBAL)
    fields |= {"core:datatype": str(CF32), "core:version": SIGMF_VERSION}
    if recording.sample_rate:
        fields["core:sample_rate"] = recording.sample_rate.value
    captures, annotations = _captures(recording, dropped), _annotations(recording, dropped)
    if extensions := _extensions(old_global, [fields, *captures, *annotations]):
        fields["core:extensions"] = extensions

    warnings = []
    if dropped:
        warnings.append(f"Metadata that is not valid was left out: {listed(sorted(dropped))}.")
    if not recording.sample_rate:
        warnings.append(
            "The sample rate is unknown, so it was left out. --sample-rate supplies it."
        )
    document = {"global": fields, "captures": captures, "annotations": annotations}
    return recording.metadata | document, warnings


def _without(fields: _Fields, keys: set[str]) -> _Fields:
    return {key: value for key, value in fields.items() if key not in keys and value is not None}


def _captures(recording: Recording, dropped: set[str]) -> list[_Fields]:
    """Restate the captures, along with the segments that were merged into them."""
    starts = [capture.start for capture in recording.captures]
    old = {fields["core:sample_start"]: fields for fields in recording.metadata.get("captures", [])}
    merged = (start for start in old if starts[0] <= start < recording.length)
    # The receiver's own count is kept, though the timeline starts from the first capture.
    counter = _whole(old.get(starts[0], {}).get("core:global_index"))
    origin = 0 if counter is None else counter - starts[0]
    captures = []
    for start in sorted({*starts, *merged}):
        capture = recording.captures[bisect_right(starts, start) - 1]
        fields = _without(old.get(start, {}), _STALE_CAPTURE) | _position_fields(
            capture, start, origin
        )
        if "core:datetime" in fields:
            fields["core:datetime"] = _timestamp(fields["core:datetime"])
            if fields["core:datetime"] is None:
                dropped.add("core:datetime")
                del fields["core:datetime"]
        captures.append(fields)
    return captures


def _position_fields(capture: Capture, start: int, origin: int) -> _Fields:
    time_index = origin + capture.time_index + start - capture.start
    fields: _Fields = {"core:sample_start": start, "core:global_index": time_index}
    if capture.carrier:
        fields["core:frequency"] = capture.carrier
    if capture.separate and start == capture.start:
        fields |= prefixed({SEPARATE: True})
    return fields


def _timestamp(value: Any) -> str | None:
    try:
        moment = datetime.fromisoformat(value)
        if value.endswith("Z") and "T" in value:
            return str(value)
        # SigMF's times are all UTC, so one without a zone is taken to be.
        moment = moment.replace(tzinfo=moment.tzinfo or UTC)
        return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")
    except (OverflowError, TypeError, ValueError):
        return None


def _annotations(recording: Recording, dropped: set[str]) -> list[_Fields]:
    old = recording.metadata.get("annotations") or []
    offset = _whole(recording.metadata.get("global", {}).get("core:offset")) or 0
    annotations = []
    for annotation in old if isinstance(old, list) else [old]:
        fields = _without(annotation, set()) if isinstance(annotation, dict) else {}
        counts = {key: _whole(fields[key]) for key in _COUNTS if key in fields}
        start = counts.get("core:sample_start")
        if start is None or start < offset or None in counts.values():
            dropped.add("an annotation with no place in the samples")
        else:
            annotations.append(fields | counts | {"core:sample_start": start - offset})
    return sorted(annotations, key=lambda fields: fields["core:sample_start"])


def _whole(value: Any) -> int | None:
    is_whole = type(value) in (int, float) and 0 <= value < math.inf and value == int(value)
    return int(value) if is_whole else None


def _extensions(old_global: _Fields, objects: list[_Fields]) -> list[_Fields]:
    """Declare each namespace in use, at the version that it was declared with, if it was."""
    old = old_global.get("core:extensions")
    versions = {NAMESPACE: DECLARATION["version"]}
    for each in old if isinstance(old, list) else []:
        if isinstance(each, dict) and each.get("version"):
            versions[str(each.get("name"))] = str(each["version"])
    used = {key.partition(":")[0] for fields in objects for key in fields if ":" in key} - {"core"}
    return [
        {"name": name, "version": versions.get(name, "0.0.0"), "optional": True}
        for name in sorted(used)
    ]
