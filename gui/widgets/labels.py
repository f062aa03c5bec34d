"""Labels that show plain text, so that a file's name or metadata is never read as HTML."""

from ..formatting import plain_tip
from ..qt import Qt, QtCore, QtGui, QtWidgets


def label(text: str = "", role: str = "", *, wraps: bool = False) -> QtWidgets.QLabel:
    """A plain-text label. The theme styles it by its `role`."""
    widget = QtWidgets.QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    widget.setWordWrap(wraps)
    return widget


class StatusLabel(QtWidgets.QWidget):
    """One line of text that changes often. Its width is fixed, so the layout never shifts."""

    def __init__(self, width: int, tip: str = "") -> None:
        super().__init__()
        self.text, self._colour, self._width = "", "", width
        self._tip, self.detail = tip, ""
        self.setToolTip(plain_tip(tip) if tip else "")
        self.setMinimumWidth(width // 2)

    def show_text(self, text: str, colour: str, detail: str = "") -> None:
        """A `detail` takes the place of the tooltip."""
        if detail != self.detail:
            self.detail = detail
            self.setToolTip(plain_tip(detail or self._tip))
        if (text, colour) != (self.text, self._colour):
            self.text, self._colour = text, colour
            self.update()

    def sizeHint(self) -> QtCore.QSize:
        return QtCore.QSize(self._width, self.fontMetrics().height() + 2)

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        text = self.fontMetrics().elidedText(self.text, Qt.TextElideMode.ElideRight, self.width())
        with QtGui.QPainter(self) as painter:
            painter.setPen(QtGui.QColor(self._colour))
            painter.drawText(
                self.rect(), Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text
            )
