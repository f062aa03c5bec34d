"""Rewriting a recording as SigMF or bare .cf32, a block at a time."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from io import FileIO
from pathlib import Path

import numpy as np

from sdrradar.errors import InputError
from sdrradar.iq.atomic_write import atomic_files, reporting_failure, write_all
from sdrradar.iq.datatype import CF32
from sdrradar.iq.formats import raw
from sdrradar.iq.recording import Recording
from sdrradar.iq.sigmf.export import document_for
from sdrradar.iq.sigmf.metadata import SIZE_LIMIT
from sdrradar.iq.sigmf.names import pair_of

_BLOCK_SAMPLES = 2**18
"""2 MiB of cf32: enough to make the cost of each call negligible, while memory stays flat."""

_OTHER_SUFFIXES = {
    *(".wav", ".npy", ".npz", ".mat", ".h5", ".csv"),
    *(".bin", ".dat", ".iq", ".raw", ".gz", ".xz", ".zip"),
}
"""An output with one of these suffixes is refused, as the user expects a format that is not
written."""


@dataclass(frozen=True)
class Conversion:
    """The files that were written, and what the user should know about them."""

    paths: tuple[Path, ...]
    warnings: tuple[str, ...]


def convert(
    recording: Recording,
    output: Path,
    *,
    overwrite: bool = False,
    progress: Callable[[int], object] = lambda count: None,
) -> Conversion:
    """Write a recording's channel as cf32. The output appears whole or not at all.

    Args:
        output: A name ending in .cf32 for bare samples, or else a SigMF base name.
        progress: Is told the number of samples in each block that has been written.
    """
    paths = _output_paths(recording, output)
    if len(paths) == 1:
        metadata, warnings = b"", _lost_in_bare_samples(recording)
    else:
        metadata, warnings = _metadata(recording)
    with reporting_failure(paths[0]), atomic_files(paths, overwrite=overwrite) as (data, *others):
        for file in others:
            write_all(file, metadata)
        not_finite = _copy(recording, data, progress)
    if not_finite:
        warnings.append(f"{not_finite} samples are NaN or infinite, and were copied as they are.")
    if recording.is_real:
        warnings.append(
            "The samples are real, and were written with Q = 0. Replay them with --real."
        )
    if recording.channels > 1:
        warnings.append(f"Only one of {recording.channels} channels was written; see --channel.")
    return Conversion(paths, tuple(warnings))


def _output_paths(recording: Recording, output: Path) -> tuple[Path, ...]:
    named = raw.named_datatype(output)
    if named != CF32 and (named or output.suffix.lower() in _OTHER_SUFFIXES):
        raise InputError(
            f"Cannot write {output.suffix} files. End the name in .sigmf-meta or .cf32."
        )
    if output.is_dir():
        raise InputError(f"{output} is a folder. Give -o the name of a file.")
    paths = (output,) if named else pair_of(output)
    for path in paths:
        if path.exists() and any(path.samefile(source) for source in recording.files):
            raise InputError(f"{path} is part of the recording being read. Choose another name.")
    return paths


def _metadata(recording: Recording) -> tuple[bytes, list[str]]:
    document, warnings = document_for(recording)
    content = json.dumps(document, indent=2).encode() + b"\n"
    if len(content) > SIZE_LIMIT:
        content = json.dumps(document, separators=(",", ":")).encode()
    if len(content) > SIZE_LIMIT:
        raise InputError(
            f"The metadata would pass the limit of {SIZE_LIMIT // 2**20} MiB. Convert to .cf32."
        )
    return content, warnings


def _lost_in_bare_samples(recording: Recording) -> list[str]:
    if len(recording.captures) == 1:
        return []
    return [
        f"The {len(recording.captures)} captures were joined, as .cf32 cannot mark gaps or "
        "retunes. Convert to SigMF to keep them."
    ]


def _copy(recording: Recording, file: FileIO, progress: Callable[[int], object]) -> int:
    """Write every sample, and return how many are not finite."""
    buffer = np.empty(_BLOCK_SAMPLES, np.complex64)
    not_finite = 0
    for start in range(0, recording.length, len(buffer)):
        block = buffer[: recording.length - start]
        recording.read(start, block)
        if not np.isfinite(block.view(np.float32)).all():
            not_finite += int(np.count_nonzero(~np.isfinite(block)))
        write_all(file, block.astype("<c8", copy=False).view(np.uint8).data)
        progress(len(block))
    return not_finite
