"""A survey's result, and the same as plain data."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from sdrradar.arrays import Real
from sdrradar.diagnostics.survey.choice import Rating, quietest, rate_carrier
from sdrradar.diagnostics.survey.occupancy import Occupancy, measure_occupancy
from sdrradar.diagnostics.survey.sweep import Sweep

SURVEY_VERSION = 1


@dataclass(frozen=True, eq=False)
class Survey:
    """A sweep that heard something, with the `quietest` carrier and the `given` one rated."""

    sweep: Sweep
    occupancy: Occupancy
    quietest: Rating | None
    given: Rating | None

    @classmethod
    def of(cls, sweep: Sweep) -> Self:
        request = sweep.request
        occupancy = measure_occupancy(sweep.dwells, sweep.rate, request.band)
        given = rate_carrier(occupancy, request.carrier or 0, request.bandwidth)
        return cls(sweep, occupancy, quietest(occupancy, request.bandwidth), given)

    @property
    def floor_dbfs(self) -> float:
        return 10 * math.log10(self.occupancy.floor)

    @property
    def clipped(self) -> list[float]:
        """The tunings in Hz at which the converter clipped."""
        return [tuning for tuning, dwell in self.sweep.dwells.items() if dwell.clipped]

    def as_data(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        sweep, request, occupancy = self.sweep, self.sweep.request, self.occupancy
        return {
            "version": SURVEY_VERSION,
            "radio": request.settings.radio,
            "complete": sweep.is_complete,
            "from_hz": request.band.low,
            "to_hz": request.band.high,
            "bandwidth_hz": request.bandwidth,
            "sample_rate_hz": sweep.rate,
            "rx_gain_db": sweep.tuned and sweep.tuned.rx_gain,
            "dwell_s": request.dwell,
            "noise_dbfs": self.floor_dbfs,
            "quietest": self.quietest and asdict(self.quietest),
            "given": self.given and asdict(self.given),
            "carriers": [asdict(each) for each in occupancy.carriers],
            "spur_offsets_hz": list(occupancy.spurs),
            "tunings": len(sweep.dwells),
            "refused_hz": list(sweep.refused),
            "empty_hz": sweep.empty,
            "clipped_hz": self.clipped,
            "gaps": sweep.gaps,
            "dropped_samples": sweep.lost,
            "channels": {
                "width_hz": occupancy.width,
                "frequency_hz": occupancy.frequencies.tolist(),
                "busy": _listed(occupancy.busy, 4),
                "mean_db": _listed(10 * np.log10(occupancy.mean), 2),
            },
        }


def _listed(values: Real, digits: int) -> list[float | None]:
    return [None if math.isnan(each) else round(each, digits) for each in values.tolist()]
