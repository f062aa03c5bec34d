"""Results as JSON Lines and as CSV."""

import csv
import json
from typing import TextIO

from sdrradar.processing.result import Result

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
)


def json_line(result: Result) -> str:
    return json.dumps(result.as_json(), allow_nan=False) + "\n"


class CsvTable:
    """One row a detection, to a file opened with ``newline=""``."""

    def __init__(self, file: TextIO) -> None:
        self._writer = csv.DictWriter(file, CSV_COLUMNS)
        self._writer.writeheader()

    def write(self, result: Result) -> None:
        when = {"frame": result.frame, "time_s": result.time_s}
        self._writer.writerows(
            when | each.as_json() | {"ambiguous": int(each.ambiguous)} for each in result.detections
        )
