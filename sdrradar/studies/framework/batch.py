"""The job that a worker is given: some trials of one case."""

import json
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdrradar.studies.framework.experiment import Row, Table


@dataclass(frozen=True)
class Batch:
    """Each trial has random numbers of its own, which depend on neither where nor when it runs.

    Attributes:
        trial: See `Experiment`.
        name: The experiment's.
    """

    trial: Callable[..., Table]
    name: str
    seed: int
    case: Row
    case_number: int
    trial_numbers: tuple[int, ...]

    def run(self) -> dict[tuple[int, int], Table]:
        """The rows of each trial, by its case's number and its own."""
        return {
            (self.case_number, n): self.trial(self._generator(n), **self.case)
            for n in self.trial_numbers
        }

    def _generator(self, trial_number: int) -> np.random.Generator:
        label = zlib.crc32(json.dumps([self.name, self.case], sort_keys=True).encode())
        entropy = np.random.SeedSequence(self.seed, spawn_key=(label, trial_number))
        return np.random.default_rng(entropy)
