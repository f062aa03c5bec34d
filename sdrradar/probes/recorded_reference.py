"""A transmission that never repeats, known only from a recording made beside the receiver's."""

import numpy as np

from sdrradar.arrays import Complex, Samples
from sdrradar.dd.grid import Grid, Window
from sdrradar.probes.probe import Probe, as_options


class RecordedReference(Probe):
    """Each frame has its own reference. `frame` is a typical one, which sets the sidelobes."""

    name = "recorded-reference"

    def __init__(self, grid: Grid, typical: Samples) -> None:
        super().__init__(grid)
        self._typical = typical

    def sample(self, count: int) -> Complex:
        return self._typical.take(np.arange(count) * len(self._typical) // count)

    @property
    def settings(self) -> dict[str, object]:
        return super().settings | {"waveform": None}

    @property
    def period(self) -> None:
        return None

    def widest(self, window: Window) -> Window:
        return Window(self.grid.duration, self.grid.sample_rate / 2)

    def _objection(self, window: Window) -> str:
        widest = as_options(self.widest(window))
        return f"is too wide for a frame. Stay within {widest}, or raise --duration."
