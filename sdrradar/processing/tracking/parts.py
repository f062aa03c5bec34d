"""A frame's detections as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from sdrradar.arrays import Mask, Real
from sdrradar.processing.targets import Detection


@dataclass(frozen=True)
class Parts:
    """Each is ``[detection]``. Without an array, angles are 0.

    Attributes:
        powers: Their SNRs.
        precisions: The standard error of each gain, over the gain.
    """

    ranges: Real
    velocities: Real
    angles: Real
    range_errors: Real
    velocity_errors: Real
    angle_errors: Real
    powers: Real
    precisions: Real
    ghosts: Mask
    swaying: Mask

    @classmethod
    def of(cls, detections: Sequence[Detection]) -> Self:
        rows = [
            (
                *(d.range_m, d.velocity_mps, d.angle_deg or 0),
                *(d.range_error_m, d.velocity_error_mps, d.angle_error_deg or 0),
                *(
                    10 ** (d.snr_db / 10),
                    d.gain_error / (abs(d.gain) or 1),
                    d.may_be_ghost,
                    d.swaying,
                ),
            )
            for d in detections
        ]
        *numbers, ghosts, swaying = np.array(rows, float).reshape(-1, 10).T
        columns = (*numbers, ghosts > 0, swaying > 0)
        return cls(*columns)
