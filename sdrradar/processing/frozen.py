"""`dataclasses.replace` at a tenth of its cost, for the records that every stage copies."""

from typing import TYPE_CHECKING

__all__ = ["replace"]

if TYPE_CHECKING:
    from dataclasses import replace
else:

    def replace(record, /, **changes):
        """It skips ``__init__``, so the class must have no ``__post_init__`` or cached property."""
        copy = object.__new__(type(record))
        vars(copy).update(vars(record), **changes)
        return copy
