"""Escaping and shortening text from a file, which cannot be trusted, for use in a message."""

from collections.abc import Sequence


def printable(text: str, limit: int | None = None) -> str:
    """Escape what a terminal would act on, and cut the text to `limit` characters."""
    if limit is not None and len(text) > limit:
        text = text[:limit] + "..."
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def quoted(value: object) -> str:
    """Show a value briefly, on one line."""
    return printable(repr(value), 80)


def listed(names: Sequence[str], limit: int = 12) -> str:
    """Show the first few of some names."""
    shown = ", ".join(printable(name, 80) for name in names[:limit])
    return shown if len(names) <= limit else f"{shown} and {len(names) - limit} more"
