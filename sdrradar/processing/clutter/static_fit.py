"""The least-squares fit of static paths: the extensive cancellation algorithm (ECA).

With X[i, k] = x[i − k], the tap gains g minimise (y − Xg)ᴴ·W·(y − Xg) over one frame, for a
weighting W such as a mask of holes. For a repeating probe and W = I the normal equations are
Toeplitz, and one solve is exact. Otherwise that solve preconditions conjugate gradients.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from sdrradar.arrays import Complex, Samples, aligned
from sdrradar.dsp.delay_line import DelayLine
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, load, store
from sdrradar.dsp.toeplitz import ToeplitzInverse, autocorrelation
from sdrradar.processing.frame import Weighting

Solver: TypeAlias = Callable[[Complex], Complex]
"""From the correlation Xᴴy at each tap to the taps' gains."""

_LOADING = 1e-6
"""Added to the diagonal of the normal equations, which an oversampled probe makes singular. It
leaves a static path 120 dB down, past what a 16-bit converter can show."""

_MAX_STEPS = 8
"""Each step gains about 15 dB when up to half of the frame is missing, so these reach 120 dB."""

_LONGEST_STEP = 8.0
"""Of an unweighted step. Phase noise hides the static paths' own phase, along which a step would be
unbounded and is not needed. Holes need this much only when they are 7/8 of the frame."""

_MEAN_LEFT, _MOST_LEFT = 0.1, 2.0
"""Steps end when what is left of the static paths has at most these shares of the map's noise
power, on average over the taps and at any one. That is far below any threshold."""


class StaticFit:
    """Fits and subtracts delayed copies of the probe.

    Args:
        sent: One frame of the probe, taken to repeat until `load` is called.
        taps: The lags k.
        span: The samples i, counted from the frame's first. They must include the frame.

    Attributes:
        context: The samples of the probe that the taps reach.
        frame: Where the frame itself lies in the span. Only these samples are fitted.
        autocorrelation: The first column of XᴴX, loaded.
        repeats: The probe is periodic, so that XᴴX is exactly Toeplitz.
    """

    def __init__(self, sent: Samples, taps: range, span: range) -> None:
        self.taps, self._line = taps, DelayLine(taps, span)
        self.context = self._line.context
        self.frame = slice(-span.start, len(sent) - span.start)
        self._direction: Samples = aligned((len(span),))
        self._line.load(sent.take(self.context, mode="wrap"))
        power = np.abs(np.fft.fft(sent.astype(complex))) ** 2
        self._factorise(np.fft.ifft(power).take(range(len(taps)), mode="wrap"))
        self.repeats = True

    def load(self, context: Samples) -> None:
        """Fit these samples of a recorded reference, which cover `context`, from now on."""
        self._line.load(context)
        self._factorise(autocorrelation(context, len(self.taps)))
        self.repeats = False

    def _factorise(self, column: Complex) -> None:
        self.autocorrelation = column
        self.autocorrelation[0] = self.autocorrelation[0].real * (1 + _LOADING) + 1e-30
        self.solve: Solver = ToeplitzInverse(self.autocorrelation)

    def correlate(self, samples: Samples) -> Complex:
        """Xᴴy over the frame, at each tap."""
        return self._line.correlate(samples, self.frame)

    def subtract(
        self,
        samples: Samples,
        static: Samples,
        earlier: Samples | None = None,
        weigh: Weighting | None = None,
        solve: Solver | None = None,
    ) -> tuple[Complex, Complex]:
        """Subtract the best fit Xg from one channel's `samples` y, in place and in holes too.

        Args:
            static: Where Xg is written, plus any `earlier` fit.
            weigh: W, or None for the identity.
            solve: In place of the Toeplitz inverse, to fit only some of the taps.

        Returns:
            XᴴWy over the probe's energy, which is the samples' profile at the taps; and g.
        """
        line, frame, solve = self._line, self.frame, solve or self.solve
        weighted, energy = weigh(samples) if weigh else samples, self.autocorrelation[0].real
        gradient, change = self.correlate(weighted), self._direction
        profile, step = gradient / energy, solve(gradient)
        if weigh is None and self.repeats and earlier is None:
            line.synthesise(step, static)
            _move(1.0, static, samples, None)
            return profile, step
        static[:] = 0 if earlier is None else earlier
        direction, promised, gains = step, np.vdot(gradient, step).real, np.zeros_like(step)
        for _ in range(_MAX_STEPS):
            noise = np.vdot(samples[frame], weighted[frame]).real / (frame.stop - frame.start)
            left = np.abs(gradient) ** 2 / energy
            worst = max(left.sum() / len(left) / _MEAN_LEFT, left.max() / _MOST_LEFT)
            if promised <= 0 or worst <= noise:
                break
            line.synthesise(direction, change)
            weighted_change = weigh(change) if weigh else change
            curvature = np.vdot(change[frame], weighted_change[frame]).real
            # An unweighted step would have a curvature of `promised`.
            length = float(promised / max(curvature, promised / _LONGEST_STEP))
            if weigh:
                _move(length, weighted_change, weighted, None)
            _move(length, change, samples, static)
            gains += length * direction
            gradient = self.correlate(weighted)
            step, before = solve(gradient), promised
            promised = np.vdot(gradient, step).real
            if promised >= before:  # A weighting that is only nearly symmetric allows no better.
                break
            direction = step + promised / before * direction
        return profile, gains


@kernel
def _move(scale: float, change: Samples, source: Samples, target: Samples | None) -> None:
    """Take `scale` times the `change` from `source`, and add it to any `target`."""
    for i in range(0, len(change), LANES):
        moved = scale * load(change, i)
        store(source, i, load(source, i) - moved)
        if target is not None:
            store(target, i, load(target, i) + moved)
