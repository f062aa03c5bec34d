"""What the radar reports of one frame."""

from dataclasses import dataclass, field
from typing import Any

from sdrradar.processing.map import Map
from sdrradar.processing.targets import Detection, Object, Track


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
            "sync": self.sync and dict(vars(self.sync)),
            "levels": dict(vars(self.levels)),
            "interference": self.interference
            and {
                "blanked": self.interference.blanked,
                "carriers": [dict(vars(each)) for each in self.interference.carriers],
            },
            "phase_noise_deg": self.phase_noise_deg,
            "estimator": self.estimator,
            "fell_back": self.fell_back,
        }
