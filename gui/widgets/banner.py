"""Messages shown over the foot of the view. They neither shift the layout nor block input."""

import time

from ..model.snapshots import Notice
from ..qt import Qt, QtCore, QtWidgets
from ..wording import in_fields
from . import theme
from .labels import label

_COLOURS = {"info": theme.ACCENT, "warning": theme.WARNING, "error": theme.DANGER}
# Time to read a sentence or two. An error stays longer, as it has a remedy to follow. A notice with
# a button stays twice as long.
_LASTS_MS = {"info": 6000, "warning": 8000, "error": 20000}
# A warning that comes this soon after a notice joins it, as that has not been read yet.
_TOGETHER_SECONDS = 2.0
# In pixels, characters and pixels. Even a very long message must leave most of the map visible.
_MOST_WIDTH, _MOST_LETTERS, _ABOVE_AXIS = 720, 700, 48


class Banner(QtWidgets.QFrame):
    """Shows the latest notice for a while. A warning does not displace an error.

    Attributes:
        notice: The one on show.
    """

    def __init__(self, over: QtWidgets.QWidget) -> None:
        super().__init__(over)
        self.notice: Notice | None = None
        self._over, self._shown_at = over, 0.0
        self._persistent: Notice | None = None
        self.text = label(wraps=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.offer, self._close = QtWidgets.QPushButton(), QtWidgets.QToolButton()
        self._close.setText("×")
        self._close.setToolTip("Dismiss")
        self.offer.clicked.connect(self._take_offer)
        self._close.clicked.connect(self.dismiss)
        self._timer = QtCore.QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.dismiss)
        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(12, 6, 6, 6)
        row.addWidget(self.text, 1)
        for button in (self.offer, self._close):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            row.addWidget(button)
        self.hide()

    def show_notice(self, notice: Notice) -> None:
        shown, now = self.notice, time.monotonic()
        is_unread = now - self._shown_at < _TOGETHER_SECONDS
        if shown and is_unread and notice.level == "warning" and notice.text not in shown.text:
            notice = Notice(f"{shown.text}\n{notice.text}", "warning", shown.offer)
        if not (notice.level == "warning" and shown and shown.level == "error"):
            self._shown_at = now
            self._show(notice)
            self._timer.start(_LASTS_MS[notice.level] * (2 if notice.offer else 1))

    def set_persistent(self, notice: Notice | None) -> None:
        """Clear the banner, and set the notice to show whenever no timed one is showing."""
        self._persistent = notice
        self.dismiss()

    def dismiss(self) -> None:
        self._timer.stop()
        self._show(self._persistent)

    def place(self) -> None:
        """Size the banner to its text, and centre it above the map's bottom axis."""
        if self.notice is None:
            return
        lines = self.fontMetrics().size(0, self.text.text()).width()
        buttons = sum(
            b.sizeHint().width() + 6 for b in (self.offer, self._close) if b.isVisibleTo(self)
        )
        width = min(lines + buttons + 32, _MOST_WIDTH, self._over.width() - 20)
        height = self.heightForWidth(width)
        top = max(self._over.height() - height - _ABOVE_AXIS, 0)
        self.setGeometry((self._over.width() - width) // 2, top, width, height)

    def _show(self, notice: Notice | None) -> None:
        self.notice = notice
        if notice:
            self.text.setText(in_fields(notice.text[:_MOST_LETTERS]))
            self.offer.setText(notice.offer[0] if notice.offer else "")
            self.offer.setVisible(notice.offer is not None)
            self._close.setVisible(notice is not self._persistent)
            self.setStyleSheet(
                f"Banner {{ background: {theme.RAISED}; border: 1px solid {theme.LINE}; "
                f"border-left: 4px solid {_COLOURS[notice.level]}; }}"
            )
            self.place()
            self.raise_()
        self.setVisible(notice is not None)

    def _take_offer(self) -> None:
        offer = self.notice and self.notice.offer
        self.dismiss()
        if offer:
            offer[1]()
