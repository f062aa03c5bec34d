"""The sortable table of targets."""

from ..formatting import plain_tip
from ..model.preferences import DisplayOptions
from ..model.snapshots import Picture, State
from ..qt import Qt, QtGui, QtWidgets, Signal
from ..widgets import theme
from ..widgets.scales import Units
from .target_rows import TargetRow, rows_of, titles

# A limit, so that a flood of false alarms cannot stall the window.
_MOST_ROWS = 100
_WIDTHS = (58, 88, 54, 108, 54, 78)
_COLOURS = {"detection": theme.TEXT, "ambiguous": theme.AMBIGUOUS, "missed": theme.FAINT}
_RIGHT = Qt.Alignment(Qt.AlignmentFlag.AlignRight) | Qt.AlignmentFlag.AlignVCenter
_ERROR = "The standard error that noise alone causes."
_TIPS = (
    "A dim row is a track that this frame missed. An ambiguous one may be a ghost of a chirp pair, "
    "or have the wrong sign of velocity. Click a row to put the cursor on it.",
    "",
    _ERROR,
    "Positive when approaching.",
    _ERROR,
    "The echo's peak over the noise.",
)


class TargetsPanel(QtWidgets.QTableWidget):
    """The table. Its cells are reused, so that Qt repaints them without calling Python.

    Attributes:
        rows: In the order shown.
    """

    row_chosen = Signal(TargetRow)

    def __init__(self) -> None:
        super().__init__(0, len(_WIDTHS))
        self.rows: list[TargetRow] = []
        self._picture: Picture | None = None
        self._display, self._order = DisplayOptions(), (0, Qt.SortOrder.AscendingOrder)
        self._titles: list[str] = []
        self._brushes = {kind: QtGui.QBrush(QtGui.QColor(c)) for kind, c in _COLOURS.items()}
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setMinimumSize(200, 80)
        self._style_headers()
        self.cellClicked.connect(lambda row, _: self.row_chosen.emit(self.rows[row]))

    def _style_headers(self) -> None:
        across, down = self.horizontalHeader(), self.verticalHeader()
        assert across is not None
        assert down is not None
        down.hide()
        down.setMinimumSectionSize(16)
        down.setDefaultSectionSize(20)
        across.setDefaultAlignment(_RIGHT)
        across.setSortIndicator(*self._order)
        across.sortIndicatorChanged.connect(self._sort)
        for column, width in enumerate(_WIDTHS):
            across.resizeSection(column, width)

    def set_display(self, display: DisplayOptions) -> None:
        self._display = display
        self._refill()

    def show_state(self, state: State) -> None:
        if self._picture and self._picture.source < state.source:
            self._picture, self.rows = None, []
            self.setRowCount(0)

    def show_picture(self, picture: Picture) -> None:
        self._picture = picture
        self._refill()

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        self._order = column, order
        self._refill()

    def _refill(self) -> None:
        if self._picture is None:
            return
        units, (by, order) = Units.of(self._display, self._picture.plan), self._order
        arrow = "▴" if order == Qt.SortOrder.AscendingOrder else "▾"
        self._show_titles([f"{arrow * (n == by)} {text}" for n, text in enumerate(titles(units))])
        self.rows = sorted(
            rows_of(self._picture.result)[:_MOST_ROWS],
            key=lambda row: row.key(by),
            reverse=order == Qt.SortOrder.DescendingOrder,
        )
        self.setRowCount(len(self.rows))
        for index, row in enumerate(self.rows):
            for column, text in enumerate(row.texts(units, self._picture.plan)):
                cell = self.item(index, column) or self._new_cell(index, column)
                cell.setText(text)
                cell.setForeground(self._brushes[row.kind])

    def _show_titles(self, texts: list[str]) -> None:
        if texts != self._titles:
            self._titles = texts
            for column, (text, tip) in enumerate(zip(texts, _TIPS, strict=True)):
                title = QtWidgets.QTableWidgetItem(text)
                title.setToolTip(tip and plain_tip(tip))
                self.setHorizontalHeaderItem(column, title)

    def _new_cell(self, row: int, column: int) -> QtWidgets.QTableWidgetItem:
        cell = QtWidgets.QTableWidgetItem()
        cell.setTextAlignment(_RIGHT)
        self.setItem(row, column, cell)
        return cell
