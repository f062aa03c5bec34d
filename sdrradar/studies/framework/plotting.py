"""The style and the kinds of plot that the studies' figures share. Nothing needs a display."""

import io
import textwrap
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sdrradar.studies.framework.experiment import Table, column, groups
from sdrradar.studies.framework.simulation import IDEAL_MODEL_ERROR_DB

FORMATS = ("png", "pdf")

WAVEFORM_NAMES = {
    "pulsone": "Pulsone",
    "spread-pulsone": "Spread pulsone",
    "chirp-train": "Chirp train",
    "chirp-pair": "One chirp pair",
    "chirp-two-pair": "Two chirp pairs",
}
ESTIMATOR_NAMES = {
    "strongest": "strongest peaks",
    "peaks": "CFAR peaks",
    "fit": "fit",
    "ideal-fit": f"fit at −{-IDEAL_MODEL_ERROR_DB:g} dB",
}

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = {
    "pulsone": "#0072b2",
    "spread-pulsone": "#009e73",
    "chirp-train": "#cc79a7",
    "chirp-pair": "#d55e00",
    "chirp-two-pair": "#e69f00",
}
THEORY: dict[str, Any] = {"color": "black", "linewidth": 0.8, "linestyle": "-", "zorder": 1}

_MARKERS = dict(zip(COLOURS, "osD^v", strict=True))
_LINES: dict[str, dict[str, Any]] = {
    "strongest": {"linestyle": "-"},
    "peaks": {"linestyle": "-.", "markerfacecolor": "white"},
    "fit": {"linestyle": "--", "fillstyle": "left", "markerfacecoloralt": "white"},
    "ideal-fit": {"linestyle": ":", "markerfacecolor": "white"},
}
_WIDTH_INCHES = 7.16
"""Two columns of an IEEE journal."""

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.handlelength": 3,
    "lines.linewidth": 1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.7,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
}


def render(draw: Callable[[Table], Figure], table: Table, kind: str) -> bytes:
    """A figure as a file of one of the `FORMATS`. The same table gives the same bytes."""
    content = io.BytesIO()
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        metadata = {"CreationDate": None} if kind == "pdf" else None
        draw(table).savefig(content, format=kind, metadata=metadata)
    return content.getvalue()


def panels(rows: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    """A figure of `height` inches, and its axes row by row."""
    figure = Figure((_WIDTH_INCHES, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def title_panels(axes: Iterable[Axes], titles: Iterable[str]) -> None:
    """Title the panels (a), (b), and so on."""
    for n, (each, title) in enumerate(zip(axes, titles, strict=True)):
        each.set_title(f"({chr(ord('a') + n)}) {title}")


def legend(figure: Figure, columns: int) -> None:
    """One legend below all the panels, with each label once."""
    handles: dict[str, Any] = {}
    for axes in figure.axes:
        drawn, labels = axes.get_legend_handles_labels()
        handles |= dict(zip(labels, drawn, strict=True))
    figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=columns)


def style_of(waveform: str, estimator: str) -> dict[str, Any]:
    """The colour and marker tell the waveform, and the line and fill tell the estimator."""
    label = f"{WAVEFORM_NAMES[waveform]}, {ESTIMATOR_NAMES[estimator]}"
    look = {"color": COLOURS[waveform], "marker": _MARKERS[waveform], "label": label}
    return look | _LINES[estimator]


def curves(axes: Axes, table: Table, x: str, y: str, dodge: float = 0.0) -> None:
    """A curve for each waveform and estimator, with the confidence intervals of column `y`.

    Args:
        dodge: How far apart to set the curves along x, so that equal ones can all be seen. On a
            logarithmic axis it is in decades.
    """
    methods = groups(table, "waveform", "estimator")
    for n, (method, rows) in enumerate(methods):
        style, shift = style_of(**method), dodge * (n - (len(methods) - 1) / 2)
        is_logarithmic = axes.get_xscale() == "log"
        across = (
            column(rows, x) * np.power(10, shift) if is_logarithmic else column(rows, x) + shift
        )
        axes.plot(across, column(rows, y), **style)
        low, high = column(rows, f"{y}_low"), column(rows, f"{y}_high")
        axes.vlines(across, low, high, style["color"], linewidth=0.7)


def bars(axes: Axes, table: Table, keys: tuple[str, str, str], scale: float = 1.0) -> None:
    """A group of labelled bars for each estimator, with a bar for each waveform.

    Args:
        keys: The columns of a bar's height, and of the two ends of its whisker.
    """
    waveforms = groups(table, "waveform")
    pitch = 0.9 / len(waveforms)
    for n, (shared, rows) in enumerate(waveforms):
        across = np.arange(len(rows)) + pitch * (n - (len(waveforms) - 1) / 2)
        heights, lows, highs = (scale * column(rows, key) for key in keys)
        colour, label = COLOURS[shared["waveform"]], WAVEFORM_NAMES[shared["waveform"]]
        axes.bar(across, heights, 0.92 * pitch, color=colour, label=label)
        axes.vlines(across, lows, highs, "black", linewidth=0.7)
        for x, height, top in zip(across, heights, highs, strict=True):
            text = f"{round(height, 1):g}"
            axes.annotate(text, (x, top), (0, 2), textcoords="offset points", ha="center", size=5.5)
    names = [textwrap.fill(ESTIMATOR_NAMES[row["estimator"]], 9) for row in rows]
    axes.set_xticks(range(len(rows)), names)
    axes.margins(x=0.02, y=0.1)
    axes.xaxis.grid(False)
