"""Adding the paths of a scene to a block of samples.

A steady point is one delayed and shifted copy of the signal. Any other path is a copy for each
range that its parts lie at, times a gain for each antenna. That gain holds all that is slow: the
parts' motion about the body, fading, spreading with range, and the angle of arrival. It is worked
out at knots, a page of them at a time, and interpolated.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.resample import add_shifted, chunk_for
from sdrradar.emulator.bodies import Wave, body_of
from sdrradar.emulator.bodies.fluctuation import Fluctuation
from sdrradar.emulator.sources import Repeating, Source
from sdrradar.emulator.tables.target import Target
from sdrradar.units import doppler_of, range_of

NEAREST_M = 1.0
"""The radar equation is for the far field. Nearer than this, an echo grows no stronger."""

_PATHS_AT_ONCE = 32

_SHARED_SAMPLES = 0.25
"""Parts whose delays round to one multiple of this share a copy. At the usual two samples a cell,
that moves a part by a sixteenth of a cell at most."""

_PAGE_S, _LEAST_KNOTS = 0.064, 32
"""Knots are then at most about 2 ms apart, which follows any change of range or angle."""

_KNOT_RADIANS = 0.45
"""The most that a part's phase turns from knot to knot. Cubic interpolation errs by −60 dB."""


@dataclass(frozen=True)
class Clock:
    """How the receiver's samples fall on the transmitter's signal.

    Attributes:
        rate: fs in samples a second.
        start: The scene's time at sample 0, in s.
        stretch: The transmitter's samples in one of the receiver's.
        offset: The transmit oscillator's frequency less the receive one's, in Hz.
        latency: The delay in s that is common to every path.
    """

    rate: float
    start: float
    stretch: float
    offset: float
    latency: float

    def time(self, samples: Real) -> Real:
        """The scene's time at these samples of the receiver."""
        return self.start + samples * self.stretch / self.rate


@dataclass(frozen=True)
class Path:
    """A target, a reflector or a direct path.

    Attributes:
        gain: h at the first antenna. For a cross-section, that at a range of 1 m.
        seed: For its parts and its fading.
    """

    target: Target
    gain: complex
    seed: tuple[int, ...] = (0,)

    @property
    def is_steady(self) -> bool:
        """Whether it is a single point of one level."""
        target = self.target
        return target.kind == "point" and not target.swerling and target.cross_section_dbsm is None


