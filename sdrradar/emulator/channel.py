"""From the frame that is sent to the samples that are received, a block at a time."""

import cmath
import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.dsp.resample import REACH, add_shifted, chunk_for
from sdrradar.emulator import faults
from sdrradar.emulator.interference import add_carrier, add_packets
from sdrradar.emulator.loop_noise import LoopNoise
from sdrradar.emulator.scene import Scene, Target
from sdrradar.stream.radio import Tuning
from sdrradar.units import doppler_of

_LONGEST_CHUNK = 256
_PATHS_AT_ONCE = 32
_PHASES, _NOISE, _DROPS, _LOOP, _PACKETS = range(5)


@dataclass(frozen=True)
class _Path:
    target: Target
    gain: complex


class Channel:
    """y(t) = Σ hᵢ·x(t−τᵢ(t))·exp(jφᵢ(t)) + n(t), with interference and the receiver's faults.

    The frame has been repeating for ever, so there is no start-up transient. A block depends on
    its number and the seed, never on how the reader cuts the stream up.

    Args:
        frame: x, or None while nothing is sent.
        seed: The user's seed, and a number that differs after each retune.
        start_time: The scene's time at sample 0, in s.
    """

    def __init__(
        self,
        scene: Scene,
        tuning: Tuning,
        frame: Samples | None,
        seed: tuple[int, int],
        start_time: float,
    ) -> None:
        self._faults, self._tuning, self._seed = scene.faults, tuning, seed
        self._scene, self._start_time = scene, start_time
        crystal = scene.faults.crystal_ppm * 1e-6
        self._stretch = (1 + crystal) / (1 + scene.faults.clock_offset_ppm * 1e-6)
        # In the transmitter's time, as echoes are rendered.
        self._offset = scene.faults.oscillator_offset_hz + crystal * tuning.carrier / self._stretch
        self._loop: LoopNoise | None = None
        if scene.faults.loop_noise_deg:
            self._loop = LoopNoise(scene.faults, tuning.sample_rate, self._random(_LOOP, 0))
        self._noise = 10 ** (scene.noise_dbfs / 10)
        self._paths: list[_Path] = []
        if frame is not None and frame.any():
            self._period = len(frame)
            sent = self._filtered(faults.compress(frame, scene.faults.compression_db))
            self._sent = np.pad(sent, (REACH + 1, REACH + _LONGEST_CHUNK + 1), mode="wrap")
            self._paths = self._paths_of(scene, energy(frame))

    def _filtered(self, sent: Samples) -> Samples:
        """The frame through both filters and the cable, which every path meets alike."""
        wrong = self._faults
        width = wrong.filter_bandwidth_hz or (wrong.filter_share or 0) * self._tuning.sample_rate
        if not width and wrong.ring_db is None:
            return sent
        frequency = np.fft.fftfreq(len(sent), 1 / self._tuning.sample_rate)
        spectrum = np.fft.fft(sent.astype(complex))
        for offset in (0, self._offset) if width else ():
            spectrum *= faults.butterworth(2 * (frequency + offset) / width, wrong.filter_order)
        if wrong.ring_db is not None:
            turns = (frequency + self._tuning.carrier) * wrong.ring_delay_s
            spectrum *= 1 + 10 ** (wrong.ring_db / 20) * np.exp(-2j * np.pi * turns)
        return np.fft.ifft(spectrum).astype(np.complex64)

    def _paths_of(self, scene: Scene, frame_energy: float) -> list[_Path]:
        fixed = [Target(**each.model_dump()) for each in scene.clutter]
        if scene.leakage:
            fixed.append(Target(range_m=0, **scene.leakage.model_dump()))
        targets = [*fixed, *scene.targets]
        phases = np.random.default_rng([self._seed[0], _PHASES]).uniform(0, 360, len(targets))
        paths = []
        for target, drawn in zip(targets, phases, strict=True):
            level = target.gain_db
            if level is None:
                level = (target.snr_db or 0) + 10 * math.log10(self._noise / frame_energy)
            phase = math.radians(drawn if target.phase_deg is None else target.phase_deg)
            amplitude = 10 ** ((level + (self._tuning.tx_gain or 0)) / 20)
            paths.append(_Path(target, cmath.rect(amplitude, phase)))
        return paths

    def drops(self, number: int, length: int) -> bool:
        """Whether block `number` is lost."""
        rate, seconds = self._faults.drops_per_second, length / self._tuning.sample_rate
        return rate > 0 and faults.is_dropped(seconds, rate, self._random(_DROPS, number))

    def render(self, number: int, phase: float, out: Samples) -> float:
        """Write block `number`, given the phase noise at its start. Returns that at its end."""
        wrong, random = self._faults, self._random(_NOISE, number)
        out[:] = 0
        for first in range(0, len(self._paths), _PATHS_AT_ONCE):
            self._add_echoes(self._paths[first : first + _PATHS_AT_ONCE], number * len(out), out)
        if wrong.linewidth_hz:
            linewidth = wrong.linewidth_hz / self._tuning.sample_rate
            phase = faults.wander_phase(out, linewidth, phase, random)
        if self._loop:
            self._loop.turn(out, random)
        faults.add_noise(out, self._noise, random)
        self._add_interference(number * len(out), out, random)
        if self._tuning.rx_gain:
            out *= 10 ** (self._tuning.rx_gain / 20)
        if wrong.iq_gain_db or wrong.iq_phase_deg:
            faults.unbalance(out, wrong.iq_gain_db, wrong.iq_phase_deg)
        if wrong.dc_dbfs is not None:
            faults.add_dc(out, wrong.dc_dbfs)
        if wrong.adc_bits:
            faults.quantise(out, wrong.adc_bits)
        if wrong.nan_per_second:
            runs = wrong.nan_per_second * len(out) / self._tuning.sample_rate
            faults.spoil(out, runs, wrong.nan_samples, random)
        return phase

    def _add_interference(self, first: int, out: Samples, random: np.random.Generator) -> None:
        for carrier in self._scene.carriers:
            add_carrier(out, first, carrier, self._noise, self._tuning)
        for n, packets in enumerate(self._scene.packets):
            timing = partial(self._random, _PACKETS + n)
            add_packets(out, first, packets, self._noise, self._tuning, timing, random)

    def _add_echoes(self, paths: list[_Path], first: int, out: Samples) -> None:
        rate, carrier, wrong = self._tuning.sample_rate, self._tuning.carrier, self._faults
        stretch, c = self._stretch, self._tuning.propagation_speed
        chunk = chunk_for(stretch - 1)
        # Each chunk takes the delay and phase of its middle.
        half = (chunk - 1) / 2
        middles = (first + half + np.arange(0, len(out), chunk)) * stretch
        time = self._start_time + middles / rate
        positions, phasors, steps = [], [], []
        for path in paths:
            distance, velocity, phase = path.target.motion(time, carrier, c)
            delay = 2 * distance / c + wrong.latency_s
            shift = doppler_of(float(velocity[len(time) // 2]), carrier, c) + self._offset
            steps.append(2 * math.pi * shift * stretch / rate)
            phase = phase + 2 * math.pi * self._offset * time - steps[-1] * half
            positions.append((middles - half - delay * rate) % self._period + REACH + 1)
            phasors.append(path.gain * np.exp(1j * phase))
        add_shifted(self._sent, np.array(positions), np.array(phasors), steps, chunk, out)

    def _random(self, purpose: int, number: int) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64([*self._seed, purpose, number]))
