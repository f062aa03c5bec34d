"""SigMF collections: a JSON file that lists recordings in the same folder."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from sdrradar.iq.interface import OpenRequest, ParsedFile
from sdrradar.iq.messages import printable
from sdrradar.iq.sigmf.metadata import parse_json
from sdrradar.iq.sigmf.names import META_SUFFIX, is_file_name
from sdrradar.iq.sigmf.reader import read_pair


def recognises(path: Path, head: bytes) -> bool:
    return path.suffix.lower() == ".sigmf-collection" and path.is_file()


def read(request: OpenRequest) -> ParsedFile:
    names = _stream_names(parse_json(request, request.open()))
    if not names or not all(map(is_file_name, names)):
        raise request.error(
            f"its core:streams does not name recordings beside it. Open a {META_SUFFIX} file."
        )
    name = request.choose(names, "recording")
    meta_path = request.path.with_name(name.removesuffix(META_SUFFIX) + META_SUFFIX)
    if not meta_path.exists():
        raise request.error(
            f"{printable(meta_path.name, 200)} is missing. Put it beside the collection."
        )
    contents = read_pair(request, meta_path)
    return replace(contents, kind=f"{contents.kind}, collected as {name}")


def _stream_names(document: Any) -> list[Any]:
    """A stream is an object with a name, or in older files a pair of name and hash."""
    try:
        streams = document["collection"]["core:streams"]
        return [each[0] if isinstance(each, list) else each["name"] for each in streams]
    except (LookupError, TypeError):
        return []
