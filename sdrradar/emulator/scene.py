"""What the emulator's antennas see, and what is wrong with its radio."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
import tomli_w
from pydantic import ConfigDict, Field, StrictBool, StrictInt, model_validator

from sdrradar.arrays import Real
from sdrradar.documents import Document, bundled, read_toml, validate
from sdrradar.errors import InputError
from sdrradar.units import SPEED_OF_LIGHT, range_of, velocity_of

SCENE_VERSION = 1
MAX_PATHS, MAX_INTERFERERS = 10_000, 100
"""With this many of each, a frame of the paper's takes seconds to render."""


def _number(least: float, most: float) -> Any:
    return Field(strict=True, ge=least, le=most)


class _Path(Document):
    """The level and phase of any path from transmitter to receiver.

    Attributes:
        snr_db: |h|²E/N0 after integration over a frame, whatever the waveform, at 0 dB of
            transmit gain.
        gain_db: In its place, |h|² from the DAC's full scale to the ADC's.
        phase_deg: The phase of h. By default it is drawn from the seed.
    """

    snr_db: Annotated[float, _number(-200, 200)] | None = None
    gain_db: Annotated[float, _number(-300, 60)] | None = None
    phase_deg: Annotated[float, _number(-1e6, 1e6)] | None = None

    @model_validator(mode="after")
    def _has_one_level(self) -> Self:
        if (self.snr_db is None) == (self.gain_db is None):
            raise ValueError("give exactly one of snr_db and gain_db")
        return self


class Leakage(_Path):
    """The direct path, at zero range."""


class _Echo(_Path):
    """A path that is reflected at `range_m`, or after `delay_s`."""

    name: str = ""
    range_m: Annotated[float, _number(0, 1e9)] | None = None
    delay_s: Annotated[float, _number(0, 10)] | None = None

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if (self.range_m is None) == (self.delay_s is None):
            raise ValueError("give exactly one of range_m and delay_s")
        return self

    @property
    def distance(self) -> float:
        """The range in m for a radio wave, however it was given."""
        return self.distance_at(SPEED_OF_LIGHT)

    def distance_at(self, c: float) -> float:
        """The same for a wave of c m/s."""
        return range_of(self.delay_s or 0, c) if self.range_m is None else self.range_m


class Reflector(_Echo):
    """A fixed echo, which is clutter."""


class Target(_Echo):
    """An echo that the radar should report. Give one place, one level, and at most one speed.

    Attributes:
        range_m: Its place. `delay_s` may stand instead.
        snr_db: Its level, as |h|²E/N0 after integration. `gain_db`, from DAC to ADC, may stand
            instead.
        velocity_mps: Positive when approaching. The range follows it.
        doppler_hz: In its place, a Doppler shift at a fixed delay, which is the paper's model.
        acceleration_mps2: The growth of the velocity.
        sway_m: The amplitude of a sinusoid in range, as of a gait or a fan.
        sway_period_s: The period of that sinusoid.
        sway_sharpness: From 0 towards 1, the sinusoid becomes a steady pace with quick turns.
        time_s: When the range and velocity hold. Time 0 is the middle of the first frame.
        moving: Whether the delay follows the motion, in place of the rule above.
    """

    velocity_mps: Annotated[float, _number(-1e5, 1e5)] | None = None
    doppler_hz: Annotated[float, _number(-1e9, 1e9)] | None = None
    acceleration_mps2: Annotated[float, _number(-1e4, 1e4)] = 0.0
    sway_m: Annotated[float, _number(-1e6, 1e6)] = 0.0
    sway_period_s: Annotated[float, _number(1e-4, 1e9)] = 1.0
    sway_sharpness: Annotated[float, _number(0, 0.9999)] = 0.0
    time_s: Annotated[float, _number(-1e9, 1e9)] = 0.0
    moving: StrictBool | None = None

    @model_validator(mode="after")
    def _has_one_speed(self) -> Self:
        if self.velocity_mps is not None and self.doppler_hz is not None:
            raise ValueError("give only one of velocity_mps and doppler_hz")
        return self

    def motion(
        self, time: Real, carrier: float, c: float = SPEED_OF_LIGHT
    ) -> tuple[Real, Real, Real]:
        """At each time in s: the range in m, the velocity in m/s, and the carrier's phase in rad.

        A target that reaches the radar passes it and recedes.
        """
        time, start = time - self.time_s, self.distance_at(c)
        speed = self.velocity_mps or velocity_of(self.doppler_hz or 0, carrier, c)
        pace = 2 * math.pi / self.sway_period_s
        closed = (speed + self.acceleration_mps2 * time / 2) * time
        sway, swaying = np.sin(pace * time), np.cos(pace * time)
        if sharpness := self.sway_sharpness:
            swaying *= sharpness / np.sqrt(1 - (sharpness * sway) ** 2) / math.asin(sharpness)
            sway = np.arcsin(sharpness * sway) / math.asin(sharpness)
        closed = closed + self.sway_m * sway
        velocity = speed + self.acceleration_mps2 * time + self.sway_m * pace * swaying
        distance = np.full_like(closed, start)
        if self.doppler_hz is None if self.moving is None else self.moving:
            velocity = np.where(closed > start, -velocity, velocity)
            distance = np.abs(start - closed)
            closed = start - distance
        # The second term makes it exp(j2πν(t − τ)), so that the gain is the paper's h.
        closed = closed - speed * 2 * start / c
        return distance, velocity, 4 * math.pi * carrier / c * closed


