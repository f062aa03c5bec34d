"""The direct path in one frame, and resampling the frame so that this path is at zero."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Samples, aligned
from sdrradar.dsp.resample import REACH, add_shifted, chunk_for
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.sync.steadiness import Steadiness


@dataclass(frozen=True)
class DirectPath:
    """Sample i of the probe's L arrives at i + lag + slide·t, as gain·exp(j2π·offset·t)·x[i].

    Here t = i/L − 1/2 is the time from the frame's middle, in frames.

    Attributes:
        lag: Its delay in samples, from where the frame was expected.
        offset: Its frequency, in cells of 1/T.
        slide: The samples by which its delay grows over the frame, as the two clocks differ.
        gain: Its complex gain.
        spectral_shift: How far its spectrum lies from where `offset` puts it, in cells of 1/T.
        steadiness: How its gain varies through the frame.
    """

    lag: float
    offset: float
    slide: float
    gain: complex
    spectral_shift: float
    steadiness: Steadiness

    def align(self, frame: Frame, length: int, span: range) -> Frame:
        """The `span` of a frame of `length` samples, with no lag, offset, slide or phase left."""
        stretch = self.slide / length
        chunk = chunk_for(stretch)
        firsts = np.arange(span.start, span.stop, chunk)
        positions = firsts + self.lag + stretch * (firsts + (chunk - 1 - length) / 2)
        step = -2 * math.pi * self.offset / length
        phasors = np.exp(1j * (step * (firsts - length / 2) - cmath.phase(self.gain)))
        moved: Samples = aligned((len(frame.samples), len(span)))
        for samples, out in zip(frame.samples, moved, strict=True):
            add_shifted(
                samples, positions - frame.span.start, phasors, step, chunk, out, is_first=True
            )
        valid, holes = np.ones(len(span), bool), frame.holes()
        if len(holes):
            # A hole spoils every sample that is interpolated from it.
            holes = np.rint(holes - self.lag - stretch * (holes - self.lag - length / 2))
            runs = holes.astype(int) + np.array([-REACH - 1, REACH + 1]) - span.start
            for first, stop in runs.clip(0).tolist():
                valid[first:stop], moved[:, first:stop] = False, 0
        return replace(frame, samples=moved, span=span, valid=valid, offset=self.offset)
