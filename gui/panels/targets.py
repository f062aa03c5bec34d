"""The sortable table of targets."""

from ..formatting import plain_tip
from ..model.preferences import DisplayOptions
from ..model.snapshots import Picture, State
from ..qt import Qt, QtGui, QtWidgets, Signal
from ..widgets import theme
from ..widgets.scales import Units
from .target_rows import Column, TargetRow, columns_of, rows_of

# A limit, so that a flood of false alarms cannot stall the window.
_MOST_ROWS = 100
_COLOURS = {"detection": theme.TEXT, "ambiguous": theme.AMBIGUOUS, "missed": theme.FAINT}
_RIGHT = Qt.Alignment(Qt.AlignmentFlag.AlignRight) | Qt.AlignmentFlag.AlignVCenter
# In pixels: a title's padding with its arrow, a scroll bar, and the most that a column is widened.
_TITLE_MARGIN, _SCROLL_BAR, _MOST_SPARE = 20, 10, 12


class TargetsPanel(QtWidgets.QTableWidget):
    """The table. Its cells are reused, so that Qt repaints them without calling Python.

    Every column is always in sight: in a narrow table the titles take two lines.

    Attributes:
        rows: In the order shown.
        menu_wanted: Carries the target of a right click, and its picture.
    """

    row_chosen = Signal(TargetRow)
    row_opened = Signal(TargetRow)
    menu_wanted = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[TargetRow] = []
        self._columns: list[Column] = []
        self._picture: Picture | None = None
        self._display, self._order = DisplayOptions(), (0, Qt.SortOrder.AscendingOrder)
        self._brushes = {kind: QtGui.QBrush(QtGui.QColor(c)) for kind, c in _COLOURS.items()}
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumSize(200, 80)
        self._style_headers()
        self.cellClicked.connect(lambda row, _: self.row_chosen.emit(self.rows[row]))
        self.cellDoubleClicked.connect(lambda row, _: self.row_opened.emit(self.rows[row]))

    def _style_headers(self) -> None:
        across, down = self.horizontalHeader(), self.verticalHeader()
        assert across is not None
        assert down is not None
        down.hide()
        down.setMinimumSectionSize(16)
        down.setDefaultSectionSize(20)
        across.setDefaultAlignment(_RIGHT)
        across.setSectionResizeMode(across.ResizeMode.Fixed)
        across.setSortIndicator(*self._order)
        across.sortIndicatorChanged.connect(self._sort)

    def set_display(self, display: DisplayOptions) -> None:
        self._display = display
        self._choose_columns()

    def show_state(self, state: State) -> None:
        if self._picture and self._picture.source < state.source:
            self._picture, self.rows = None, []
            self.setRowCount(0)

    def show_picture(self, picture: Picture) -> None:
        before, self._picture = self._picture, picture
        if before and before.plan is picture.plan:
            self._refill(picture)
        else:
            self._choose_columns()

    def resizeEvent(self, event: QtGui.QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def contextMenuEvent(self, event: QtGui.QContextMenuEvent | None) -> None:
        if event and (row := self.rowAt(event.pos().y())) >= 0:
            self.menu_wanted.emit(self.rows[row].seen, self._picture)

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        self._order = column, order
        self._choose_columns()

    def _choose_columns(self) -> None:
        if picture := self._picture:
            self._columns = columns_of(picture.plan, Units.of(self._display, picture.plan))
            if self._order[0] >= len(self._columns):
                self._order = 0, Qt.SortOrder.AscendingOrder
            self.setColumnCount(len(self._columns))
            self.setMinimumWidth(sum(each.width for each in self._columns) + _SCROLL_BAR)
            self._fit_columns()
            self._refill(picture)

    def _fit_columns(self) -> None:
        columns, room = self._columns, self.width() - _SCROLL_BAR
        measure, (by, order) = self.fontMetrics().horizontalAdvance, self._order
        widths = [max(each.width, measure(each.titles[0]) + _TITLE_MARGIN) for each in columns]
        if is_narrow := sum(widths) > room:
            widths = [each.width for each in columns]
        spare = min(max(room - sum(widths), 0) // max(len(columns), 1), _MOST_SPARE)
        arrow = "▴" if order == Qt.SortOrder.AscendingOrder else "▾"
        for n, (column, width) in enumerate(zip(columns, widths, strict=True)):
            title = QtWidgets.QTableWidgetItem(arrow * (n == by) + column.titles[is_narrow])
            title.setToolTip(plain_tip(column.tip))
            self.setHorizontalHeaderItem(n, title)
            self.setColumnWidth(n, width + spare)

    def _refill(self, picture: Picture) -> None:
        """Rows that tie keep the order of their ranges."""
        by, order = self._order
        self.rows = sorted(
            rows_of(picture)[:_MOST_ROWS],
            key=lambda row: (self._columns[by].value(row), row.point),
            reverse=order == Qt.SortOrder.DescendingOrder,
        )
        self.setRowCount(len(self.rows))
        for index, row in enumerate(self.rows):
            for n, column in enumerate(self._columns):
                cell = self.item(index, n) or self._new_cell(index, n)
                cell.setText(column.text(row))
                cell.setToolTip(row.tip)
                cell.setForeground(self._brushes[row.kind])

    def _new_cell(self, row: int, column: int) -> QtWidgets.QTableWidgetItem:
        cell = QtWidgets.QTableWidgetItem()
        cell.setTextAlignment(_RIGHT)
        self.setItem(row, column, cell)
        return cell
