"""How far a scene's radio sees a person, a car and a drone, from the radar equation.

Each target is played through many frames to find the share of its power that its strongest cell
holds. Its range is the furthest at which that cell crosses the threshold in nine frames of ten.
"""

import math
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
from scipy import fft, optimize, stats

from sdrradar.arrays import Real
from sdrradar.dd.ambiguity import energy
from sdrradar.emulator import faults
from sdrradar.emulator.bodies import Wave, body_of
from sdrradar.emulator.echoes import NEAREST_M
from sdrradar.emulator.scene import Scene, Target
from sdrradar.planning.plan import Plan
from sdrradar.units import delay_of, doppler_of

Limit = Literal["noise", "phase noise"]
Obstacle = Literal["too slow", "too fast", "too far"]

TYPICAL = (
    Target(name="person", kind="walker", rcs_dbsm=-1.4, velocity_mps=-1.4, range_m=1),
    Target(name="car", kind="vehicle", rcs_dbsm=11.3, velocity_mps=-14, range_m=1),
    Target(name="drone", kind="drone", rcs_dbsm=-12.8, velocity_mps=-10, range_m=1),
)
"""The mean cross-sections of 3GPP TR 38.901. Real ones spread by nearly 4 dB, or 25% in range."""

DETECTION_PROBABILITY = 0.9

_FRAMES, _INSTANTS, _FINER = 32, 512, 4
"""Frames that a body is followed through, instants in each, and the Dopplers tried in a cell."""

_SETTLED, _MOST_STEPS = 0.99, 20
"""Phase noise grows towards the leakage, so the range is found by steps inwards, to 1%."""

_LEFT_BY_REMOVAL, _RIDGE_MARGIN = 0.01, 3.0
"""Removal takes about 20 dB off phase noise. Without it, the detector keeps about 5 dB clear of
that noise's ridge. Both were measured on the emulator, as `benchmarks.reach` does."""

_SLOWEST_CELLS = 1.0
"""Clutter cancellation takes much of an echo that is nearer than this to zero Doppler."""


@dataclass(frozen=True)
class Reach:
    """How far one kind of target is seen.

    Attributes:
        target: "person", "car" or "drone".
        rcs_dbsm: Its cross-section.
        speed_mps: Its speed along the line of sight.
        range_m: Out to here it is detected in nine frames of ten. It is 0 if nowhere.
        noise_range_m: The same, were there no phase noise.
        limit: "phase noise" if that costs over 3 dB at `range_m`, and otherwise "noise".
        obstacle: What else keeps it from being seen so far: it is "too slow" to tell from clutter,
            "too fast" for the window, or "too far" for it.
    """

    target: str
    rcs_dbsm: float
    speed_mps: float
    range_m: float
    noise_range_m: float
    limit: Limit
    obstacle: Obstacle | None


def reach_figures(plan: Plan, scene: Scene) -> dict[str, Any]:
    """What `sdrradar waveform` adds for a scene that has a link."""
    budget = Budget(plan, scene)
    reaches = [asdict(budget.reach(target)) for target in TYPICAL]
    return {"leakage_dbfs": budget.leakage_dbfs, "reach": reaches}


