"""Results as JSON Lines, as CSV, and as columns for pandas."""

import csv
import json
from collections.abc import Iterable, Iterator
from dataclasses import fields
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from sdrradar.processing.result import Result
from sdrradar.processing.targets import Track

CSV_COLUMNS = (
    "frame",
    "time_s",
    "range_m",
    "velocity_mps",
    "delay_s",
    "doppler_hz",
    "snr_db",
    "range_error_m",
    "velocity_error_mps",
    "delay_error_s",
    "doppler_error_hz",
    "gain_re",
    "gain_im",
    "gain_error",
    "ambiguous",
    "grating_lobe",
    "swaying",
    "acceleration_mps2",
    "angle_deg",
    "angle_error_deg",
    "track",
)
_TRACK_COLUMNS = ("frame", "time_s", *(field.name for field in fields(Track)))
_FLAGS = ("ambiguous", "grating_lobe", "swaying")
_TYPES = dict.fromkeys(("frame", "id", "track", "missed"), int) | dict.fromkeys(_FLAGS, bool)
"""Every other column is of floats, with NaN, or nothing in a CSV, for what was not measured."""


def json_line(result: Result) -> str:
    return json.dumps(result.as_json(), allow_nan=False) + "\n"


class CsvTable:
    """One row a detection, to a file opened with ``newline=""``."""

    def __init__(self, file: TextIO) -> None:
        self._writer = csv.DictWriter(file, CSV_COLUMNS)
        self._writer.writeheader()

    def write(self, result: Result) -> None:
        self._writer.writerows(
            row | {name: int(row[name]) for name in _FLAGS} for row in _detection_rows([result])
        )


class TrackCsvTable:
    """The same with a row for each track in each frame."""

    def __init__(self, file: TextIO) -> None:
        self._writer = csv.DictWriter(file, _TRACK_COLUMNS)
        self._writer.writeheader()

    def write(self, result: Result) -> None:
        self._writer.writerows(_track_rows([result]))


def detection_table(results: Iterable[Result]) -> dict[str, NDArray[Any]]:
    """The detections of a run, with the columns of ``--csv``. ``pandas.DataFrame`` takes it.

    ``track`` is 0 for a detection that belongs to no confirmed track. Maps are not kept, so an
    iterator of any length will do.
    """
    return _columns(_detection_rows(results), CSV_COLUMNS)


def track_table(results: Iterable[Result]) -> dict[str, NDArray[Any]]:
    """The same with a row for each track in each frame: its frame, time and `Track` attributes."""
    return _columns(_track_rows(results), _TRACK_COLUMNS)


def _when(result: Result) -> dict[str, Any]:
    return {"frame": result.frame, "time_s": result.time_s}


def _detection_rows(results: Iterable[Result]) -> Iterator[dict[str, Any]]:
    return (_when(result) | each.as_json() for result in results for each in result.detections)


def _track_rows(results: Iterable[Result]) -> Iterator[dict[str, Any]]:
    return (_when(result) | vars(each) for result in results for each in result.tracks)


def _columns(rows: Iterable[dict[str, Any]], names: tuple[str, ...]) -> dict[str, NDArray[Any]]:
    values = [[row[name] for name in names] for row in rows]
    table = np.array(values, float).reshape(-1, len(names))
    return {name: table[:, n].astype(_TYPES.get(name, float)) for n, name in enumerate(names)}
