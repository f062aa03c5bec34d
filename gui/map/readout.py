"""The line above the map: the cursor's values, and the key to the marks."""

from ..model.preferences import DisplayOptions
from ..model.snapshots import Picture
from ..model.targets import has_objects, may_be_ghost, seen_in
from ..qt import Qt, QtCore, QtGui, QtWidgets
from ..widgets import theme
from .symbols import SIZE, Symbol, draw_symbol

_NAMES: dict[Symbol, str] = {
    "detection": "Detection",
    "object": "Object",
    "part": "Detection",
    "track": "Track",
    "ambiguous": "Ambiguous",
    "truth": "Truth",
}
_MARGIN, _LABEL_WIDTH, _VALUE_WIDTH = 10, 66, 86


def symbols_of(
    picture: Picture, display: DisplayOptions, *, has_parts: bool = True
) -> tuple[Symbol, ...]:
    """Those that a plot of this picture has."""
    plan, shows = picture.plan, display.shows_detections
    shown: dict[Symbol, bool] = {
        "ambiguous": shows and any(may_be_ghost(each, plan) for each in seen_in(picture)),
        "part": shows and has_parts and has_objects(plan),
        "object" if has_objects(plan) else "detection": shows,
        "track": display.shows_trails,
        "truth": display.shows_truth and picture.scene is not None,
    }
    return tuple(symbol for symbol, is_shown in shown.items() if is_shown)


class Readout(QtWidgets.QWidget):
    """Each value has a column of its own, so that the line keeps still as digits change.

    Attributes:
        values: Why the cursor is where it is, then its place and its level.
    """

    def __init__(self) -> None:
        super().__init__()
        self.values: tuple[str, ...] = ()
        self._symbols: tuple[Symbol, ...] = ()
        self._mode = ""
        self.setFixedHeight(24)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_values(self, values: tuple[str, ...], mode: str, symbols: tuple[Symbol, ...]) -> None:
        """`mode` names any averaging, max-hold or axis lock. `symbols` are those of the key."""
        if (values, mode, symbols) != (self.values, self._mode, self._symbols):
            self.values, self._mode, self._symbols = values, mode, symbols
            self.update()

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        with QtGui.QPainter(self) as painter:
            painter.fillRect(self.rect(), QtGui.QColor(theme.PLOT))
            left = _MARGIN
            for index, text in enumerate(self.values):
                width = _VALUE_WIDTH if index else _LABEL_WIDTH
                colour = theme.TEXT if index else theme.MUTED
                self._write(painter, text, colour, left, width if index else 0)
                left += width
            self._write(painter, self._mode, theme.WARNING, left + 2 * _MARGIN)
            left += 3 * _MARGIN + self.fontMetrics().horizontalAdvance(self._mode)
            self._draw_key(painter, left)

    def _draw_key(self, painter: QtGui.QPainter, least_left: int) -> None:
        left = self.width()
        for symbol in reversed(self._symbols):
            left -= self.fontMetrics().horizontalAdvance(_NAMES[symbol]) + SIZE + _MARGIN + 2
            if left < least_left:
                break
            draw_symbol(painter, symbol, QtCore.QPointF(left + SIZE / 2, self.height() / 2 + 1))
            self._write(painter, _NAMES[symbol], theme.MUTED, left + SIZE + 2)

    def _write(
        self, painter: QtGui.QPainter, text: str, colour: str, left: int, column: int = 0
    ) -> None:
        """Write from `left` on, or against the right edge of a column of this width."""
        if column:
            left += column - self.fontMetrics().horizontalAdvance(text)
        painter.setPen(QtGui.QColor(colour))
        painter.drawText(left, self.height() - 7, text)
