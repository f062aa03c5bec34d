"""The console's colours and style. Red is kept for the transmitter, recording and errors."""

from ..qt import QtGui, QtWidgets

PLOT = "#0d1014"
PANEL = "#171b21"
RAISED = "#232932"
LINE = "#333b47"
TEXT = "#dde3ea"
MUTED = "#94a0ae"
FAINT = "#5b6573"
ACCENT = "#56b6f7"
GOOD = "#5fd08a"
WARNING = "#f4b942"
DANGER = "#ff6b66"
ON_AIR = "#d92d27"

DETECTION = "#ffffff"
TRACK = "#7fe3ff"
AMBIGUOUS = "#a8c0ff"
TRUTH = "#74e39a"

FONT_PIXELS = 12
FADED = 0.3
"""The opacity of a picture that is out of date."""

_STYLE = f"""
QMainWindow::separator {{ background: {PANEL}; width: 4px; height: 4px; }}
QMainWindow::separator:hover {{ background: {LINE}; }}
QToolTip {{ background: {RAISED}; color: {TEXT}; border: 1px solid {LINE}; padding: 4px; }}
QMenuBar {{ background: {PANEL}; }}
QMenuBar::item {{ padding: 4px 9px; background: transparent; }}
QMenuBar::item:selected, QMenu::item:selected {{ background: {LINE}; }}
QMenu {{ background: {RAISED}; border: 1px solid {LINE}; padding: 4px; }}
QMenu::item {{ padding: 4px 18px 4px 10px; }}
QMenu::item:disabled {{ color: {FAINT}; }}
QMenu::separator {{ height: 1px; background: {LINE}; margin: 4px 6px; }}
QToolBar {{ background: {PANEL}; border: none; spacing: 6px; padding: 2px 8px 4px 8px; }}
QToolBar::separator {{ background: {LINE}; width: 1px; margin: 4px; }}
QToolButton, QPushButton {{
    background: {RAISED}; border: 1px solid {LINE}; border-radius: 3px; padding: 4px 10px;
}}
QToolButton {{ padding: 3px 6px; }}
QToolButton:hover, QPushButton:hover, QPushButton:focus {{ border-color: {MUTED}; }}
QToolButton:checked, QToolButton:pressed, QPushButton:pressed {{ background: {LINE}; }}
QToolButton:checked, QPushButton:default {{ border-color: {ACCENT}; }}
QToolButton:disabled, QPushButton:disabled {{
    color: {FAINT}; background: {PANEL}; border-color: {RAISED};
}}
QFileDialog QToolButton {{ padding: 1px; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QPushButton#transmit {{ font-weight: bold; }}
QPushButton#transmit:checked {{ background: {ON_AIR}; border-color: {DANGER}; color: white; }}
QPushButton#record:checked {{ border-color: {DANGER}; color: {DANGER}; }}
QLineEdit {{
    background: {PLOT}; border: 1px solid {LINE}; border-radius: 2px; padding: 2px 1px;
}}
QLineEdit:focus {{ border-color: {ACCENT}; }}
QLineEdit:disabled {{ background: {PANEL}; border-color: {RAISED}; }}
Choice {{
    background: {RAISED}; border: 1px solid {LINE}; border-radius: 2px; padding: 2px 4px;
    combobox-popup: 0;
}}
Choice:hover, Choice:focus {{ border-color: {MUTED}; }}
Choice QAbstractItemView {{ background: {RAISED}; border: 1px solid {LINE}; outline: none; }}
Choice::drop-down {{ border: none; width: 16px; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {LINE}; }}
QTabBar::tab {{
    color: {MUTED}; padding: 5px 8px; border: none; border-bottom: 2px solid transparent;
}}
QTabBar::tab:selected {{ color: {TEXT}; border-bottom-color: {ACCENT}; }}
QTableView {{ background: {PLOT}; border: none; selection-background-color: {LINE};
    selection-color: {TEXT}; }}
QTableView::item {{ padding-right: 1px; }}
QHeaderView {{ background: {PLOT}; }}
QHeaderView::section {{
    background: {PLOT}; color: {MUTED}; border: none; border-bottom: 1px solid {LINE};
    padding: 3px 4px;
}}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 8px; }}
QScrollBar:horizontal {{ height: 8px; }}
QScrollBar::handle {{ background: {LINE}; border-radius: 4px; min-height: 20px; min-width: 20px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QSlider::groove {{ height: 4px; background: {LINE}; border-radius: 2px; }}
QSlider::sub-page {{ background: {ACCENT}; border-radius: 2px; }}
QSlider::handle {{ background: {TEXT}; width: 12px; margin: -4px 0; border-radius: 6px; }}
QCheckBox::indicator {{
    width: 7px; height: 7px; border: 3px solid {LINE}; border-radius: 3px; background: {LINE};
}}
QCheckBox::indicator:checked {{ background: {ACCENT}; }}
QCheckBox::indicator:focus, QCheckBox::indicator:hover {{ border-color: {FAINT}; }}
QStatusBar {{ border-top: 1px solid {LINE}; }}
QStatusBar::item {{ border: none; }}
QLabel[role="heading"] {{ color: {MUTED}; font-size: 10px; font-weight: bold; }}
QLabel[role="muted"] {{ color: {MUTED}; }}
QLabel[role="muted"]:disabled {{ color: {FAINT}; }}
QLabel[role="error"] {{ color: {DANGER}; }}
"""


def apply_theme(application: QtWidgets.QApplication) -> None:
    """Make every window of the application dark, whatever the desktop's style."""
    application.setStyle("Fusion")
    font = application.font()
    font.setPixelSize(FONT_PIXELS)
    application.setFont(font)
    palette = QtGui.QPalette(QtGui.QColor(PANEL), QtGui.QColor(PANEL))
    roles = QtGui.QPalette.ColorRole
    for role in (roles.WindowText, roles.Text, roles.ButtonText):
        palette.setColor(role, QtGui.QColor(TEXT))
        palette.setColor(QtGui.QPalette.ColorGroup.Disabled, role, QtGui.QColor(FAINT))
    for role, colour in (
        (roles.Base, PLOT),
        (roles.AlternateBase, PANEL),
        (roles.Highlight, "#2b6c9c"),
        (roles.HighlightedText, "white"),
        (roles.PlaceholderText, FAINT),
    ):
        palette.setColor(role, QtGui.QColor(colour))
    application.setPalette(palette)
    application.setStyleSheet(_STYLE)


def pen(colour: str, width: float = 1.0, alpha: int = 255) -> QtGui.QPen:
    shade = QtGui.QColor(colour)
    shade.setAlpha(alpha)
    return QtGui.QPen(QtGui.QBrush(shade), width)