class Echoes:
    """Σ hᵢ(t)·x(t−τᵢ(t))·exp(jφᵢ(t)) at antennas in a line.

    Args:
        antennas: ``[antenna]``: each one's distance in m from the first.
    """

    def __init__(
        self, source: Source, paths: list[Path], antennas: Real, wave: Wave, clock: Clock
    ) -> None:
        self._source, self._wave, self._clock = source, wave, clock
        self._chunk = chunk_for(clock.stretch - 1)
        self._points = [path for path in paths if path.is_steady and len(antennas) == 1]
        self._others = [
            _Modulation(path, antennas, wave, clock)
            for path in paths
            if not (path.is_steady and len(antennas) == 1)
        ]

    def add(self, first: int, out: Samples) -> None:
        """Add to ``[antenna, sample]``, from sample number `first` on."""
        # Each chunk takes the delay and phase of its middle.
        middles = first + (self._chunk - 1) / 2 + np.arange(0, out.shape[1], self._chunk)
        time = self._clock.time(middles)
        # Paths at far different delays lie in different pieces of a broadcast.
        batch = _PATHS_AT_ONCE if isinstance(self._source, Repeating) else 1
        for n in range(0, len(self._points), batch):
            copies = [self._copy_of(path, middles, time) for path in self._points[n : n + batch]]
            positions, phasors, steps = map(np.array, zip(*copies, strict=True))
            add_shifted(*self._source.around(positions), phasors, steps, self._chunk, out[0])
        for each in self._others:
            positions, phasors, step = self._copy_of(each.path, middles, time)
            copies_out: Samples = np.zeros((len(each.delays), out.shape[1]), np.complex64)
            aspect = each.body.aspect(time) if len(each.delays) > 1 else 1.0
            for delay, copy in zip(each.delays, copies_out, strict=True):
                samples, moved = self._source.around(positions - delay * aspect)
                add_shifted(samples, moved, phasors, step, self._chunk, copy)
            each.add(copies_out, first, out)

    def _copy_of(self, path: Path, middles: Real, time: Real) -> tuple[Real, Complex, float]:
        """The positions, phasors and step that `add_shifted` takes, for a path's body."""
        clock, half = self._clock, (self._chunk - 1) / 2
        distance, velocity, phase = path.target.motion(time, *self._wave)
        delay = 2 * distance / self._wave.speed + clock.latency
        shift = doppler_of(float(velocity[len(time) // 2]), *self._wave) + clock.offset
        step = 2 * math.pi * shift * clock.stretch / clock.rate
        phase = phase + 2 * math.pi * clock.offset * time - step * half
        positions = middles * clock.stretch - half - delay * clock.rate
        return positions, path.gain * np.exp(1j * phase), step


class _Modulation:
    """The slow gains of one path.

    Attributes:
        delays: ``[copy]``: each copy's delay after the body's, in samples, as seen from the front.
    """

    def __init__(self, path: Path, antennas: Real, wave: Wave, clock: Clock) -> None:
        self.path, self._wave, self._clock = path, wave, clock
        target = path.target
        self.body = body_of(target, wave, path.seed)
        self._fading = None
        if target.swerling:
            self._fading = Fluctuation(target.swerling, target.correlation_s, path.seed)
        self._leads = 2 * np.pi * antennas[:, None] * wave.carrier / wave.speed
        cells = np.rint(self.body.places / range_of(_SHARED_SAMPLES / clock.rate, wave.speed))
        self._parts = [cells == cell for cell in np.unique(cells)]
        self.delays = [
            float(self.body.places[parts].mean()) / range_of(1 / clock.rate, wave.speed)
            for parts in self._parts
        ]
        self._length: int = 2 ** min(max(round(math.log2(_PAGE_S * clock.rate)), 8), 21)
        self._page = lru_cache(1)(self._knots)

    def add(self, copies: Samples, first: int, out: Samples) -> None:
        """Add ``[copy, sample]`` to ``[antenna, sample]``, times the gains from sample `first`."""
        for page in range(first // self._length, (first + out.shape[1] - 1) // self._length + 1):
            start = page * self._length - first
            span = max(start, 0), min(start + self._length, out.shape[1])
            _add_modulated(copies, *self._page(page), start, *span, out)

    def _knots(self, page: int) -> tuple[Samples, int]:
        """``[copy, antenna, knot]``, from a knot before a page to one after, and their spacing."""
        target, spacing = self.path.target, self._spacing(page)
        knots = np.arange(-1, self._length // spacing + 2)
        time = self._clock.time(page * self._length + spacing * knots.astype(float))
        parts = self.body.gains(time)
        gains = np.array([parts[shared].sum(axis=0) for shared in self._parts])
        if self._fading:
            gains *= self._fading(time)
        if target.cross_section_dbsm is not None:
            gains /= np.maximum(target.motion(time, *self._wave)[0], NEAREST_M) ** 2
        steering = np.exp(1j * self._leads * np.sin(target.bearing(time, *self._wave)[0]))
        return (gains[:, None] * steering).astype(np.complex64), spacing

    def _spacing(self, page: int) -> int:
        """The samples from knot to knot that follow the fastest part, as a power of two."""
        target, spacing = self.path.target, self._length // _LEAST_KNOTS
        time = self._clock.time(page * self._length + spacing * np.arange(_LEAST_KNOTS + 1.0))
        spread = self.body.spread(float(target.ground_speed(time, *self._wave).max()), 0)
        highest = doppler_of(max(map(abs, spread)), *self._wave)
        highest += self._fading.highest if self._fading else 0
        while spacing > 1 and 2 * math.pi * highest * spacing > _KNOT_RADIANS * self._clock.rate:
            spacing //= 2
        return spacing


@kernel
def _add_modulated(
    copies: Samples, gains: Samples, spacing: int, origin: int, first: int, stop: int, out: Samples
) -> None:
    """Add the samples from `first` to `stop`. The second knot lies at sample `origin`."""
    step, half, sixth = np.float32(1 / spacing), np.float32(1 / 2), np.float32(1 / 6)
    for knot in range((first - origin) // spacing, (stop - 1 - origin) // spacing + 1):
        start = origin + knot * spacing
        low, high = max(start, first), min(start + spacing, stop)
        for copy in range(len(copies)):
            samples = copies[copy, low:high].view(np.float32)
            for antenna in range(len(out)):
                before, here, after, beyond = gains[copy, antenna, knot : knot + 4]
                square = (before + after) * half - here
                cube = (beyond - before) * sixth + (here - after) * half
                slope = after - here - square - cube
                total = out[antenna, low:high].view(np.float32)
                for i in range(high - low):
                    x = np.float32(np.int32(low - start + i)) * step
                    real = here.real + x * (slope.real + x * (square.real + x * cube.real))
                    imag = here.imag + x * (slope.imag + x * (square.imag + x * cube.imag))
                    total[2 * i] += real * samples[2 * i] - imag * samples[2 * i + 1]
                    total[2 * i + 1] += real * samples[2 * i + 1] + imag * samples[2 * i]