class Faults(Document):
    """A real radio's imperfections. Each is absent by default.

    Attributes:
        latency_s: The delay from transmit to receive, common to every path.
        oscillator_offset_hz: The transmit oscillator's frequency less the receive one's.
        linewidth_hz: Random-walk phase noise between the two, by its 3 dB width.
        clock_offset_ppm: How much faster the receiver samples than the transmitter.
        crystal_ppm: How much faster the transmitter's crystal runs than the receiver's. It moves
            the carrier and the clock alike, on top of the two offsets above.
        loop_noise_deg: The rms phase noise of the two synthesisers' loops, which is stationary.
            Its spectrum is L0·(1 + f1/f)/(1 + (f/f2)²), and this is the rms without the flicker.
        loop_bandwidth_hz: f2.
        flicker_corner_hz: f1.
        filter_bandwidth_hz: The whole 3 dB width of a Butterworth filter in the transmitter, and of
            another in the receiver. Together they have a gain of 1 and no delay at the carrier.
        filter_share: In its place, that width over the sample rate, which a radio's filters follow.
        filter_order: That of each.
        ring_db: A reflection in a cable, which follows every path at this level.
        ring_delay_s: Its delay.
        dc_dbfs: The power of the receiver's DC offset.
        iq_gain_db: The receiver's gain in Q over that in I.
        iq_phase_deg: Its error in quadrature.
        compression_db: The transmit amplifier's loss of gain at the DAC's full scale.
        adc_bits: Quantises to this many bits, and clips at full scale.
        drops_per_second: How often, on average, a block of about 8 ms is lost.
        nan_per_second: How often, on average, a run of samples is NaN.
        nan_samples: The length of such a run.
    """

    latency_s: Annotated[float, _number(0, 10)] = 0.0
    oscillator_offset_hz: Annotated[float, _number(-1e8, 1e8)] = 0.0
    linewidth_hz: Annotated[float, _number(0, 1e3)] = 0.0
    clock_offset_ppm: Annotated[float, _number(-1000, 1000)] = 0.0
    crystal_ppm: Annotated[float, _number(-1000, 1000)] = 0.0
    loop_noise_deg: Annotated[float, _number(0, 30)] = 0.0
    loop_bandwidth_hz: Annotated[float, _number(1, 1e8)] = 100e3
    flicker_corner_hz: Annotated[float, _number(0, 1e6)] = 1e3
    filter_bandwidth_hz: Annotated[float, _number(1, 1e12)] | None = None
    filter_share: Annotated[float, _number(1e-3, 100)] | None = None
    filter_order: Annotated[StrictInt, Field(ge=1, le=12)] = 3
    ring_db: Annotated[float, _number(-200, 0)] | None = None
    ring_delay_s: Annotated[float, _number(0, 1e-3)] = 100e-9
    dc_dbfs: Annotated[float, _number(-300, 0)] | None = None
    iq_gain_db: Annotated[float, _number(-20, 20)] = 0.0
    iq_phase_deg: Annotated[float, _number(-45, 45)] = 0.0
    compression_db: Annotated[float, _number(0, 40)] = 0.0
    adc_bits: Annotated[StrictInt, Field(ge=2, le=24)] | None = None
    drops_per_second: Annotated[float, _number(0, 50)] = 0.0
    nan_per_second: Annotated[float, _number(0, 1e4)] = 0.0
    nan_samples: Annotated[StrictInt, Field(ge=1, le=10**6)] = 20

    @model_validator(mode="after")
    def _has_one_filter(self) -> Self:
        if self.filter_bandwidth_hz and self.filter_share:
            raise ValueError("give only one of filter_bandwidth_hz and filter_share")
        return self


