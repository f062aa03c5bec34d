"""The display options, and saving them between runs. None of them affects processing."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field, ValidationError

from sdrradar.documents import Document

from ..qt import QtCore, Signal

ColourMap = Literal["inferno", "viridis", "magma", "plasma", "cividis"]
COLOUR_MAPS: tuple[str, ...] = get_args(ColourMap)
"""All are perceptually uniform."""

_STORE_KEY = "look"
"""The key in console.ini. Users' files hold it and the fields' names, so neither may change."""

_NOT_SAVED = {"averaged_frames", "holds", "locks_axes"}
"""Restored on another day, these would make a working radar look smeared or stuck."""


class DisplayOptions(Document):
    """The display's settings.

    Attributes:
        floor_db: The bottom of the colour scale, over the noise.
        top_db: Its top, unless that `follows_peak`.
        shows_delay: Label in µs and Hz, in place of m and m/s.
        waterfall_seconds: How far back the pictures against time reach.
    """

    colour_map: ColourMap = "inferno"
    floor_db: Annotated[int, Field(ge=-40, le=150)] = 0
    top_db: Annotated[int, Field(ge=-30, le=200)] = 50
    follows_peak: bool = True
    averaged_frames: Annotated[int, Field(ge=1, le=1000)] = 1
    holds: bool = False
    shows_delay: bool = False
    locks_axes: bool = False
    shows_cuts: bool = True
    shows_static: bool = True
    shows_detections: bool = True
    shows_tracks: bool = True
    shows_trails: bool = True
    shows_truth: bool = True
    waterfall_seconds: Annotated[int, Field(ge=1, le=600)] = 20


class Preferences(QtCore.QObject):
    """Holds the `display` options that menus and panels share, and signals each change."""

    changed = Signal(object)

    def __init__(self, parent: QtCore.QObject) -> None:
        super().__init__(parent)
        self.display = DisplayOptions()

    def change(self, **values: Any) -> None:
        self.display = self.display.model_copy(update=values)
        self.changed.emit(self.display)

    def save(self, store: QtCore.QSettings) -> None:
        store.setValue(_STORE_KEY, self.display.model_dump_json(exclude=_NOT_SAVED))

    def restore(self, store: QtCore.QSettings) -> None:
        try:
            self.display = DisplayOptions.model_validate_json(str(store.value(_STORE_KEY, "{}")))
        except ValidationError:
            self.display = DisplayOptions()
        self.changed.emit(self.display)
