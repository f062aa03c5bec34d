"""The immutable records that the worker passes to the window."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from sdrradar.arrays import Real
from sdrradar.emulator.scene import Scene
from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.settings import Settings

from .heatmap import Heatmap
from .history.trails import Paths


@dataclass(frozen=True, eq=False)
class Picture:
    """A result with the settings that produced it, so that it is never drawn on newer axes.

    Attributes:
        serial: Counts the results since the window opened.
        source: Which of the sources that were opened it came from.
        made_at: When it was made, by `time.monotonic`.
        heatmap: The map over range and velocity, after any averaging or max-hold.
        static: ``[range]``: the power of the static paths that were cancelled, over full scale.
        scene: The truth, where it is known.
        scene_time: The scene's time at the middle of the frame, in s.
        clipped_at: When the latest frame that clipped was made, or minus infinity.
        position: The frame's number, which in a replay is its place in the file.
    """

    serial: int
    source: int
    made_at: float
    result: Result
    heatmap: Heatmap
    static: Real | None
    trails: Paths
    plan: Plan
    scene: Scene | None
    scene_time: float
    spectrum: Real | None
    load: float
    clipped_at: float
    position: int


@dataclass(frozen=True)
class Transport:
    """How a replay is being played."""

    frames: int
    is_playing: bool
    speed: float
    loops: bool


@dataclass(frozen=True)
class State:
    """The source and the settings now in force.

    Attributes:
        source: Counts the sources opened since the window was.
        name: The file's name, or the radio's address.
        settings: As asked for. The `plan` has them with every default settled.
        transport: None unless it is a replay.
        recording: The metadata file of the recording under way.
        failure: Why the run has stopped, if it has.
        stall: Why it runs but gives no whole frame, if it does.
    """

    source: int
    name: str
    settings: Settings
    plan: Plan
    scene: Scene | None
    transport: Transport | None
    recording: Path | None
    failure: str | None
    stall: str | None

    def outdates(self, picture: Picture) -> bool:
        """Whether the run that made a picture has failed, stalled or been replaced."""
        return bool(self.failure or self.stall or picture.source < self.source)

    @property
    def is_live(self) -> bool:
        return self.transport is None

    @property
    def is_emulator(self) -> bool:
        return self.is_live and self.settings.radio == "emulator"


@dataclass(frozen=True)
class Notice:
    """A message for the user, which may offer a next step as a button's text and its action."""

    text: str
    level: Literal["info", "warning", "error"] = "info"
    offer: tuple[str, Callable[[], None]] | None = None
