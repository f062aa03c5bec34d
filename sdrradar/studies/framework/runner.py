"""Running an experiment's trials on workers, and writing its table and figures."""

import csv
import io
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from sdrradar.errors import InputError
from sdrradar.export.paths import writable
from sdrradar.parallel import Workers
from sdrradar.settings import Settings
from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.batch import Batch
from sdrradar.studies.framework.experiment import Experiment, Table
from sdrradar.studies.framework.journal import Journal

_DIGITS = 6
"""Significant digits in a CSV file: more than any trial count supports, without rounding noise."""


@dataclass(frozen=True)
class RunOptions:
    """The options of `sdrradar study`.

    Attributes:
        folder: Where the journals, tables and figures go.
        quick: Run each experiment's `quick` sweep in place of its `full` one.
        trials: For each case, in place of the experiment's own count.
        overwrite: Discard the experiment's earlier trials and files.
    """

    folder: Path
    seed: int = 0
    quick: bool = False
    trials: int | None = None
    overwrite: bool = False


class ExperimentRun:
    """One experiment's run in one folder: call `begin`, `run` and then `write`.

    The constructor checks the folder, and writes nothing. An existing output is kept if the journal
    beside it shows that the same trials made it.

    Attributes:
        total: The trials of all cases.
    """

    def __init__(self, experiment: Experiment, options: RunOptions) -> None:
        sweep = experiment.quick if options.quick else experiment.full
        self.name = experiment.name
        self._experiment, self._options, self._cases = experiment, options, sweep.cases
        self._trials = 1 if sweep.trials is None else options.trials or sweep.trials
        self.total = self._trials * len(sweep.cases)
        defaults = Settings()
        parameters = {
            "version": version("sdrradar"),
            "seed": options.seed,
            "trials": self._trials,
            "cases": sweep.cases,
            "model_error": defaults.model_error,
            "pfa": defaults.pfa,
        }
        self._journal = Journal(options.folder / f"{self.name}.trials.jsonl", parameters)
        self._resumes = not options.overwrite and self._journal.read()
        if options.folder.is_dir():
            for path in (self._journal.path, *self.outputs):
                writable(path, options.overwrite or self._resumes)

    @property
    def outputs(self) -> list[Path]:
        """The CSV file, and then the figures."""
        figures = itertools.product(self._experiment.figures, plotting.FORMATS)
        names = [f"{self.name}.csv", *(f"{stem}.{suffix}" for stem, suffix in figures)]
        return [self._options.folder / name for name in names]

    @property
    def done(self) -> int:
        """The trials that the journal holds."""
        return len(self._journal.done)

    def begin(self) -> None:
        """Make the folder and the journal, and remove any outputs of other trials."""
        folder = self._options.folder
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot make the folder {folder}: {error.strerror}. Choose another with -o."
            ) from error
        if not self._resumes:
            for path in self.outputs:
                path.unlink(missing_ok=True)
        self._journal.begin()

    def run(self, workers: Workers, progress: Callable[[int], object]) -> None:
        """Make the trials that the journal lacks, and give `progress` the size of each batch."""
        for trials in workers.map(Batch.run, self._batches()):
            self._journal.add(trials)
            progress(len(trials))

    def table(self) -> Table:
        """The summary of every trial."""
        return self._experiment.summarise(
            [
                case | row
                for number, case in enumerate(self._cases)
                for trial in range(self._trials)
                for row in self._journal.done[number, trial]
            ]
        )

    def write(self) -> list[Path]:
        """Write the outputs that are missing, and return them."""
        missing = [path for path in self.outputs if not path.exists()]
        table = self.table() if missing else []
        for path in missing:
            if path.suffix == ".csv":
                _write_whole(path, _as_csv(table))
            else:
                draw = self._experiment.figures[path.stem]
                _write_whole(path, plotting.render(draw, table, path.suffix[1:]))
        return missing

    def _batches(self) -> Iterator[Batch]:
        trial, size = self._experiment.trial, self._experiment.batch
        for number, case in enumerate(self._cases):
            left = [n for n in range(self._trials) if (number, n) not in self._journal.done]
            for first in range(0, len(left), size):
                trials = tuple(left[first : first + size])
                yield Batch(trial, self.name, self._options.seed, case, number, trials)


def _as_csv(table: Table) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in table for key in row)))
    writer.writeheader()
    for row in table:
        writer.writerow(
            {key: f"{v:.{_DIGITS}g}" if isinstance(v, float) else v for key, v in row.items()}
        )
    return text.getvalue().encode()


def _write_whole(path: Path, content: bytes) -> None:
    """Write atomically, as a resumed study would take a partial file for a finished one."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
