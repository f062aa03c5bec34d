"""How near the receiver is to clipping."""

import math

from sdrradar.processing.result import Levels

from ..formatting import fixed, plain_tip
from ..qt import Qt, QtCore, QtGui, QtWidgets
from ..widgets import theme

# The bar spans a 12-bit converter's 74 dB. It turns amber with less than one bit of headroom.
_RANGE_DB, _HOT_DBFS = 80, -6
# One clipped frame keeps the warning lit for long enough to be seen.
_WARNING_SECONDS = 2.0
_TITLE_WIDTH, _BAR_WIDTH, _TEXT_WIDTH = 38, 130, 80
_TIP = (
    "The received samples against the converter's full scale: the bright bar is their rms, and "
    "the dim bar and the number their peak. If it clips, lower the receive or the transmit gain."
)


class LevelMeter(QtWidgets.QWidget):
    """Bars for the rms and the peak of the received samples in dBFS, with a clipping warning."""

    def __init__(self) -> None:
        super().__init__()
        self.text, self._colour = "", theme.GOOD
        self._levels: Levels | None = None
        self.setFixedSize(_TITLE_WIDTH + _BAR_WIDTH + _TEXT_WIDTH, 22)
        self.setToolTip(plain_tip(_TIP))

    def show_levels(self, levels: Levels, since_clipping: float = math.inf) -> None:
        self._levels, self.text = levels, f"{fixed(levels.peak_dbfs, 1)} dBFS"
        self._colour = theme.WARNING if levels.peak_dbfs > _HOT_DBFS else theme.GOOD
        if since_clipping < _WARNING_SECONDS:
            self.text, self._colour = "CLIPPING", theme.DANGER
        elif levels.silent:
            self.text, self._colour = "Silent", theme.WARNING
        self.update()

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        middle = Qt.AlignmentFlag.AlignVCenter
        with QtGui.QPainter(self) as painter:
            painter.setPen(QtGui.QColor(theme.MUTED))
            painter.drawText(self.rect(), middle, "Level")
            painter.fillRect(self._bar(0), QtGui.QColor(theme.LINE))
            if self._levels:
                colour = QtGui.QColor(self._colour)
                painter.fillRect(self._bar(self._levels.peak_dbfs), colour.darker(170))
                painter.fillRect(self._bar(self._levels.rms_dbfs), colour)
                painter.setPen(QtGui.QColor(theme.TEXT) if self._colour == theme.GOOD else colour)
                text_box = self.rect().adjusted(_TITLE_WIDTH + _BAR_WIDTH + 8, 0, 0, 0)
                painter.drawText(text_box, middle, self.text)

    def _bar(self, dbfs: float) -> QtCore.QRectF:
        share = min(max(1 + dbfs / _RANGE_DB, 0), 1)
        return QtCore.QRectF(_TITLE_WIDTH, self.height() / 2 - 4, share * _BAR_WIDTH, 8)
