"""pyAPRiL's `cc_detector_ons` on the paper's frame, in processes of its own.

Its time depends on the allocator. In a fresh process each call maps its large temporaries anew.
Once a process has freed a larger block, glibc keeps that memory, and the call is twice as fast.
Both states are measured, so that the ratios do not depend on what ran before.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO

FRESH, WARM = "pyAPRiL, fresh heap", "pyAPRiL, warm heap"
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}


@contextmanager
def rivals() -> Iterator[dict[str, Callable[[], object]]]:
    """For each state, a job that has one map computed and waits for it."""
    with ExitStack() as processes:
        jobs: dict[str, Callable[[], object]] = {}
        for name, extra in ((FRESH, {}), (WARM, _KEEP_MEMORY)):
            command, pipe = [sys.executable, "-m", __name__], subprocess.PIPE
            process = subprocess.Popen(command, 0, stdin=pipe, stdout=pipe, env=os.environ | extra)
            processes.enter_context(process)
            assert process.stdin
            assert process.stdout
            jobs[name] = partial(_ask, process.stdin, process.stdout)
        yield jobs


def speed_ups(seconds: Mapping[str, float], name: str) -> list[str]:
    return [f"{seconds[state] / seconds[name]:.1f}" for state in (FRESH, WARM)]


def _ask(requests: IO[bytes], answers: IO[bytes]) -> None:
    requests.write(b"\n")
    if not answers.readline():
        raise RuntimeError("pyAPRiL's process has ended")


def _serve() -> None:
    import numpy as np
    from pyapril.detector import cc_detector_ons

    samples = np.random.default_rng(0).standard_normal(320_000, np.float32).view(np.complex64)
    for _ in sys.stdin:
        cc_detector_ons(samples, samples, 8e6, 5000, 800)
        print(flush=True)


if __name__ == "__main__":
    _serve()
