"""From the frame that is sent to the samples that are received, a block at a time."""

import cmath
import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from sdrradar.arrays import Complex, Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.emulator import faults
from sdrradar.emulator.bodies import Wave
from sdrradar.emulator.echoes import Clock, Echoes, Path
from sdrradar.emulator.interference import add_carrier, add_packets
from sdrradar.emulator.loop_noise import LoopNoise
from sdrradar.emulator.playback import Playback
from sdrradar.emulator.scene import MAX_INTERFERERS, Scene, Target
from sdrradar.emulator.sources import Broadcast, Repeating, Source
from sdrradar.emulator.tables.transmitters import Carrier, Illuminator, Packets
from sdrradar.stream.radio import Tuning

_PHASES, _NOISE, _DROPS, _LOOP, _PACKETS = range(5)
_PARTS, _PROGRAMME, _MISMATCH, _OTHER_NOISE = (_PACKETS + MAX_INTERFERERS + n for n in range(4))


@dataclass(frozen=True)
class Wiring:
    """What the receive channels are connected to. All but the reference are antennas in a line.

    Attributes:
        spacing: From one antenna to the next, in m. By default, half a wavelength.
        reference: The channel that hears the transmitter or the illuminator, and nothing else.
        frame_samples: The radar's frame, over which the SNR of an illuminator's echo is counted.
    """

    spacing: float | None = None
    reference: int | None = None
    frame_samples: int = 1


