"""A long replay, cut into chunks that run in other processes or on other machines."""

import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sdrradar.parallel import Workers
from sdrradar.processing.result import Result
from sdrradar.runs.pipeline import Extra
from sdrradar.runs.replay.run import ReplayRun
from sdrradar.settings.layers import with_absolute_paths

LONG_SAMPLES = 2**25
"""Below this, starting processes takes longer than it saves."""

_CHUNK_SAMPLES = 2**23
_CHUNK_FRAMES = range(8, 257)
"""A chunk takes about a second. It has enough frames to pay for its own first lock, and few enough
that its results are small."""

_CHUNK_CELLS = 2**21
"""Of the maps that a chunk sends back, if it keeps them all. They then take 32 MB."""

_worker = threading.local()


@dataclass(frozen=True)
class _Chunk:
    token: uuid.UUID
    path: Path
    options: dict[str, Any]
    frames: range
    keeps_map: bool
    keeps_every_map: bool


class ChunkedReplay(ReplayRun):
    """A replay that can hand the rest of its frames to workers.

    Attributes:
        keeps_maps: Workers send back the map of every result.
    """

    keeps_maps = False

    def __init__(self, path: str | Path, options: Mapping[str, Any]) -> None:
        super().__init__(path, options)
        self._resources = ExitStack()
        self._results: Iterator[Result] | None = None

    def split(self, count: int | None, scheduler: str | None, frames: float) -> None:
        """Use `Workers` from here on, if they are asked for or the `frames` to come are many.

        The chunks depend on the file alone, so any workers give the same results. Tracking comes
        after they are merged. Only the last result need have a map, and seeking is over.
        """
        left = min(self.timeline.frames - self.cursor, frames)
        if count or scheduler or left * self.plan.grid.frame_samples >= LONG_SAMPLES:
            self._results = self._merged(self._resources.enter_context(Workers(count, scheduler)))

    def _produce(self) -> Result | None:
        return next(self._results, None) if self._results else super()._produce()

    def _merged(self, workers: Workers) -> Iterator[Result]:
        chunks, latest = list(self._chunks()), -1e300
        for chunk, results in zip(chunks, workers.map(_process, chunks), strict=True):
            part, _, position = self.timeline.locate(chunk.frames.start)
            self._enter(part, position)
            for result in results:
                # Under sync, a frame on a boundary can be found from both sides.
                if result.time_s > latest + self.plan.grid.duration / 2:
                    latest = result.time_s
                    yield result

    def _chunks(self) -> Iterator[_Chunk]:
        token, path, options = uuid.uuid4(), self.path.resolve(), with_absolute_paths(self.options)
        first, count = self.cursor, self.timeline.frames
        size = _CHUNK_SAMPLES // self.plan.grid.frame_samples
        if self.keeps_maps:
            size = min(size, _CHUNK_CELLS // self.plan.probe.region(self.plan.window).size)
        size = min(max(size, _CHUNK_FRAMES[0]), _CHUNK_FRAMES[-1])
        while first < count:
            part, stop = self.timeline.locate(first)[0], first + 1
            while stop < min(first + size, count) and self.timeline.locate(stop)[0] is part:
                stop += 1
            keeps_map = self.keeps_maps or stop + size >= count
            yield _Chunk(token, path, options, range(first, stop), keeps_map, self.keeps_maps)
            first = stop

    def close(self) -> None:
        self._resources.close()
        super().close()


def _process(chunk: _Chunk) -> list[Result]:
    if getattr(_worker, "token", None) != chunk.token:
        if hasattr(_worker, "run"):
            _worker.run.close()
        _worker.run, _worker.token = ReplayRun(chunk.path, chunk.options), chunk.token
    run: ReplayRun = _worker.run
    run.seek(chunk.frames.start)
    run.extras = Extra.CHANNEL if chunk.keeps_every_map else Extra.NONE
    results: list[Result] = []
    rate = run.plan.grid.sample_rate
    while result := run.next_in_part():
        if run.timeline.frame_at(round(result.time_s * rate) + 1) > chunk.frames.stop:
            break
        if results and not chunk.keeps_every_map:
            results[-1] = replace(results[-1], map=None)
        results.append(result if chunk.keeps_map else replace(result, map=None))
    return results
