"""SigMF recordings: a dataset, and the JSON that describes it."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sdrradar.iq import sigmf_json
from sdrradar.iq.contents import Contents, Request, Sourced
from sdrradar.iq.datatype import Datatype
from sdrradar.iq.interleaved import Interleaved
from sdrradar.iq.messages import printable, quoted
from sdrradar.iq.sigmf_captures import captures_of, segments_of, without_headers
from sdrradar.iq.sigmf_json import count, frequency
from sdrradar.iq.sigmf_names import (
    DATA_SUFFIX,
    EXTENSION_MAJOR_VERSION,
    META_SUFFIX,
    NAMESPACE,
    pair_of,
    unprefixed,
)
from sdrradar.iq.storage import Storage, window
from sdrradar.textfiles import read_text

_ORIGIN = "the metadata"


def recognises(path: Path, head: bytes) -> bool:
    suffix = path.suffix.lower()
    if suffix == META_SUFFIX:
        return True
    if suffix == DATA_SUFFIX or not path.is_file():
        return _meta_path(path).is_file()
    return _is_named_as_dataset(path)


def _meta_path(path: Path) -> Path:
    if path.suffix.lower() == META_SUFFIX:
        return path
    return path.with_suffix(META_SUFFIX) if path.is_file() else pair_of(path)[1]


def _is_named_as_dataset(path: Path) -> bool:
    """Whether metadata beside a file with some other suffix claims it, headers and all."""
    if not _meta_path(path).is_file():
        return False
    try:
        document = json.loads(read_text(_meta_path(path), sigmf_json.SIZE_LIMIT))
        return bool(document["global"]["core:dataset"] == path.name)
    except (KeyError, RecursionError, TypeError, ValueError):
        return False


def read(request: Request) -> Contents:
    meta_path = _meta_path(request.path)

    def neighbour(name: str) -> Storage | None:
        path = meta_path.with_name(name)
        return request.open(path) if path.exists() else None

    return interpret(request, request.open(meta_path), meta_path.stem, neighbour)


def interpret(
    request: Request, metadata: Storage, base: str, neighbour: Callable[[str], Storage | None]
) -> Contents:
    """Read the recording named `base`, whose dataset `neighbour` finds by its file name."""
    document = sigmf_json.load(request, metadata)
    fields = document["global"]
    with_extension = _check_extensions(request, fields)
    datatype = _datatype(request, fields)
    channels = count(request, fields, "core:num_channels", 1)
    sample_rate = _sample_rate(request, fields)
    segments = segments_of(request, document)

    dataset = _dataset(request, fields, base, neighbour)
    dataset = window(dataset, 0, dataset.size - count(request, fields, "core:trailing_bytes"))
    samples = without_headers(request, dataset, segments, datatype.size * channels)
    signal = Interleaved(request, samples, datatype, channels)
    if not signal.length:
        request.warn("it holds no samples.")

    common_carrier = frequency(request, fields, "core:frequency")
    captures = captures_of(
        request,
        segments,
        signal.length,
        sample_rate=sample_rate,
        carrier=common_carrier if common_carrier and common_carrier > 0 else None,
        with_extension=with_extension,
    )
    carriers = (Sourced(capture.carrier, _ORIGIN) for capture in captures if capture.carrier)
    document["captures"] = [each.fields | {"core:sample_start": each.start} for each in segments]
    return Contents(
        f"SigMF, {datatype}",
        signal,
        sample_rate=Sourced(sample_rate, _ORIGIN) if sample_rate else None,
        carrier=next(carriers, None),
        captures=captures,
        extension=unprefixed(fields) if with_extension else {},
        metadata=document,
    )


def _datatype(request: Request, fields: dict[str, Any]) -> Datatype:
    name = fields.get("core:datatype")
    datatype = Datatype.parse(name) if isinstance(name, str) else None
    if datatype is None:
        problem = "is missing" if name is None else f"{quoted(name)} is not a sample type"
        raise request.error(f'core:datatype {problem}. Set it to one such as "cf32_le".')
    if datatype.bits > 8 and "_" not in str(name):
        request.warn(
            f"core:datatype {quoted(name)} has no byte order, so it is read as {datatype}."
        )
    return datatype


def _sample_rate(request: Request, fields: dict[str, Any]) -> float | None:
    rate = frequency(request, fields, "core:sample_rate")
    if rate is not None and rate <= 0:
        request.warn(f"core:sample_rate is {rate:g}, which is ignored.")
        return None
    return rate


def _check_extensions(request: Request, fields: dict[str, Any]) -> bool:
    """Refuse an extension that must be understood. Return whether sdrradar's own can be."""
    declared = fields.get("core:extensions")
    understood = True
    for extension in declared if isinstance(declared, list) else []:
        if not isinstance(extension, dict):
            continue
        name, version = extension.get("name"), extension.get("version")
        if name == NAMESPACE:
            major = re.match(r"v?(\d{1,9})", str(version))
            if major and int(major[1]) > EXTENSION_MAJOR_VERSION:
                understood = False
                request.warn(
                    f"its settings are of the newer version {quoted(version)}, and are ignored. "
                    "Upgrade sdrradar to use them."
                )
        elif extension.get("optional") in (False, "false"):
            raise request.error(
                f"it requires the SigMF extension {quoted(name)}, which is not supported. "
                'If the samples can be read without it, set its "optional" to true.'
            )
    return understood


def _dataset(
    request: Request, fields: dict[str, Any], base: str, neighbour: Callable[[str], Storage | None]
) -> Storage:
    name = fields.get("core:dataset") or base + DATA_SUFFIX
    is_file_name = isinstance(name, str) and re.fullmatch(r"(?!\.+$)[^/\0\ud800-\udc7f]+", name)
    if not is_file_name:
        raise request.error(
            f"core:dataset is {quoted(name)}. Make it the name of a file beside the metadata."
        )
    dataset = neighbour(name)
    if dataset is not None:
        return dataset
    if fields.get("core:metadata_only") is True:
        raise request.error("it is marked core:metadata_only and has no samples. Get the dataset.")
    raise request.error(
        f"its dataset {printable(name, 200)} is missing. Put it beside the metadata."
    )
