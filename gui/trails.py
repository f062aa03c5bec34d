"""Where each track has been."""

from .qt import QtCore, QtGui
from .snapshots import Picture

_POINTS = 40
_SPACING_SECONDS = 0.15


class Trails:
    """The last few seconds of each track.

    Attributes:
        lines: By track, in range and velocity. Each ends where its track is now.
    """

    def __init__(self) -> None:
        self.lines: dict[int, QtGui.QPolygonF] = {}
        self._last: Picture | None = None
        self._noted_at = 0.0

    def follow(self, picture: Picture) -> None:
        result, last, self._last = picture.result, self._last, picture
        if not last or last.plan is not picture.plan or result.time_s < last.result.time_s:
            self.lines, self._noted_at = {}, result.time_s
        is_due = result.time_s - self._noted_at >= _SPACING_SECONDS
        if is_due:
            self._noted_at = result.time_s
        before, self.lines = self.lines, {}
        for track in result.tracks:
            line = self.lines[track.id] = before.get(track.id) or QtGui.QPolygonF()
            if len(line) > 1 and not is_due:
                line.remove(len(line) - 1)
            elif len(line) == _POINTS:
                line.remove(0)
            line.append(QtCore.QPointF(track.range_m, track.velocity_mps))
