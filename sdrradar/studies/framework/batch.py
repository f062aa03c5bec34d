"""The job that a worker is given: some trials of one case."""

import json
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdrradar.studies.framework.experiment import Row, Table


@dataclass(frozen=True)
class Batch:
    """Some trials of one case, which can be pickled and run in another process.

    Each trial's generator is seeded from `seed`, the experiment's name, the case and the trial's
    number. So its result does not depend on the worker, the batch or the order.

    Attributes:
        trial: The function `Experiment.trial`.
        name: The experiment's name.
        case: The keyword arguments of `trial`.
        case_number: The index of the case in its sweep.
    """

    trial: Callable[..., Table]
    name: str
    seed: int
    case: Row
    case_number: int
    trial_numbers: tuple[int, ...]

    def run(self) -> dict[tuple[int, int], Table]:
        """The rows of each trial, by (case number, trial number)."""
        return {
            (self.case_number, n): self.trial(self._generator(n), **self.case)
            for n in self.trial_numbers
        }

    def _generator(self, trial_number: int) -> np.random.Generator:
        label = zlib.crc32(json.dumps([self.name, self.case], sort_keys=True).encode())
        entropy = np.random.SeedSequence(self.seed, spawn_key=(label, trial_number))
        return np.random.default_rng(entropy)
