"""Detecting unsupported formats, so that they are refused and not read as raw samples."""

import re
from pathlib import Path

from sdrradar.errors import InputError
from sdrradar.iq.formats.text import has_text_header, is_text

_EXPORT = "Export its samples as SigMF or .cf32."
_UNPACK = "Unpack it first."
_DIGITAL_RF = "a Digital RF recording", "Export it with the digital_rf package, as SigMF or .cf32."

_SIGNATURES = {
    rb"\x89HDF\r\n\x1a\n": ("an HDF5 file (such as Digital RF) not saved by MATLAB", _EXPORT),
    rb"RIFX....WAVE": ("a big-endian WAV file", "Convert it to an ordinary WAV file."),
    rb"riff\x2e\x91\xcf\x11": ("a Wave64 file", "Convert it to RF64."),
    rb"fLaC\x00|OggS\x00|FORM....AIF|caff\x00\x01|ID3[\x02-\x04]\x00": (
        "an audio file",
        "Convert it to plain WAV.",
    ),
    rb"RIFF|RF64|MATLAB \d": ("a damaged or unfamiliar RIFF or MAT file", "Get a fresh copy."),
    rb"TDSm": ("an NI TDMS file", _EXPORT),
    rb"ZIQ_": ("a SatDump ZIQ file", _EXPORT),
    rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n": ("a packet capture", _EXPORT),
    rb"\x1f\x8b\x08[\x00-\x1f]|\xfd7zXZ\x00|BZh\d1AY|\x28\xb5\x2f\xfd": ("compressed", _UNPACK),
    rb"PK\x03\x04|7z\xbc\xaf|Rar!\x1a|.{257}ustar": ("an archive", _UNPACK),
    rb"version https://git-lfs": ("a Git LFS pointer", "Fetch the file with `git lfs pull`."),
    rb"# Created by Octave|Octave-1-": ("in Octave's own format", "Save it with `save -v7`."),
}

# Every reader has declined the file by now, so one with such a suffix is damaged or unsupported.
_SUFFIXES = {
    ".wav": ("named .wav but has no WAV header", "If it is raw, rename it and give --format."),
    ".npy": ("named .npy but has no NumPy header", "If it is raw, rename it and give --format."),
    ".npz": ("named .npz but is not a zip archive", "Get a fresh copy."),
    ".mat": ("damaged, or older than MAT version 5", "Save it again with `save -v7`."),
    ".sdriq": ("an SDRangel .sdriq file", _EXPORT),
    ".vrt": ("a VITA 49 packet stream", _EXPORT),
}


def refuse(path: Path, head: bytes) -> None:
    """Raise an InputError that names the format, if it is one of these."""
    if verdict := _identify(path, head):
        description, remedy = verdict
        raise InputError(f"Cannot read {path}: it is {description}. {remedy}")


def _identify(path: Path, head: bytes) -> tuple[str, str] | None:
    if path.is_dir():
        is_digital_rf = any(any(path.glob(f"{depth}drf_properties.h5")) for depth in ("", "*/"))
        return _DIGITAL_RF if is_digital_rf else ("a folder", "Name a recording inside it.")
    for signature, verdict in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return verdict
    if is_text(head):
        return "text, not samples", "Load it with numpy.loadtxt, and save it with numpy.save."
    if has_text_header(head):
        return "headed by text, which is not samples", "Cut the header off, and give --format."
    return _SUFFIXES.get(path.suffix.lower())
