"""Where the readout and the cuts are taken."""

import numpy as np

from ..model.heatmap import Point, Span
from ..model.snapshots import Picture
from ..model.targets import seen_in


class Cursor:
    """Chooses the point to read out.

    In order of priority: a pinned point or a chosen track, the mouse, the strongest detection in
    view, and the highest sample in view.
    """

    def __init__(self) -> None:
        self.hover: Point | None = None
        self.release()

    def release(self) -> None:
        self._pin: Point | None = None
        self._track: int | None = None

    def pin(self, point: Point) -> None:
        self._pin, self._track = point, None

    def follow(self, track: int) -> None:
        self._pin, self._track = None, track

    @property
    def is_held(self) -> bool:
        return self._pin is not None or self._track is not None

    def locate(self, picture: Picture, x: Span, y: Span) -> tuple[Point, str]:
        """The cursor's position, given the spans in view, and a label for the rule that applied."""
        result = picture.result
        if self._pin:
            return self._pin, "Pinned"
        for track in result.tracks:
            if track.id == self._track:
                return (track.range_m, track.velocity_mps), f"Track {track.id}"
        if self.hover:
            return self.hover, "Cursor"
        for each in seen_in(picture):
            if x.low <= each.range_m <= x.high and y.low <= each.velocity_mps <= y.high:
                return (each.range_m, each.velocity_mps), "Strongest"
        heatmap = picture.heatmap.within(x, y)
        columns, rows = heatmap.power.shape
        column, row = divmod(int(np.argmax(heatmap.power)), rows)
        return (heatmap.x.centres(columns)[column], heatmap.y.centres(rows)[row]), "Highest"
