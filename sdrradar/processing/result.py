"""What the radar reports of one frame."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from sdrradar.arrays import Complex, Indices, Real, Samples
from sdrradar.errors import InputError
from sdrradar.units import SPEED_OF_LIGHT, range_of, velocity_of


@dataclass(frozen=True, kw_only=True)
class Detection:
    """One echo. Each ``_error`` is a standard error.

    Attributes:
        delay_s, doppler_hz: τ and ν of the echo model, Eq. (3).
        range_m: cτ/2.
        velocity_mps: νc/(2fc). Positive when approaching.
        snr_db: |h|²E/N0, the echo's peak in the map over the mean of the noise.
        gain: h, from the transmitted frame to the received samples.
        ambiguous: It may be a ghost: one of several crossings of a chirp pair's ridges, or an echo
            whose mirror image fits as well under phase noise, so that its sign is not known. Or
            the antennas are over half a wavelength apart, so that other angles fit as well.
        grating_lobe: That last is the only doubt, so its range and velocity are sure.
        swaying: It does not stand above the slower Dopplers on both sides of zero, as is the way
            of trees in wind. It starts no object's track.
        acceleration_mps2: The rate at which `velocity_mps` rises. None unless the fit needed it.
        angle_deg: From broadside, positive towards the higher channels. None without an array.
        track: The `Track.id` of the confirmed track that it belongs to, or 0 for none.
    """

    delay_s: float
    doppler_hz: float
    range_m: float
    velocity_mps: float
    snr_db: float
    gain: complex
    delay_error_s: float
    doppler_error_hz: float
    range_error_m: float
    velocity_error_mps: float
    gain_error: float
    ambiguous: bool = False
    grating_lobe: bool = False
    swaying: bool = False
    acceleration_mps2: float | None = None
    angle_deg: float | None = None
    angle_error_deg: float | None = None
    track: int = 0

    @property
    def may_be_ghost(self) -> bool:
        """Whether its range or its velocity is in doubt."""
        return self.ambiguous and not self.grating_lobe

    def as_json(self) -> dict[str, Any]:
        """Plain data, with the gain as ``gain_re`` and ``gain_im``."""
        fields = dict(vars(self))
        gain = fields.pop("gain")
        return fields | {"gain_re": gain.real, "gain_im": gain.imag}


@dataclass(frozen=True, kw_only=True)
class Object:
    """The detections of one body in one frame. Each ``_error`` is a standard error.

    Attributes:
        velocity_mps: That of the torso or the chassis.
        range_extent_m, velocity_extent_mps: From the least of its detections to the greatest.
        snr_db: Of their summed power.
        parts: How many they are.
        track: The `Track.id` of the confirmed track that follows it, or 0 for none.
    """

    range_m: float
    velocity_mps: float
    range_error_m: float
    velocity_error_mps: float
    snr_db: float
    range_extent_m: float = 0.0
    velocity_extent_mps: float = 0.0
    parts: int = 1
    ambiguous: bool = False
    angle_deg: float | None = None
    angle_error_deg: float | None = None
    track: int = 0


@dataclass(frozen=True, kw_only=True)
class Track:
    """A target followed over frames: a Kalman filter's estimate at the latest frame's middle.

    Attributes:
        id: Stays with the target, and is never used again.
        snr_db: That of its latest detection.
        missed: Frames since its latest detection.
    """

    id: int
    range_m: float
    velocity_mps: float
    range_error_m: float
    velocity_error_mps: float
    snr_db: float
    missed: int
    angle_deg: float | None = None
    angle_error_deg: float | None = None


@dataclass(frozen=True, kw_only=True)
class Lock:
    """How the frame was aligned to the direct path. Without lock, only `reason` is given.

    Attributes:
        snr_db: The direct path's peak over the map's noise. That includes whatever the path itself
            spreads over the map, so it is lower while static paths are not cancelled.
        level_dbfs: Its mean power in the samples, which no processing changes.
        coherence: The share of its energy that one delay, frequency and phase explain.
        delay_s: Its delay after the start of a frame on the receiver's clock. None if an alias on
            the probe's lattice fits as well.
        offset_hz: Its frequency offset. None likewise, or if the probe cannot tell it from a delay.
        phase_rad: Its phase at the middle of the frame.
        clock_ppm: How much faster the receiver samples than the transmitter.
        reason: Why there is no lock: "absent" if no path stands above the noise, "offset" if the
            strongest is beyond the largest offset allowed, "unsteady" if it fluctuates, and
            "broken" if it is missing from one end of the frame.
    """

    locked: bool
    snr_db: float | None = None
    level_dbfs: float | None = None
    coherence: float | None = None
    delay_s: float | None = None
    offset_hz: float | None = None
    phase_rad: float | None = None
    clock_ppm: float | None = None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class Levels:
    """The frame's samples as the converter gave them.

    Attributes:
        peak_dbfs: The largest of I and Q.
        clipped: Samples with I or Q at full scale.
        invalid: Samples that were NaN, infinite or absurdly large, and were left out.
        silent: Every sample is the same.
    """

    peak_dbfs: float
    rms_dbfs: float
    clipped: int
    invalid: int
    silent: bool


@dataclass(frozen=True, kw_only=True)
class Tone:
    """Another transmitter's carrier.

    Attributes:
        offset_hz: Its frequency, from the radar's carrier.
        level_dbfs: Its power.
    """

    offset_hz: float
    level_dbfs: float


@dataclass(frozen=True, kw_only=True)
class Interference:
    """What was removed from a frame.

    Attributes:
        blanked: The share of its samples that lay under packets.
        carriers: Those that were subtracted, strongest first.
    """

    blanked: float
    carriers: tuple[Tone, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Unprocessed:
    """What `sdrradar.sounding` needs to undo one frame's processing. It is not public.

    Attributes:
        cells: ``[doppler, delay]``: the map of the whole searched region, with its margins.
        static_taps: The gains of the static paths that were cancelled, from its first lag on.
        holes: ``[hole, first or stop]``: the samples that count as zero in `cells`.
        lag, offset, slide, gain: Those of the `DirectPath` to which the frame was aligned.
    """

    cells: Samples
    static_taps: Complex | None
    holes: Indices
    lag: float = 0.0
    offset: float = 0.0
    slide: float = 0.0
    gain: complex = 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Map:
    """The cross-ambiguity of Eq. (5) over the window, scaled so that an echo of gain h peaks at h.

    Attributes:
        ambiguity: Complex, indexed ``[doppler, delay]``.
        delay_s: The ascending delay of each column.
        doppler_hz: The ascending Doppler of each row.
        noise: The mean of |ambiguity|² where there is only noise.
        stale: It is an earlier frame's map. Only chirp pairs, whose detector needs no map, skip one
            when a run that is paced by the clock falls behind.
        bistatic: The reference was recorded. A range is then half of an echo's path beyond the
            direct signal's, and a velocity is half the rate at which that path shortens.
        static: ``[delay]``: the row of zero Doppler as it was before the static paths were
            cancelled, and 0 at delays that the canceller does not reach. None unless the radar's
            own canceller has run.
    """

    ambiguity: Samples
    delay_s: Real
    doppler_hz: Real
    carrier_hz: float
    noise: float
    stale: bool = False
    bistatic: bool = False
    static: Samples | None = None
    propagation_speed_mps: float = SPEED_OF_LIGHT
    unprocessed: Unprocessed | None = field(default=None, repr=False)

    @property
    def range_m(self) -> Real:
        return self.delay_s * (self.propagation_speed_mps / 2)

    @property
    def velocity_mps(self) -> Real:
        return self.doppler_hz * (self.propagation_speed_mps / (2 * self.carrier_hz))

    def snr_db(self) -> Real:
        """The map in dB over the noise, no lower than −60."""
        snr: Real = np.abs(self.ambiguity) / np.float32(math.sqrt(self.noise))
        return np.asarray(20 * np.log10(np.maximum(snr, 1e-3)), np.float32)

    def detection_at(self, row: int, column: int) -> Detection:
        """The detection of a peak at ``ambiguity[row, column]``, for a detector of your own.

        Along each axis, a parabola through log|A| places the peak between samples, and its
        curvature gives the standard error. Where there is no maximum, the sample itself is taken.
        """
        rows, columns = self.ambiguity.shape
        if not (0 <= row < rows and 0 <= column < columns):
            raise InputError(f"({row}, {column}) is outside the map of {rows} by {columns}.")
        sample = complex(self.ambiguity[row, column])
        snr = max(abs(sample) ** 2 / self.noise, 1e-30)
        doppler, doppler_error, up = _vertex(self.ambiguity[:, column], self.doppler_hz, row, snr)
        delay, delay_error, across = _vertex(self.ambiguity[row], self.delay_s, column, snr)
        return Detection(
            delay_s=delay,
            doppler_hz=doppler,
            range_m=range_of(delay, self.propagation_speed_mps),
            velocity_mps=velocity_of(doppler, self.carrier_hz, self.propagation_speed_mps),
            snr_db=10 * math.log10(snr * (up * across) ** 2),
            gain=sample * up * across,
            delay_error_s=delay_error,
            doppler_error_hz=doppler_error,
            range_error_m=range_of(delay_error, self.propagation_speed_mps),
            velocity_error_mps=velocity_of(
                doppler_error, self.carrier_hz, self.propagation_speed_mps
            ),
            gain_error=math.sqrt(self.noise),
        )


def _vertex(line: Samples, axis: Real, n: int, snr: float) -> tuple[float, float, float]:
    """The place on `axis` of a peak at `line[n]`, its standard error, and its height over that."""
    step = float(axis[1] - axis[0]) if len(axis) > 1 else 0.0
    heights = np.abs(line[max(n - 1, 0) : n + 2]).astype(float)
    if len(heights) < 3 or not heights.all() or heights.argmax() != 1:
        return float(axis[n]), step / math.sqrt(12), 1.0
    before, _, after = np.log(heights / heights[1]).tolist()
    slope, bend = (after - before) / 2, -before - after
    shift = slope / bend
    return (
        float(axis[n]) + shift * step,
        step / math.sqrt(2 * bend * snr),
        math.exp(slope * shift / 2),
    )


@dataclass(frozen=True, kw_only=True)
class Result:
    """One frame.

    Attributes:
        frame: Its number, from 0.
        time_s: Its first sample on the receiver's clock, which runs on through gaps.
        dropped_samples: Lost so far, by the radio or because processing fell behind.
        skipped_samples: Received so far but in no frame, as each frame must be whole.
        slid_samples: How far sync has moved frames so far, to follow the transmitter's clock.
        detections: Strongest first.
        objects: Strongest first. Under ``objects="points"`` each detection is one.
        tracks: The confirmed ones.
        levels: Of the samples before any processing.
        sync: None unless the run synchronises.
        interference: None unless it is being removed.
        phase_noise_deg: The rms phase noise that was removed from the static paths. It is 0 while
            that is under the receiver's noise, and None unless it is being removed.
        estimator: "peaks", "fit" or "custom", whichever gave the detections.
        fell_back: The fit ran out of time, so the detections are peaks.
        map: None where it was not kept.
    """

    frame: int
    time_s: float
    dropped_samples: int
    skipped_samples: int
    slid_samples: int = 0
    detections: tuple[Detection, ...]
    objects: tuple[Object, ...] = ()
    tracks: tuple[Track, ...] = ()
    sync: Lock | None
    levels: Levels
    interference: Interference | None = None
    phase_noise_deg: float | None = None
    estimator: str
    fell_back: bool
    map: Map | None = field(repr=False, compare=False)

    def as_json(self) -> dict[str, Any]:
        """Everything but the map, as plain data. It is one line of ``--json``."""
        return {
            "frame": self.frame,
            "time_s": self.time_s,
            "dropped_samples": self.dropped_samples,
            "skipped_samples": self.skipped_samples,
            "slid_samples": self.slid_samples,
            "detections": [detection.as_json() for detection in self.detections],
            "objects": [dict(vars(each)) for each in self.objects],
            "tracks": [dict(vars(track)) for track in self.tracks],
            "sync": self.sync and asdict(self.sync),
            "levels": dict(vars(self.levels)),
            "interference": self.interference
            and {
                "blanked": self.interference.blanked,
                "carriers": [dict(vars(each)) for each in self.interference.carriers],
            },
            "phase_noise_deg": self.phase_noise_deg,
            "estimator": self.estimator,
            "fell_back": self.fell_back,
            "stale_map": self.map is not None and self.map.stale,
        }
