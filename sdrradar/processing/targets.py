"""What the radar reports of one target: its detections, its object and its track."""

from dataclasses import dataclass
from typing import Any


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