class _Interferer(Document):
    """Another transmitter. It is heard whether or not the radar transmits.

    Attributes:
        level_db: Its power while it is on, over the receiver's noise in a sample.
        offset_hz: Its centre, from wherever the radar is tuned.
        frequency_hz: In its place, its own frequency, so that the radar can tune away from it.
    """

    name: str = ""
    level_db: Annotated[float, _number(-100, 120)]
    offset_hz: Annotated[float, _number(-1e12, 1e12)] | None = None
    frequency_hz: Annotated[float, _number(0, 1e15)] | None = None

    @model_validator(mode="after")
    def _has_one_frequency(self) -> Self:
        if self.offset_hz is not None and self.frequency_hz is not None:
            raise ValueError("give only one of offset_hz and frequency_hz")
        return self

    def offset(self, carrier: float) -> float:
        """Its centre in Hz from a radar's carrier."""
        return self.offset_hz or 0.0 if self.frequency_hz is None else self.frequency_hz - carrier


class Carrier(_Interferer):
    """A steady tone."""


class Packets(_Interferer):
    """Bursts of noise, as Wi-Fi's are. Where they fill the radar's band, they are at `level_db`.

    Attributes:
        duty: The share of the time that they fill.
        length_s: Their mean length. Each is between half and one and a half times this.
        bandwidth_hz: Their width. By default they fill the radar's band.
    """

    duty: Annotated[float, _number(1e-6, 1)]
    length_s: Annotated[float, _number(1e-5, 10)] = 0.5e-3
    bandwidth_hz: Annotated[float, _number(1, 1e12)] | None = None


class Scene(Document):
    """Everything that the emulator plays.

    Attributes:
        noise_dbfs: The power of the receiver's white noise in a sample, at 0 dB of receive gain.
        settings: Options that suit the scene. Any that the user gives win.
    """

    model_config = ConfigDict(populate_by_name=True)

    description: str = ""
    noise_dbfs: Annotated[float, _number(-200, 20)] = -60.0
    settings: dict[str, Any] = Field(default_factory=dict)
    leakage: Leakage | None = None
    faults: Faults = Field(default_factory=Faults)
    clutter: tuple[Reflector, ...] = Field((), max_length=MAX_PATHS)
    packets: tuple[Packets, ...] = Field((), max_length=MAX_INTERFERERS)
    carriers: tuple[Carrier, ...] = Field((), alias="carrier", max_length=MAX_INTERFERERS)
    targets: tuple[Target, ...] = Field((), alias="target", max_length=MAX_PATHS)

    if TYPE_CHECKING:
        # What pydantic takes. Left to itself, a type checker asks for tuples, and for `target`.
        def __init__(
            self,
            *,
            description: str = ...,
            noise_dbfs: float = ...,
            settings: Mapping[str, Any] = ...,
            leakage: Leakage | Mapping[str, Any] | None = ...,
            faults: Faults | Mapping[str, Any] = ...,
            clutter: Sequence[Reflector | Mapping[str, Any]] = ...,
            packets: Sequence[Packets | Mapping[str, Any]] = ...,
            carriers: Sequence[Carrier | Mapping[str, Any]] = ...,
            targets: Sequence[Target | Mapping[str, Any]] = ...,
        ) -> None: ...

    @property
    def has_interference(self) -> bool:
        return bool(self.packets or self.carriers)

    @classmethod
    def load(cls, source: str | Path) -> Self:
        """Read a scene file, or the bundled scene of that name."""
        path, known = Path(source), bundled_scenes()
        if not path.is_file() and str(source) in known:
            path = known[str(source)]
        elif not path.exists():
            raise InputError(f"There is no scene {source}. Give a file, or {', '.join(known)}.")
        return validate(cls, read_toml(path, SCENE_VERSION), str(path))

    def to_toml(self) -> str:
        """The text of a scene file that `load` reads back."""
        return tomli_w.dumps({"version": SCENE_VERSION} | self.tables())

    def tables(self) -> dict[str, Any]:
        """The keys that differ from their defaults, as plain data."""
        tables = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        return {key: value for key, value in tables.items() if value != {}}


def bundled_scenes() -> dict[str, Path]:
    """The scenes that can be given by name."""
    return bundled("sdrradar.emulator", "scenes")
