"""The recent path of each track."""

from collections.abc import Mapping

from sdrradar.processing.result import Result
from sdrradar.processing.targets import Track

# A trail is 30 s long, or 200 frames if those are longer.
_POINTS, _SPACING_SECONDS = 200, 0.15

Paths = Mapping[int, tuple[Track, ...]]
"""By track, its earlier states, oldest first."""


class Trails:
    """Takes every frame, so a trail is whole even in a view that was out of sight."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._paths: Paths = {}
        self._noted_at = float("-inf")

    def add(self, result: Result) -> Paths:
        """The paths up to this frame. They are not changed after they have been returned."""
        if result.time_s < self._noted_at:
            self.clear()
        # A frame without lock lists no tracks, but they go on.
        is_locked = result.sync is None or result.sync.locked
        if is_locked and result.time_s - self._noted_at >= _SPACING_SECONDS:
            self._noted_at = result.time_s
            self._paths = {
                track.id: (*self._paths.get(track.id, ())[1 - _POINTS :], track)
                for track in result.tracks
            }
        return self._paths
