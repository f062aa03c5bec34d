"""`sdrradar info`: describe a recording, and say where each value came from."""

import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sdrradar.cli.reading import overriding_options, reading_options, show_warnings
from sdrradar.units import format_quantity

if TYPE_CHECKING:
    from sdrradar.iq import Capture, Recording, Sourced

_SHOWN_CAPTURES = 10
_SHOWN_KEYS = 20
_BRIEF = 100
_METADATA_LABELS = {
    "core:description": "Description",
    "core:author": "Author",
    "core:hw": "Hardware",
    "core:recorder": "Recorder",
}


@click.command("info")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@reading_options
@overriding_options
def command(file: Path, as_json: bool, **reading: Any) -> None:
    """Describe the recording in FILE, and say where each value came from."""
    from sdrradar.iq import open_recording
    from sdrradar.iq.messages import printable

    with open_recording(file, **reading) as recording:
        show_warnings(recording.warnings)
        if as_json:
            click.echo(json.dumps(_summary(recording)))
            return
        for label, text in _rows(recording):
            click.echo(f"{label:<13}{printable(text)}")


def _summary(recording: "Recording") -> dict[str, Any]:
    rate, carrier = recording.sample_rate, recording.carrier
    return {
        "path": str(recording.path),
        "kind": recording.kind,
        "samples": recording.length,
        "channels": recording.channels,
        "real": recording.is_real,
        "sample_rate_hz": rate and rate.value,
        "sample_rate_origin": rate and rate.origin,
        "carrier_hz": carrier and carrier.value,
        "carrier_origin": carrier and carrier.origin,
        "duration_s": rate and recording.length / rate.value,
        "lost_samples": _lost_samples(recording),
        "captures": [
            {
                "start": capture.start,
                "length": capture.length,
                "time_index": capture.time_index,
                "carrier_hz": capture.carrier,
                "separate": capture.separate,
                "extension": capture.extension,
            }
            for capture in recording.captures
        ],
        "extension": recording.extension,
        "warnings": recording.warnings,
    }


def _rows(recording: "Recording") -> Iterator[tuple[str, str]]:
    yield "File", str(recording.path)
    yield "Format", recording.kind
    yield "Samples", str(recording.length)
    yield "Channels", str(recording.channels) + ", real" * recording.is_real
    yield "Sample rate", _sourced(recording.sample_rate, "--sample-rate")
    yield "Carrier", _sourced(recording.carrier, "--carrier")
    if recording.sample_rate:
        yield "Duration", f"{recording.length / recording.sample_rate.value:.6g} s"
    yield from _capture_rows(recording)
    for key, label in _METADATA_LABELS.items():
        if value := recording.metadata.get("global", {}).get(key):
            yield label, _brief(str(value))
    for index, (key, value) in enumerate(list(recording.extension.items())[:_SHOWN_KEYS]):
        yield (
            "" if index else "sdrradar",
            _brief(f"{key} = {json.dumps(value, ensure_ascii=False)}"),
        )


def _capture_rows(recording: "Recording") -> Iterator[tuple[str, str]]:
    captures, lost = recording.captures, _lost_samples(recording)
    yield "Captures", f"{len(captures)}" + (f", with {lost} samples lost between" if lost else "")
    if len(captures) > 1 or captures[0].start:
        yield from (("", _capture(capture)) for capture in captures[:_SHOWN_CAPTURES])
    if len(captures) > _SHOWN_CAPTURES:
        yield "", f"and {len(captures) - _SHOWN_CAPTURES} more, which --json lists"


def _capture(capture: "Capture") -> str:
    when = "separate" if capture.separate else f"time index {capture.time_index}"
    carrier = f", {_hertz(capture.carrier)}" if capture.carrier else ""
    return f"{capture.length} samples from {capture.start}, {when}{carrier}"


def _lost_samples(recording: "Recording") -> int:
    return sum(
        after.time_index - before.time_index - before.length
        for before, after in pairwise(recording.captures)
    )


def _sourced(known: "Sourced | None", option: str) -> str:
    return f"{_hertz(known.value)}, from {known.origin}" if known else f"unknown; give {option}"


def _hertz(value: float) -> str:
    return format_quantity(value, "Hz", digits=12)


def _brief(text: str) -> str:
    return text if len(text) <= _BRIEF else f"{text[:_BRIEF]}..."
