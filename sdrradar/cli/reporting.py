"""Where a command's results go."""

import errno
import logging
import os
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

from sdrradar.errors import InputError
from sdrradar.export.channels import ChannelSaver
from sdrradar.export.maps import PICTURE_SUFFIXES, plot, save_map
from sdrradar.export.paths import writable
from sdrradar.export.tables import CsvTable, json_line
from sdrradar.processing.result import Result
from sdrradar.runs.advice import Adviser
from sdrradar.runs.limit import Limit
from sdrradar.runs.run import Run
from sdrradar.runs.scoring import Score
from sdrradar.settings import Outputs

_log = logging.getLogger("sdrradar")


class Report:
    """Checks the output paths when it is made, and writes nothing until the first result.

    Attributes:
        limit: Says when ``--frames`` or ``--seconds`` is reached.
        last: The latest result.
    """

    def __init__(self, outputs: Outputs) -> None:
        def path(name: str | None, suffixes: tuple[str, ...] = ()) -> Path | None:
            return None if name is None else writable(name, outputs.overwrite, suffixes)

        self._outputs, self._files = outputs, ExitStack()
        self._csv_path, self._map_path = path(outputs.csv), path(outputs.save_map)
        self._picture_path = path(outputs.save_picture, PICTURE_SUFFIXES)
        self._channel_path = path(outputs.save_channel, (".npz",))
        self._table: CsvTable | None = None
        self._channel: tuple[ChannelSaver, Run] | None = None
        self._score, self._adviser = Score(), Adviser()
        self.limit, self._title = Limit(outputs.frames, outputs.seconds), ""
        self.last: Result | None = None

    def check(self, run: Run) -> None:
        if self._outputs.score and run.scene is None:
            raise InputError("--score needs the truth: use the emulator, or give replay a --scene.")
        if self._channel_path:
            self._channel = ChannelSaver(self._channel_path, run.plan), run

    def add(self, result: Result, run: Run) -> bool:
        """Write one result, and say whether more are wanted."""
        self.last, self._title = result, run.plan.probe.name
        self.limit.count(result, run.plan.grid.duration)
        for text in self._adviser.news(result, run):
            _log.warning(text)
        if self._csv_path:
            self._table = self._table or CsvTable(
                self._files.enter_context(self._csv_path.open("w", encoding="utf-8", newline=""))
            )
            self._table.write(result)
        # Another source that is opened in the window has another clock.
        if self._channel and run is self._channel[1]:
            self._channel[0].add(result, run.plan)
        if self._outputs.score and run.scene:
            self._score.add(result, run.scene, run.scene_time, run.plan)
        if self._outputs.json_lines and not _print(json_line(result)):
            return False
        return not self.limit.is_reached

    def finish(self) -> int:
        """Write what comes at the end, and return the exit status."""
        self._files.close()
        if self.last and self.last.map:
            if self._map_path:
                save_map(self.last.map, self._map_path)
            if self._picture_path:
                plot(self.last, file=self._picture_path, title=self._title)
        elif self._map_path or self._picture_path:
            _log.warning("There is no last frame, so no map was saved.")
        if self._outputs.score:
            _log.info(self._score)
        if self._channel:
            self._channel[0].finish()
        return int(self._outputs.score and not self._score.passed)


def _print(line: str) -> bool:
    """Write to standard output, and say whether anyone still reads it."""
    try:
        sys.stdout.write(line)
        sys.stdout.flush()
    except BaseException as error:
        # What is left in the buffer would fail or block again when Python exits.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # Windows calls a closed pipe an invalid argument.
        if getattr(error, "errno", None) not in (errno.EPIPE, errno.EINVAL):
            raise
        return False
    return True
