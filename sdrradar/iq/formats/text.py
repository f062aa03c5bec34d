"""Telling text from samples by a file's first bytes.

Samples that pass through the values of letters and digits pass through those of the control
characters too, and text has none but tabs and line ends.
"""

import codecs
import re

_ENCODINGS = ("utf-8", "latin-1", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")

_LEAST_CHARACTERS = 16
"""Fewer random bytes look like a table more often than once in ten million."""

_LEAST_HEADER = 32
"""So many characters before anything binary are a header, if they hold a word and a line's end."""

_ASCII_SHARE = 0.6
"""Nearly any pair of bytes is some character in UTF-16. A table is mostly digits in any
language."""

_PRINTED = re.compile(r"[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufffd]*")
_ONE_LINE = re.compile(r"(?:[][(){}ij \t]*[-+]?\d[-+\d.eEij)]{0,60}[],;\t ]+){8}")
"""Numbers with separators, as a row is saved."""


def is_text(head: bytes) -> bool:
    """Whether these first bytes of a file are all text, in any common encoding."""
    for encoding in _ENCODINGS:
        text = codecs.getincrementaldecoder(encoding)("replace").decode(head).lstrip("\ufeff")
        is_legible = (
            len(text) >= _LEAST_CHARACTERS
            and _PRINTED.fullmatch(text)
            and sum(map(str.isascii, text)) >= _ASCII_SHARE * len(text)
        )
        has_lines = re.search("[\r\n]", text) and re.search("[0-9]|[A-Za-z]{4}", text)
        if is_legible and (has_lines or _ONE_LINE.search(text)):
            return True
    return False


def has_text_header(head: bytes) -> bool:
    """Whether some lines of text come before whatever else the file holds."""
    lines = re.match(rb"(?:\xef\xbb\xbf)?[\t\r\n -~]*", head)
    header = lines[0] if lines else b""
    is_prose = len(header) >= _LEAST_HEADER and b"\n" in header
    return b"<?xml" in header or bool(is_prose and re.search(rb"[A-Za-z]{4}", header))
