"""What every stage of the chain looks like."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

from sdrradar.processing.frame import Frame

_In = TypeVar("_In", contravariant=True)
_Out = TypeVar("_Out", covariant=True)


class Stage(Protocol):
    """A pure stage: its answer depends on this frame alone, so frames may come in any order.

    It may overwrite the arrays of the frame that it is given. It may keep FFT plans and scratch
    buffers, so each thread builds its own, but the frame that it returns never points into them.
    """

    @property
    def span(self) -> range:
        """The samples that it needs, counted from the frame's first."""

    def __call__(self, frame: Frame, /) -> Frame:
        """The frame, with this stage's work added."""


def through(stages: Iterable[Stage], frame: Frame) -> Frame:
    """Pass a frame through stages in turn."""
    for stage in stages:
        frame = stage(frame)
    return frame


class SerialStage(Protocol[_In, _Out]):
    """A stage with state, which takes frames in order."""

    @property
    def warm_up(self) -> int:
        """The frames after a `reset` that pass before it gives its full output."""

    def reset(self) -> None:
        """Forget earlier frames, as they say nothing of the next one."""

    def __call__(self, frame: _In, /) -> _Out:
        """Take the next frame."""
