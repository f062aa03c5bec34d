"""The names that SigMF gives to files, and that sdrradar gives to its keys."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

DATA_SUFFIX = ".sigmf-data"
META_SUFFIX = ".sigmf-meta"
SIGMF_VERSION = "1.2.0"

NAMESPACE = "sdrradar"
EXTENSION_MAJOR_VERSION = 1
DECLARATION = {"name": NAMESPACE, "version": f"{EXTENSION_MAJOR_VERSION}.0.0", "optional": True}
SEPARATE = "separate"
"""The extension key of a capture whose time since the one before is unknown."""

_PREFIX = f"{NAMESPACE}:"


def pair_of(path: Path) -> tuple[Path, Path]:
    """Return the data and metadata paths for a base name, or for either file of the pair."""
    is_suffixed = path.suffix.lower() in (DATA_SUFFIX, META_SUFFIX, ".sigmf")
    base = path.with_suffix("") if is_suffixed else path
    return Path(f"{base}{DATA_SUFFIX}"), Path(f"{base}{META_SUFFIX}")


def is_file_name(name: object) -> bool:
    """Whether a name in the metadata is that of a file in the same folder."""
    if not (isinstance(name, str) and re.fullmatch(r"(?!\.+$)[^\0\ud800-\udfff]+", name)):
        return False
    return Path(name).name == name


def prefixed(extension: Mapping[str, Any] | None) -> dict[str, Any]:
    """Put keys into the sdrradar namespace."""
    return {_PREFIX + key: value for key, value in (extension or {}).items()}


def unprefixed(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Take the keys of the sdrradar namespace out of it, and drop the rest."""
    return {key[len(_PREFIX) :]: value for key, value in fields.items() if key.startswith(_PREFIX)}
