"""What live runs and replays have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, Self

from sdrradar.arrays import Real
from sdrradar.chain import track_stage
from sdrradar.emulator.scene import Scene
from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.processing.tracking.tracker import Tracker
from sdrradar.runs.accounting import SampleAccount
from sdrradar.runs.pipeline import Extra
from sdrradar.settings import Settings


class Run(ABC):
    """A stream of results. One thread calls its methods, except where they say otherwise.

    Attributes:
        options: What the user asked for, as one layer of settings.
        settings: The same over the scene's or the recording's own, with defaults left open.
        plan: What is in force. The latest result was made under it, or else under an older one.
        scene: The truth, where it is known.
        scene_time: The scene's time at the middle of the latest frame, in s.
        extras: What is made beside each result. `spectrum` follows the frames if it is one.
        load: The time that the latest frame took, over the time that it lasts. Above 1, a
            live run needs more than one core.
        account: Of every sample up to the latest frame's end, or a closed live run's.
        stall: Why no whole frame can be had, for as long as that lasts.
    """

    options: dict[str, Any]
    settings: Settings
    plan: Plan
    scene: Scene | None = None
    scene_time = 0.0
    extras = Extra.CHANNEL
    spectrum: Real | None = None
    load = 0.0
    stall: str | None = None
    account: SampleAccount
    _tracker: Tracker | None = None
    _tracked: Plan | None = None

    def _finished(self, result: Result) -> Result:
        """Number a pipeline's result and track it. Tracks start afresh when the plan changes."""
        if self._tracker is None or self._tracked is not self.plan:
            first_id = self._tracker.next_id if self._tracker else 1
            self._tracker, self._tracked = track_stage(self.plan, first_id), self.plan
        return self._tracker(self.account(result, self.plan))

    @abstractmethod
    def next(self) -> Result | None:
        """Wait for the next frame's result. None means that the run has ended."""

    def poll(self) -> Result | None:
        """As `next`, but raises `NotYetError` in place of waiting long for a radio."""
        return self.next()

    @abstractmethod
    def apply(self, changes: Mapping[str, Any]) -> None:
        """Change some options, where None restores a default. On `InputError` nothing changes."""

    @abstractmethod
    def interrupt(self) -> None:
        """Make `next` return None from now on. Any thread may call this."""

    @abstractmethod
    def close(self) -> None:
        """Release everything. It is safe to call more than once."""

    def __iter__(self) -> Iterator[Result]:
        return iter(self.next, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
