"""The trials made so far, kept on disk so that an interrupted study resumes."""

import json
import os
from collections.abc import Mapping
from pathlib import Path

from sdrradar.errors import InputError
from sdrradar.studies.framework.experiment import Row, Table

_REMEDY = "Choose another folder with -o, or give --overwrite to start again."


class Journal:
    """JSON Lines: first the parameters, and then a line for each finished trial.

    Attributes:
        done: The rows of each trial, by (case number, trial number).
    """

    def __init__(self, path: Path, parameters: Row) -> None:
        self.path = path
        self.done: dict[tuple[int, int], Table] = {}
        self._parameters = parameters
        self._whole_bytes = 0

    def read(self) -> bool:
        """Load the file's trials without changing it, and return whether there was a journal."""
        content = self.path.read_bytes() if self.path.is_file() else b""
        if not content:
            return False
        # A process that was killed may have left half a line.
        self._whole_bytes = content.rfind(b"\n") + 1
        try:
            made_with, *trials = map(json.loads, content[: self._whole_bytes].splitlines())
            made_with = dict(made_with["parameters"])
            self.done = {(each["case"], each["trial"]): list(each["rows"]) for each in trials}
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{self.path} is damaged, or is not a journal. {_REMEDY}") from error
        wanted = json.loads(json.dumps(self._parameters))
        if differing := [key for key in wanted if made_with.get(key) != wanted[key]]:
            raise InputError(
                f"{self.path} holds trials made with other parameters ({', '.join(differing)}). "
                + _REMEDY
            )
        return True

    def begin(self) -> None:
        """Prepare to append: cut off any half-written line, or else start a new file."""
        if self._whole_bytes:
            os.truncate(self.path, self._whole_bytes)
        else:
            self.path.write_text(json.dumps({"parameters": self._parameters}) + "\n", "utf-8")

    def add(self, trials: Mapping[tuple[int, int], Table]) -> None:
        """Append finished trials. `done` gets them through JSON, as a resumed run would."""
        lines = [
            json.dumps({"case": case, "trial": trial, "rows": rows})
            for (case, trial), rows in trials.items()
        ]
        with self.path.open("a", encoding="utf-8") as file:
            file.write("".join(line + "\n" for line in lines))
        self.done.update(zip(trials, (json.loads(line)["rows"] for line in lines), strict=True))
