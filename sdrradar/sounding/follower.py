"""Sounding a whole run, whose settings may change and whose replay may go back."""

import math
from abc import ABC, abstractmethod

from sdrradar.errors import InputError
from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.sounding.sounder import Sounder, Sounding


class Follower(ABC):
    """Hands a subclass each instant of a run once, in order, and on one set of axes.

    Attributes:
        sounder: For the first plan, or for the latest that fits the same axes.
        frames: The results that it was given.
        unlocked: Those of them that had no lock.
        unfit: Those whose settings did not fit, for the `reason` given.
    """

    def __init__(self, plan: Plan) -> None:
        self.sounder, self._plan = Sounder(plan, math.inf), plan
        self.frames = self.unlocked = self.unfit = 0
        self.reason, self._reached = "", -math.inf

    def add(self, result: Result, plan: Plan) -> None:
        """Take the next result, and the plan that it was made under."""
        if plan is not self._plan:
            self.flush()
            self._plan = plan
            try:
                sounder = Sounder(plan, math.inf)
                self.adopt(sounder)
                self.sounder = sounder
            except InputError as error:
                self.reason = str(error)
        if result.time_s < self._reached:
            return
        self.frames, self._reached = self.frames + 1, result.time_s + plan.grid.duration / 2
        if self.sounder.plan is not plan:
            self.unfit += 1
            return
        self.unlocked += bool(result.sync and not result.sync.locked)
        for sounding in self.sounder.add(result):
            self.take(sounding)

    def flush(self) -> None:
        """Hand over what is still held."""
        for sounding in self.sounder.flush():
            self.take(sounding)

    def omissions(self) -> list[str]:
        """A sentence for each kind of frame that was left out."""
        notes = []
        if self.unlocked:
            advice = " If there is no direct path, use --sync none." * (
                self.unlocked == self.frames
            )
            notes.append(f"{self.unlocked:,} of {self.frames:,} frames had no lock.{advice}")
        if self.unfit:
            notes.append(f"{self.unfit:,} frames had other settings. {self.reason}")
        return notes

    @abstractmethod
    def adopt(self, sounder: Sounder) -> None:
        """Prepare for a later plan, or raise `InputError` if it does not fit what was taken."""

    @abstractmethod
    def take(self, sounding: Sounding) -> None:
        """Use the next sounding."""
