"""Where each track has been."""

from collections import deque

from .snapshots import Picture

_POINTS = 40
_SPACING_SECONDS = 0.15


class Trails:
    """The last few seconds of each track, as range and velocity."""

    def __init__(self) -> None:
        self.points: dict[int, deque[tuple[float, float]]] = {}
        self._last: Picture | None = None
        self._noted_at = 0.0

    def follow(self, picture: Picture) -> None:
        result, last, self._last = picture.result, self._last, picture
        if not last or last.plan is not picture.plan or result.time_s < last.result.time_s:
            self.points, self._noted_at = {}, -_SPACING_SECONDS
        self.points = {
            track.id: self.points.get(track.id) or deque(maxlen=_POINTS) for track in result.tracks
        }
        if result.time_s - self._noted_at >= _SPACING_SECONDS:
            self._noted_at = result.time_s
            for track in result.tracks:
                self.points[track.id].append((track.range_m, track.velocity_mps))
