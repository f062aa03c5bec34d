"""What a study is made of: seeded trials, the table that sums them up, and its figures."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from sdrradar.arrays import Real

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row: TypeAlias = dict[str, Any]
"""Named values that JSON can hold."""

Table: TypeAlias = list[Row]


@dataclass(frozen=True)
class Sweep:
    """The cases that an experiment runs, and how many trials of each.

    Attributes:
        cases: The keyword arguments of `Experiment.trial`, for each point of the sweep.
        trials: Trials of each case. None means that nothing is random, so that one is enough.
    """

    cases: Sequence[Row]
    trials: int | None


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """One CSV file and its figures.

    Attributes:
        name: The stem of its files.
        trial: Takes a random generator and a case, and returns its measurements. It must be a
            top-level function, so that workers can import it.
        full: What a study runs by default.
        quick: What it runs under ``--quick``.
        summarise: Takes the rows of every trial, each merged with its case, and returns the CSV's.
        figures: For each figure's file stem, the function that draws it from the CSV's rows.
        batch: The trials that a worker is given at once. Quick trials want more, to spread the
            cost of a job; slow ones want fewer, as an interruption loses unfinished batches.
    """

    name: str
    trial: Callable[..., Table]
    full: Sweep
    quick: Sweep
    summarise: Callable[[Table], Table] = list
    figures: Mapping[str, Callable[[Table], "Figure"]] = field(default_factory=dict)
    batch: int = 10


def cases(**values: Iterable[Any]) -> list[Row]:
    """Every combination of the values, the last varying fastest."""
    return [dict(zip(values, each, strict=True)) for each in itertools.product(*values.values())]


def groups(table: Table, *keys: str) -> list[tuple[Row, Table]]:
    """The rows that share each value of the keys, in order of first appearance."""
    grouped: dict[tuple[Any, ...], Table] = {}
    for row in table:
        grouped.setdefault(tuple(row[key] for key in keys), []).append(row)
    return [(dict(zip(keys, shared, strict=True)), rows) for shared, rows in grouped.items()]


def where(table: Table, **wanted: Any) -> Table:
    """The rows that have these values."""
    return [row for row in table if all(row[key] == value for key, value in wanted.items())]


def column(table: Table, key: str) -> Real:
    """One numeric value of every row."""
    return np.array([row[key] for row in table], float)
