"""What a run is to do, with every default settled."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from sdrradar.arrays import Samples
from sdrradar.dd.grid import Grid, Window
from sdrradar.probes.probe import Probe
from sdrradar.processing.custom import Canceller, Detector
from sdrradar.processing.receiver import ReceiverModel
from sdrradar.processing.search import Search
from sdrradar.processing.tracking.kinds import BODY_MISFIT
from sdrradar.settings import Settings
from sdrradar.stream.layout import ChannelLayout
from sdrradar.units import SPEED_OF_LIGHT, range_of, velocity_of


@dataclass(frozen=True, eq=False)
class Transmission:
    """The user's own waveform.

    Attributes:
        samples: One pulse or period of it, or else a typical frame of a recorded reference.
        repeats: False for a recorded reference.
        is_stand_in: It is noise, in place of a live reference that has not been heard yet.
    """

    samples: Samples
    repeats: bool = True
    is_stand_in: bool = False


@dataclass(frozen=True, kw_only=True)
class Custom:
    """What a program passes in that no setting can hold. Each replaces the radar's own.

    Attributes:
        transmission: An array, in place of the setting ``reference``.
    """

    transmission: Transmission | None = None
    detector: Detector | None = None
    canceller: Canceller | None = None

    def without_waveform_if(self, changes: Mapping[str, object]) -> Self:
        """The same, unless these changes of settings choose another waveform."""
        is_displaced = "waveform" in changes or "reference" in changes
        return replace(self, transmission=None) if is_displaced else self


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    """A probe and a window that are known to work together, and how to process their echoes.

    Attributes:
        settings: With no default left open, so that they give the same plan again.
        carrier: fc in Hz.
        max_offset: The largest oscillator offset, in Hz, that sync looks for.
        transmission: The user's own waveform, if the probe is made of one.
        channels: Which receive channels are antennas, in order, and which is the reference.
        is_real: The samples have no Q.
        mixing: What is brought to zero in their analytic signal, in cycles a sample. None leaves
            the samples as they are.
    """

    settings: Settings
    probe: Probe
    window: Window
    carrier: float
    max_offset: float
    transmission: Transmission | None
    custom: Custom
    channels: ChannelLayout
    is_real: bool = False
    mixing: float | None = None

    @property
    def grid(self) -> Grid:
        return self.probe.grid

    @property
    def speed(self) -> float:
        """c, the wave's speed in m/s."""
        return self.settings.propagation_speed or SPEED_OF_LIGHT

    @property
    def cabled(self) -> bool:
        """Whether a channel hears the probe through a coupler, and gives sync its timing."""
        return self.channels.cabled

    @property
    def bistatic(self) -> bool:
        """Whether the reference is recorded, so that a range is half an echo's extra path."""
        return self.transmission is not None and not self.transmission.repeats

    @property
    def sync(self) -> bool:
        """Whether zero range is found from the direct path."""
        return self.settings.sync == "direct-path"

    @property
    def clutter(self) -> bool:
        """Whether static paths are cancelled."""
        return self.settings.clutter == "static"

    @property
    def removes_interference(self) -> bool:
        return self.settings.interference == "remove"

    @property
    def removes_phase_noise(self) -> bool:
        """It takes the radar's own canceller, and a probe whose echoes have a phase."""
        is_possible = self.clutter and not self.custom.canceller and self.probe.needs_map
        return is_possible and self.settings.phase_noise == "remove"

    @property
    def learns_response(self) -> bool:
        return self.sync and self.probe.needs_map and self.settings.response == "direct-path"

    @property
    def mends_holes(self) -> bool:
        """Whether clipped samples count as holes, and holes are filled from the echoes found."""
        return self.removes_interference or self.removes_phase_noise

    @property
    def range_cell(self) -> float:
        """The resolution in m."""
        return range_of(1 / self.grid.bandwidth, self.speed)

    @property
    def velocity_cell(self) -> float:
        """The resolution in m/s."""
        return velocity_of(1 / self.probe.coherent_time, self.carrier, self.speed)

    @property
    def max_range(self) -> float:
        """The window's far end in m."""
        return range_of(self.window.max_delay, self.speed)

    @property
    def max_velocity(self) -> float:
        """The window's reach on each side in m/s."""
        return velocity_of(self.window.max_doppler, self.carrier, self.speed)

    @cached_property
    def search(self) -> Search:
        """What the stages are told."""
        settings = self.settings
        body_misfit = BODY_MISFIT * (settings.objects != "points")
        return Search(
            grid=self.grid,
            window=self.window,
            sent=self.probe.frame,
            coherent_time=self.probe.coherent_time,
            carrier=self.carrier,
            speed=self.speed,
            range_offset=settings.range_offset,
            pfa=settings.pfa,
            hann=settings.taper == "hann",
            notched=self.clutter,
            fit=settings.estimator == "fit" and not self.custom.detector,
            spacing=(self.channels.spacing or 0) * self.carrier / self.speed,
            receiver=ReceiverModel(
                model_error=max(10 ** (settings.model_error / 10), body_misfit),
                image_level=10 ** (settings.image_level / 20),
                static_drift=10 ** (settings.static_drift / 20),
            ),
        )