class Budget:
    """The powers at the ADC, for a plan and a scene that has a link.

    Attributes:
        leakage_dbfs: The peak of the direct path, or None if there is none.
    """

    def __init__(self, plan: Plan, scene: Scene) -> None:
        assert scene.link
        self._plan, self._link, self._faults = plan, scene.link, scene.faults
        rate, wrong, settings = plan.grid.sample_rate, scene.faults, plan.settings
        self._wave = Wave(plan.carrier, plan.speed)
        sent = faults.compress(plan.probe.frame, wrong.compression_db)
        response = faults.response(wrong, len(sent), rate, plan.carrier, 0).astype(np.complex64)
        self._spectrum = fft.fft(sent) * response
        self._sent = fft.ifft(self._spectrum)
        drive, gain = settings.tx_gain or 0, settings.rx_gain or 0
        thermal = 10 ** (scene.noise_dbfs / 10)
        rounding = 4.0 ** (1 - wrong.adc_bits) / 6 if wrong.adc_bits else 0
        self._noise = thermal + rounding / 10 ** (gain / 10)
        self._power = thermal * 10 ** ((scene.link.power_over_noise_db(rate) + drive) / 10)
        level = scene.leakage_gain_db(rate)
        if scene.leakage and scene.leakage.snr_db is not None:
            level = scene.leakage.snr_db + 10 * math.log10(thermal / energy(plan.probe.frame))
        self._leakage: float = 0 if level is None else 10 ** ((level + drive) / 10)
        self.leakage_dbfs = None if level is None else level + drive + gain

    def reach(self, target: Target) -> Reach:
        """For a target with a cross-section and a velocity."""
        plan, size, speed = self._plan, target.cross_section_dbsm or 0, target.velocity_mps or 0
        gain = 10 ** (self._link.echo_gain_db(size, plan.speed / plan.carrier) / 10)
        coherent = energy(self._sent) / plan.probe.coherent_intervals
        clear = (self._power * gain * coherent / self._noise / self._needed(target)) ** 0.25

        distance, loss = clear, 1.0
        for _ in range(_MOST_STEPS):
            loss, before = self._loss(self._phase_noise(distance, speed)), distance
            distance = min(distance, clear / loss**0.25)
            if distance > _SETTLED * before:
                break
        obstacle: Obstacle | None = None
        if plan.clutter and abs(speed) < _SLOWEST_CELLS * plan.velocity_cell:
            obstacle = "too slow"
        elif abs(speed) > plan.max_velocity:
            obstacle = "too fast"
        elif distance > plan.max_range:
            obstacle = "too far"
        near, far = (each * (each >= NEAREST_M) for each in (distance, clear))
        limit: Limit = "phase noise" if loss > 2 else "noise"
        return Reach(target.name, size, abs(speed), near, far, limit, obstacle)

    def _needed(self, target: Target) -> float:
        """The SNR of the whole echo at which it is detected often enough."""
        # Noise has about u·exp(−u) peaks above u in a cell.
        rarity = -math.log(self._plan.settings.pfa)
        threshold, shares = rarity + math.log(rarity), self._shares(target)

        def shortfall(snr_db: float) -> float:
            found = stats.ncx2.sf(2 * threshold, 2, 2 * 10 ** (snr_db / 10) * shares)
            found **= self._plan.probe.coherent_intervals
            return DETECTION_PROBABILITY - float(np.mean(found))

        return float(10 ** (optimize.brentq(shortfall, -20, 70, xtol=0.01) / 10))

    def _shares(self, target: Target) -> Real:
        """``[frame]``: the share of the target's power that its strongest cell holds."""
        plan, shares = self._plan, []
        power = np.abs(self._sent[: len(self._sent) // plan.probe.coherent_intervals]) ** 2
        edges = np.unique(np.arange(_INSTANTS) * len(power) // _INSTANTS)
        weights = np.add.reduceat(power, edges, dtype=float)
        if plan.settings.taper == "hann":
            taper = np.sin(np.pi * (edges + 0.5) / len(power)) ** 2
            weights *= taper / math.sqrt(np.average(taper**2, weights=weights))
        for seed in range(_FRAMES):
            body = body_of(target, self._wave, (seed,))
            lobes = np.sinc((np.unique(body.places)[:, None] - body.places) / plan.range_cell)
            gains = lobes @ body.gains(edges / plan.grid.sample_rate) * weights / power.sum()
            shares.append(np.abs(fft.fft(gains, _FINER * _INSTANTS)).max() ** 2)
        return np.array(shares)

    def _phase_noise(self, distance: float, speed: float) -> float:
        """The leakage's phase noise in a target's cell, over the thermal noise there."""
        wrong, rate = self._faults, self._plan.grid.sample_rate
        if not self._leakage or not (wrong.loop_noise_deg or wrong.linewidth_hz):
            return 0
        frequency = fft.fftfreq(len(self._sent), 1 / rate)
        turning = -2j * np.pi * delay_of(distance, self._plan.speed) * frequency
        echo = fft.ifft(self._spectrum * np.exp(turning.astype(np.complex64)))
        # The leakage's ambiguity along this delay says which offsets land in the cell.
        ambiguity = np.abs(fft.fft(self._sent * echo.conj())) ** 2
        offset = np.abs(doppler_of(speed, *self._wave) - frequency)
        offset = np.maximum(offset, 1 / self._plan.grid.duration)
        variance, corner = math.radians(wrong.loop_noise_deg) ** 2, wrong.loop_bandwidth_hz
        density = variance / (np.pi * corner) / (1 + (offset / corner) ** 2)
        density *= 1 + wrong.flicker_corner_hz / offset
        density += wrong.linewidth_hz / (2 * np.pi * offset**2)
        spread = float(ambiguity @ density) * rate / len(echo)
        return self._leakage * spread / (self._noise * energy(self._sent))

    def _loss(self, phase_noise: float) -> float:
        """The factor by which so much phase noise raises the echo that is needed."""
        if not self._plan.removes_phase_noise:
            return 1 + _RIDGE_MARGIN * phase_noise
        # The filter turns down the half of an echo's amplitude that is in quadrature.
        kept = (1 + 1 / math.sqrt(1 + 2 * phase_noise)) / 2
        return 1 / kept**2 + _LEFT_BY_REMOVAL * phase_noise
