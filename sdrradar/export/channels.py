"""Saving the channel of a whole run as it goes by."""

import logging
import math
import sys
from pathlib import Path

import numpy as np

from sdrradar.channel_file import ChannelWriter
from sdrradar.dd.ambiguity import energy
from sdrradar.errors import InputError, RadarError
from sdrradar.planning.plan import Plan
from sdrradar.sounding.follower import Follower
from sdrradar.sounding.sounder import Sounder, Sounding
from sdrradar.sounding.taps import TapFit

_log = logging.getLogger("sdrradar")


class ChannelSaver(Follower):
    """Raises `InputError` at once if the plan can give no channel. Call `finish` to get a file."""

    def __init__(self, path: Path, plan: Plan) -> None:
        super().__init__(plan)
        self._fit, self._energy = TapFit(self.sounder), energy(plan.probe.frame)
        self._writer = ChannelWriter(path)
        self._gaps: list[tuple[float, float]] = []
        self._last, self._levels, self._count = -math.inf, 0.0, 0

    def adopt(self, sounder: Sounder) -> None:
        has_axes = np.array_equal(sounder.delay_s, self.sounder.delay_s)
        if self._writer.rows and not (
            has_axes and sounder.plan.carrier == self.sounder.plan.carrier
        ):
            raise InputError("One channel has one carrier and one set of delays.")
        self._fit, self._energy = TapFit(sounder), energy(sounder.plan.probe.frame)

    def take(self, sounding: Sounding) -> None:
        # Sync may find a frame a little before the end of one that it has given up.
        is_new = sounding.time_s > self._last + 0.5 / self.sounder.row_rate
        if not is_new.any():
            return
        times = sounding.time_s[is_new]
        if sounding.is_first and self._writer.rows:
            self._gaps.append((self._last, times[0]))
        self._writer.add(times, self._fit(sounding)[is_new])
        self._last, self._count = times[-1], self._count + 1
        self._levels += 10 * math.log10(max(sounding.noise * self._energy, 1e-30))

    def finish(self) -> None:
        """Write the file, and log what it lacks. Raises `RadarError` if nothing was measured."""
        path = self._writer.path
        try:
            self.flush()
        finally:
            try:
                self._save()
            finally:
                self._writer.close()
        if not self._writer.rows:
            reason = " ".join([f"No channel was measured for {path}.", *self.omissions()])
            if sys.exception() is None:  # It must not hide what ended the run.
                raise RadarError(reason)
            _log.warning(reason)
        elif self._gaps or self.omissions():
            count = len(self._gaps)
            gaps = f"{count:,} gap{'s' * (count != 1)}, which gaps_s lists"
            state = f"has {gaps}" if count else "does not cover the whole run"
            _log.warning(" ".join([f"The channel {state}.", *self.omissions()]))

    def discard(self) -> None:
        """Leave no file, in place of `finish`."""
        self._writer.close()

    def _save(self) -> None:
        if self._writer.rows:
            others = {
                "carrier_hz": self.sounder.plan.carrier,
                "gaps_s": np.reshape(self._gaps, (-1, 2)),
                "noise_dbfs": self._levels / self._count,
            }
            self._writer.save(self.sounder.delay_s, others)
