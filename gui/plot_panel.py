"""A small plot with two axes."""

from . import plots
from .qt import QtWidgets


class PlotPanel(QtWidgets.QWidget):
    def __init__(self, x_title: str = "", y_title: str = "", tip: str = "") -> None:
        super().__init__()
        self.box, canvas = plots.fixed_box(), plots.canvas()
        self.x_axis = plots.axis("bottom", self.box, 36, x_title)
        self.y_axis = plots.axis("left", self.box, 52, y_title)
        canvas.addItem(self.y_axis, 0, 0)
        canvas.addItem(self.box, 0, 1)
        canvas.addItem(self.x_axis, 1, 1)
        self.box.setToolTip(tip)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(canvas)
        self.setMinimumSize(180, 110)