class Channel:
    """y(t) = Σ hᵢ·x(t−τᵢ(t))·exp(jφᵢ(t)) + n(t), with interference and the receiver's faults.

    A block depends on its number and the seed, never on how the reader cuts the stream up.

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
        wiring: Wiring | None = None,
    ) -> None:
        self._scene, self._faults, self._tuning, self._seed = scene, scene.faults, tuning, seed
        self._wiring = wiring = wiring or Wiring()
        self._wave = Wave(tuning.carrier, tuning.propagation_speed)
        crystal = scene.faults.crystal_ppm * 1e-6
        stretch = (1 + crystal) / (1 + scene.faults.clock_offset_ppm * 1e-6)
        # In the transmitter's time, as echoes are rendered.
        offset = scene.faults.oscillator_offset_hz + crystal * tuning.carrier / stretch
        self._clock = Clock(tuning.sample_rate, start_time, stretch, offset, scene.faults.latency_s)
        self._loop: LoopNoise | None = None
        if scene.faults.loop_noise_deg:
            self._loop = LoopNoise(scene.faults, tuning.sample_rate, self._random(_LOOP, 0))
        self._noise = 10 ** (scene.noise_dbfs / 10)
        self._drive_db = 0 if tuning.receive_only else tuning.tx_gain or 0
        self._antennas = [k for k in range(tuning.channels) if k != wiring.reference]
        spacing = wiring.spacing or self._wave.speed / self._wave.carrier / 2
        self._places = spacing * np.arange(len(self._antennas), dtype=float)
        self._gains = self._channel_gains()
        self._echoes: Echoes | None = None
        self._coupled: Echoes | None = None
        self._playback: Playback | None = None
        if source := self._source(frame):
            paths = self._paths(source.energy)
            self._echoes = Echoes(source, paths, self._places, self._wave, self._clock)
            self._playback = self._playback_of(source)
            if wiring.reference is not None:
                coupler = Target(range_m=0, gain_db=scene.reference.gain_db)
                paths = [Path(coupler, self._amplitude(coupler, source.energy))]
                self._coupled = Echoes(source, paths, np.zeros(1), self._wave, self._clock)

    def _source(self, frame: Samples | None) -> Source | None:
        wrong, rate, lit = self._faults, self._tuning.sample_rate, self._scene.illuminator
        filtered = faults.filtering(wrong, rate, self._tuning.carrier, self._clock.offset)
        if self._tuning.receive_only and (lit or self._wiring.reference is not None):
            seed, memory = (*self._seed, _PROGRAMME), math.ceil(wrong.ring_delay_s * rate)
            samples = self._wiring.frame_samples
            return Broadcast(lit or Illuminator(), rate, samples, seed, filtered, memory)
        if frame is None or not frame.any():
            return None
        sent = faults.compress(frame, wrong.compression_db)
        return Repeating(filtered(sent) if filtered else sent, energy(frame))

    def _playback_of(self, source: Source) -> Playback | None:
        table, tuning = self._scene.channel, self._tuning
        if table is None:
            return None
        gains = 10 ** (self._drive_db / 20) * self._steering(table.angle_deg)
        origin = -self._wiring.frame_samples / tuning.sample_rate / 2
        return Playback(source, table, self._clock, origin, gains)

    def _paths(self, frame_energy: float) -> list[Path]:
        scene = self._scene
        fixed = [Target(**each.model_dump()) for each in scene.clutter]
        if scene.leakage:
            level = scene.leakage_gain_db(self._tuning.sample_rate)
            # A link may give a level that is past the limit for one that is typed.
            keys = scene.leakage.model_dump(exclude={"gain_db"})
            fixed.append(Target.model_construct(range_m=0, gain_db=level, **keys))
        targets = [*fixed, *scene.targets]
        phases = np.random.default_rng([self._seed[0], _PHASES]).uniform(0, 360, len(targets))
        paths = []
        for n, (target, drawn) in enumerate(zip(targets, phases, strict=True)):
            phase = math.radians(drawn if target.phase_deg is None else target.phase_deg)
            gain = cmath.rect(self._amplitude(target, frame_energy), phase)
            paths.append(Path(target, gain, (self._seed[0], _PARTS, n)))
        return paths

    def _amplitude(self, target: Target, frame_energy: float) -> float:
        level, link, rate = target.gain_db, self._scene.link, self._tuning.sample_rate
        if link and (size := target.cross_section_dbsm) is not None:
            level = self._scene.noise_dbfs + link.power_over_noise_db(rate)
            level += link.echo_gain_db(size, self._wave.speed / self._wave.carrier)
        elif level is None:
            level = (target.snr_db or 0) + 10 * math.log10(self._noise / frame_energy)
        return 10 ** ((level + self._drive_db) / 20)

    def _steering(self, angle_deg: float) -> Complex:
        """``[antenna]``: the gain of a wave from this direction, over that at the first."""
        turns = math.sin(math.radians(angle_deg)) * self._wave.carrier / self._wave.speed
        return np.asarray(np.exp(2j * np.pi * turns * self._places))

    def _channel_gains(self) -> Complex:
        """``[channel]``: the receive gain, and how each channel differs from the first."""
        wrong, random = self._faults, self._random(_MISMATCH, 0)
        levels, phases = random.uniform(-1, 1, (self._tuning.channels, 2)).T
        levels[0] = phases[0] = 0
        levels = (self._tuning.rx_gain or 0) + wrong.channel_gain_db * levels
        gains = 10 ** (levels / 20) * np.exp(1j * math.radians(wrong.channel_phase_deg) * phases)
        return np.asarray(gains, np.complex64)

    def drops(self, number: int, length: int) -> bool:
        """Whether block `number` is lost."""
        rate, seconds = self._faults.drops_per_second, length / self._tuning.sample_rate
        return rate > 0 and faults.is_dropped(seconds, rate, self._random(_DROPS, number))

    def render(self, number: int, phase: float, out: Samples) -> float:
        """Write block `number`, given the phase noise at its start. Returns that at its end.

        `out` is ``[channel, sample]``, or a vector where there is one channel.
        """
        out, random = np.atleast_2d(out), self._random(_NOISE, number)
        wrong, rate, first = self._faults, self._tuning.sample_rate, number * out.shape[1]
        self._write_paths(first, out)
        if wrong.hum_db is not None:
            turns = wrong.hum_hz * (self._clock.start + first / rate) % 1
            faults.hum(out, wrong.hum_db, wrong.hum_hz / rate, 2 * math.pi * turns)
        if wrong.linewidth_hz:
            phase = faults.wander_phase(out, wrong.linewidth_hz / rate, phase, random)
        if self._loop:
            self._loop.turn(out, random)
        # The first channel's noise does not depend on how many there are.
        others = self._random(_OTHER_NOISE, number) if len(out) > 1 else random
        for k, samples in enumerate(out):
            faults.add_noise(samples, self._noise, others if k else random)
        self._add_interference(first, out, random)
        for k, samples in enumerate(out):
            self._convert(samples, self._gains[k], others if k else random)
        return phase

    def _write_paths(self, first: int, out: Samples) -> None:
        out[:] = 0
        if self._echoes:
            self._echoes.add(first, out[: len(self._antennas)])
        if self._playback:
            self._playback.add(first, out[: len(self._antennas)])
        if self._coupled and (reference := self._wiring.reference) is not None:
            out[reference + 1 :] = out[reference:-1]
            out[reference] = 0
            self._coupled.add(first, out[reference : reference + 1])

    def _add_interference(self, first: int, out: Samples, random: np.random.Generator) -> None:
        interferers: list[Carrier | Packets] = [*self._scene.carriers, *self._scene.packets]
        for n, each in enumerate(interferers, -len(self._scene.carriers)):
            heard = out[0] if len(out) == 1 else np.zeros(out.shape[1], np.complex64)
            if isinstance(each, Carrier):
                add_carrier(heard, first, each, self._noise, self._tuning)
            else:
                timing = partial(self._random, _PACKETS + n)
                add_packets(heard, first, each, self._noise, self._tuning, timing, random)
            if len(out) > 1:
                for k, gain in zip(self._antennas, self._steering(each.angle_deg), strict=True):
                    out[k] += np.complex64(gain) * heard

    def _convert(self, samples: Samples, gain: np.complex64, random: np.random.Generator) -> None:
        """Take one channel through its amplifier, mixer and ADC."""
        wrong = self._faults
        if gain != 1:
            samples *= gain
        if wrong.iq_gain_db or wrong.iq_phase_deg:
            faults.unbalance(samples, wrong.iq_gain_db, wrong.iq_phase_deg)
        if wrong.dc_dbfs is not None:
            faults.add_dc(samples, wrong.dc_dbfs)
        if wrong.adc_bits:
            faults.quantise(samples, wrong.adc_bits)
        if wrong.nan_per_second:
            runs = wrong.nan_per_second * len(samples) / self._tuning.sample_rate
            faults.spoil(samples, runs, wrong.nan_samples, random)

    def _random(self, purpose: int, number: int) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64([*self._seed, purpose, number]))
