"""A replay: a recording feeding the pipeline."""

import bisect
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError
from sdrradar.planning.plan import Custom
from sdrradar.processing.result import Result
from sdrradar.processing.sync.search import EARLY_LAGS
from sdrradar.runs.accounting import SampleAccount
from sdrradar.runs.pipeline import Pipeline
from sdrradar.runs.replay.parts import Part
from sdrradar.runs.replay.timeline import Timeline
from sdrradar.runs.run import Run
from sdrradar.settings.layers import changed
from sdrradar.units import format_quantity


class ReplayRun(Run):
    """Gives results as fast as they are asked for, and drops nothing.

    Attributes:
        timeline: The open recording. It has the number of frames, and notes for the user.
        cursor: The frame that comes next, as `seek` counts them.
        loops: Begin again at the end.
    """

    def __init__(
        self, path: str | PathLike[str], options: Mapping[str, Any], custom: Custom | None = None
    ) -> None:
        self.path, self.loops = Path(path), False
        self._is_interrupted = False
        self._pipeline: Pipeline | None = None
        self._open(changed({}, options), custom or Custom())
        self.seek(0)

    def _open(self, options: dict[str, Any], custom: Custom) -> None:
        given_scene = Scene.load(options["scene"]) if "scene" in options else None
        self.timeline = Timeline(self.path, options, custom)
        self.options, self._given_scene = options, given_scene

    def seek(self, frame: int) -> None:
        """Go on from this frame, with no tracks."""
        if not 0 <= frame < self.timeline.frames:
            raise InputError(
                f"There is no frame {frame}: the frames are 0 to {self.timeline.frames - 1}."
            )
        part, stretch, position = self.timeline.locate(frame)
        self._enter(part, position)
        self.account, self._tracker = SampleAccount(), None
        if frame:
            time = stretch.time_at(position) / self.plan.grid.sample_rate
            self.account = SampleAccount(frame, time, stretch.lost)
        self.cursor, self._has_result = frame, False

    def begin_at(self, seconds: float | None, frame: int | None) -> None:
        """Go on from the first frame at or after a time, or from a numbered one."""
        if seconds is None:
            self.seek(frame or 0)
            return
        frame = self.timeline.frame_at(round(seconds * self.plan.grid.sample_rate))
        if frame == self.timeline.frames:
            raise InputError(
                f"No frame begins at or after {format_quantity(seconds, 's')}. "
                "Give an earlier start."
            )
        self.seek(frame)

    def _enter(self, part: Part, position: int) -> None:
        self._part, self._position = part, position
        self.settings, self.plan = self.timeline.settings(part), self.timeline.plan(part)
        self.scene = self._given_scene or (part.scenes[0][1] if part.scenes else None)
        self._is_started = False

    def next(self) -> Result | None:
        result = None if self._is_interrupted else self._produce()
        if result is None and self.loops and self._has_result and not self._is_interrupted:
            self.seek(0)
            result = self._produce()
        if result is None:
            return None
        grid, part = self.plan.grid, self._part
        time_index = round(result.time_s * grid.sample_rate)
        self.cursor = self.timeline.frame_at(time_index + 1 + self.plan.sync * EARLY_LAGS)
        self.scene_time, self._has_result = result.time_s, True
        if part.scenes and part.provenance:
            since = result.time_s - part.stretches[0].frame_origin / grid.sample_rate
            self.scene_time = part.provenance.scene_time + since + grid.duration / 2
            index = bisect.bisect_right(part.scenes, max(time_index, 0), key=lambda each: each[0])
            self.scene = self._given_scene or part.scenes[max(index - 1, 0)][1]
        return self._finished(result)

    def _produce(self) -> Result | None:
        """The pipeline's next result, from this part or a later one."""
        while (result := self.next_in_part()) is None:
            later = self.timeline.part_after(self._part)
            if later is None:
                return None
            self._enter(later, later.stretches[0].start)
        return result

    def next_in_part(self) -> Result | None:
        """The pipeline's next result, not yet numbered, or None at the end of the part."""
        if self._pipeline is None or self._pipeline.plan is not self.plan:
            self._pipeline = Pipeline(self.plan)
        if not self._is_started:
            timeline, part = self.timeline, self._part
            self._pipeline.framer.start(
                timeline.source(part), self._position, timeline.reference_source(part)
            )
            self._is_started = True
        result = self._pipeline.next(extras=self.extras)
        self.spectrum = self._pipeline.spectrum
        self.load = self._pipeline.busy / self.plan.grid.duration
        return result

    def apply(self, changes: Mapping[str, Any]) -> None:
        """The frame that was shown last comes again, under the new settings."""
        old, (_, stretch, position) = self.timeline, self.timeline.locate(max(self.cursor - 1, 0))
        self._open(changed(self.options, changes), old.custom.without_waveform_if(changes))
        old.close()
        frame = self.timeline.frame_at(stretch.time_at(position))
        self.seek(min(frame, self.timeline.frames - 1))

    def interrupt(self) -> None:
        self._is_interrupted = True

    def close(self) -> None:
        self.timeline.close()
