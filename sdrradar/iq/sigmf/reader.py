"""SigMF recordings: a dataset, and the JSON that describes it."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sdrradar.iq.datatype import Datatype
from sdrradar.iq.interface import OpenRequest, ParsedFile, Sourced
from sdrradar.iq.interleaved import Interleaved
from sdrradar.iq.messages import printable, quoted
from sdrradar.iq.sigmf.captures import captures_of, segments_of, without_headers
from sdrradar.iq.sigmf.metadata import SIZE_LIMIT, count, frequency, load_document
from sdrradar.iq.sigmf.names import (
    DATA_SUFFIX,
    EXTENSION_MAJOR_VERSION,
    META_SUFFIX,
    NAMESPACE,
    is_file_name,
    pair_of,
    unprefixed,
)
from sdrradar.iq.storage import Storage, byte_range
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
        document = json.loads(read_text(_meta_path(path), SIZE_LIMIT))
        return bool(document["global"]["core:dataset"] == path.name)
    except (KeyError, RecursionError, TypeError, ValueError):
        return False


def read(request: OpenRequest) -> ParsedFile:
    return read_pair(request, _meta_path(request.path))


def read_pair(request: OpenRequest, meta_path: Path) -> ParsedFile:
    """Read the recording whose metadata is at `meta_path`."""

    def neighbour(name: str) -> Storage | None:
        path = meta_path.with_name(name)
        return request.open(path) if path.exists() else None

    return interpret(request, request.open(meta_path), meta_path.stem, neighbour)


def interpret(
    request: OpenRequest, metadata: Storage, base: str, neighbour: Callable[[str], Storage | None]
) -> ParsedFile:
    """Read the recording named `base`, whose dataset `neighbour` finds by its file name."""
    document = load_document(request, metadata)
    fields = document["global"]
    with_extension = _check_extensions(request, fields)
    datatype = _datatype(request, fields)
    channels = count(request, fields, "core:num_channels", 1)
    sample_rate = _sample_rate(request, document)
    segments = segments_of(request, document)

    dataset = _dataset(request, fields, base, neighbour)
    dataset = byte_range(dataset, 0, dataset.size - count(request, fields, "core:trailing_bytes"))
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
    return ParsedFile(
        f"SigMF, {datatype}",
        signal,
        sample_rate=Sourced(sample_rate, _ORIGIN) if sample_rate else None,
        carrier=next(carriers, None),
        captures=captures,
        extension=unprefixed(fields) if with_extension else {},
        metadata=document,
        is_real=not datatype.is_complex,
    )


def _datatype(request: OpenRequest, fields: dict[str, Any]) -> Datatype:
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


def _sample_rate(request: OpenRequest, document: dict[str, Any]) -> float | None:
    """Return the global rate, or else the first that a capture states, as some recorders do."""
    stated = [
        rate
        for fields in (document["global"], *document["captures"])
        for key in ("core:sample_rate", "sdrangel:sample_rate")
        if (rate := frequency(request, fields, key)) is not None
    ]
    rates = list(dict.fromkeys(rate for rate in stated if rate > 0))
    if stated and not rates:
        request.warn(f"core:sample_rate is {stated[0]:g}, which is ignored.")
    if len(rates) > 1:
        request.warn(
            f"it states both {rates[0]:.12g} Hz and {rates[1]:.12g} Hz as its sample rate, "
            "but all its captures are read at one rate."
        )
    return rates[0] if rates else None


def _check_extensions(request: OpenRequest, fields: dict[str, Any]) -> bool:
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
    request: OpenRequest,
    fields: dict[str, Any],
    base: str,
    neighbour: Callable[[str], Storage | None],
) -> Storage:
    own_name = base + DATA_SUFFIX
    name = fields.get("core:dataset") or own_name
    is_beside = name == own_name or is_file_name(name)
    dataset = neighbour(name) if is_beside else None
    # A pair that was renamed, copied or moved may still give its old name.
    is_doubtful = name != own_name and str(name).endswith(DATA_SUFFIX)
    if is_doubtful and (own := neighbour(own_name)) is not None:
        if dataset is None:
            request.warn(f"core:dataset {quoted(name)} is not beside it, so {own_name} is read.")
            return own
        request.warn(f"{name} is read, as core:dataset says, and not {own_name}.")
    if dataset is not None:
        return dataset
    if not is_beside:
        raise request.error(
            f"core:dataset is {quoted(name)}. Make it the name of a file beside the metadata."
        )
    if fields.get("core:metadata_only") is True:
        raise request.error("it is marked core:metadata_only and has no samples. Get the dataset.")
    raise request.error(
        f"its dataset {printable(name, 200)} is missing. Put it beside the metadata."
    )
