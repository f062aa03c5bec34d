"""Timing several things fairly on a machine that is doing other work."""

import math
import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

_CALLS = 5


def best_seconds(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each job's best time. The jobs take turns, so that a busy spell slows all of them alike."""
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            for _ in range(_CALLS):
                start = time.perf_counter()
                job()
                best[name] = min(best[name], time.perf_counter() - start)
    return best


@contextmanager
def one_core() -> Iterator[None]:
    """Keep this thread, and any that it starts, on one core."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    """As Markdown."""
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |", flush=True)
