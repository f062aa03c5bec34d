"""The stage that searches the map again with the strong echoes kept clear of the weighting.

Holes and the phase-noise filter are a weighting W, which scatters part of each echo across the map.
With ê the echoes found so far, the map is made of ê + W·(y − ê) instead of W·y. So holes are filled
with the echoes, and only what is not yet explained is scattered. As in the major cycles of Clark's
CLEAN, each cycle trusts only the echoes that stand above what could have been scattered.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dd.lattice import Lattice
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.clutter.canceller import weighting
from sdrradar.processing.echoes import Echoes, no_echoes
from sdrradar.processing.feedback.mirrors import Mirrors, is_tied
from sdrradar.processing.feedback.synthesis import Synthesiser
from sdrradar.processing.frame import Frame
from sdrradar.processing.search import Search
from sdrradar.processing.stage import Stage, through

MAX_CYCLES = 4
"""Each takes the scatter down by 12 dB or more, and costs about as much as a plain frame."""

MAX_FED = 16
"""Only the strongest echoes are fed back, as each costs a pass over the samples."""

_SAME_CELLS = 0.5
"""An echo this near to one that was fed back is taken to be that one."""

_TRUST = 2.0
"""An echo is fed back if it has this many times the amplitude that scatter could have."""

_SETTLED = 2.0
"""Cycles end once scatter is under this many times the noise's amplitude. That is half of a usual
threshold, and it is added to the threshold."""

_RIPPLE = 0.5
"""Of what the phase-noise filter takes from an echo, this much may turn up away from its image."""

_MASK_BLOCKS = 4096
"""The spectrum of the holes is taken over so many blocks. Finer holes scatter too widely to
show."""


class Feedback:
    """Runs the stages that search a frame, once or for a few cycles.

    Args:
        cancel: Cancels static paths again, now under the weighting.
        stages: Those from the samples to the echoes.
    """

    def __init__(
        self,
        search: Search,
        region: Region,
        lattice: Lattice | None,
        span: range,
        cancel: Stage | None,
        stages: Sequence[Stage],
    ) -> None:
        self._search, self.span, self._cancel, self._stages = search, span, cancel, stages
        self._synthesise = Synthesiser(search.sent, span, region.lags)
        self._mirrors = Mirrors(search, region, lattice)
        self._own = range(search.grid.frame_samples)
        self._blocks = Blocks.of(search, self._own, max(len(self._own) // _MASK_BLOCKS, 1))
        self._power = np.abs(search.sent) ** 2
        self._energies = self._blocks.sums(self._power)
        self._cell = np.array([search.grid.oversampling, DOPPLER_OVERSAMPLING])

    def __call__(self, frame: Frame) -> Frame:
        is_whole = frame.valid[frame.index_of(self._own)].all()
        has_carriers = frame.interference and frame.interference.carriers
        if is_whole and not frame.whitening and not has_carriers:
            return through(self._stages, frame)
        held, spur = (1.0, 0.0) if is_whole else self._holes(frame)
        fed, model = no_echoes(), np.zeros_like(frame.samples[0])
        for cycle in range(MAX_CYCLES):
            if self._cancel:
                frame = self._cancel(frame)
            seen = through(self._stages, self._filled(frame, model, held))
            echoes, scatter = self._sifted(seen, fed, spur, frame)
            if scatter < _SETTLED * math.sqrt(seen.noise.power) or cycle == MAX_CYCLES - 1:
                break
            amplitudes = np.abs(echoes["gain"])
            is_trusted = (amplitudes >= min(_TRUST * scatter, amplitudes.max())) | (
                self._match(echoes, fed) >= 0
            )
            fed, before = echoes[is_trusted][:MAX_FED], model
            model = self._synthesise(fed, frame.reference)
            frame.samples[0] += (before - model) * frame.valid
        limits = np.sqrt(echoes["background"]) + scatter
        return replace(
            seen,
            echoes=echoes[
                np.abs(echoes["gain"]) >= np.minimum(limits, np.abs(echoes["gain"]).max(initial=0))
            ],
        )

    def _holes(self, frame: Frame) -> tuple[float, float]:
        """The share of an echo's energy outside holes, and the highest spur that they give it."""
        kept = self._blocks.sums(self._power * frame.valid[frame.index_of(self._own)])
        held = max(kept.sum() / self._energies.sum(), 1e-3)
        modulation = np.fft.rfft(kept / held - self._energies, 2 * len(kept))
        return held, float(np.abs(modulation).max() / self._energies.sum())

    def _filled(self, frame: Frame, model: Samples, held: float) -> Frame:
        """ê + W·(y − ê), with the second term scaled so that holes cost an echo no gain."""
        samples = np.empty_like(frame.samples)
        for channel, residual in enumerate(frame.samples):
            weigh = weighting(frame, channel)
            np.multiply(
                weigh(residual) if weigh else residual, np.float32(1 / held), out=samples[channel]
            )
        samples[0] += model
        return replace(frame, samples=samples, is_filled=True)

    def _match(self, echoes: Echoes, fed: Echoes) -> Indices:
        """For each echo, the index of the same one among those that were fed back, or −1."""
        if not len(fed):
            return np.full(len(echoes), -1)
        distances = self._distance(echoes[:, None], fed)
        return np.where(distances.min(axis=1) < _SAME_CELLS, distances.argmin(axis=1), -1)

    def _distance(self, one: Echoes, other: Echoes) -> Real:
        lags, bins = self._cell
        return np.asarray(
            np.hypot((one["lag"] - other["lag"]) / lags, (one["bin"] - other["bin"]) / bins)
        )

    def _sifted(self, seen: Frame, fed: Echoes, spur: float, frame: Frame) -> tuple[Echoes, float]:
        """Remove mirror images, and restore the gain that the filter took from each new echo.

        Returns:
            The echoes, strongest first, and the amplitude that their scatter could reach.
        """
        echoes = seen.echoes[np.argsort(-np.abs(seen.echoes["gain"]), kind="stable")]
        same = self._match(echoes, fed)
        is_new = same < 0
        unexplained = np.abs(echoes["gain"])
        if len(fed):
            old, now = fed[same[~is_new]], echoes[~is_new]
            moved = math.sqrt(ALPHA) * self._distance(now, old) * np.abs(now["gain"])
            unexplained[~is_new] = np.abs(now["gain"] - old["gain"]) + moved
            echoes["ambiguous"][~is_new] = old["ambiguous"]
        misfit = math.sqrt(self._search.receiver.model_error)
        if seen.response:
            misfit = max(misfit, float(seen.response.misfit.max()))
        scatter = spur * unexplained.max(initial=0)
        echoes["background"] = (
            np.sqrt(echoes["background"]) + spur * misfit * np.abs(fed["gain"]).max(initial=0)
        ) ** 2
        if not frame.whitening or frame.static is None:
            return echoes, scatter
        static_lag = frame.first_static_lag + int(np.abs(frame.static).argmax())
        is_kept = np.ones(len(echoes), bool)
        for n in range(min(len(echoes), MAX_FED)):
            if not is_kept[n]:
                continue
            amplitude, noise = abs(echoes["gain"][n]), seen.noise.power
            passed = self._passed(echoes[n : n + 1], frame)
            images = self._mirrors.images(echoes[n], static_lag)
            share = self._mirrors.share_at(images, echoes) * (np.arange(len(echoes)) > n)
            # The filter takes this much from the echo, and gives it to the image.
            taken = (1 - passed) * (unexplained[n] / passed + misfit * amplitude * ~is_new[n])
            is_image = (
                is_kept
                & (share > 0)
                & (np.abs(echoes["gain"]) < np.sqrt(echoes["background"]) + share * taken)
            )
            is_kept &= ~is_image
            if is_new[n]:
                rival = np.abs(echoes["gain"][is_image]).max(
                    initial=min(taken, math.sqrt(echoes["background"][n]))
                )
                echoes["ambiguous"][n] = self._mirrors.could_be_targets(images) and is_tied(
                    amplitude, rival, noise
                )
                echoes["gain"][n] /= passed
            for name in ("lag_error", "bin_error", "gain_error"):
                echoes[name][n] /= math.sqrt(passed)
            scatter = max(scatter, (spur + _RIPPLE * (1 - passed)) * unexplained[n] / passed)
        return echoes[is_kept], scatter

    def _passed(self, echo: Echoes, frame: Frame) -> float:
        """The share of one echo's amplitude that the phase-noise filter passes: 1/2 to 1."""
        samples = self._synthesise(echo, frame.reference)
        share = np.vdot(samples, frame.whitening[0](samples)).real / np.vdot(samples, samples).real
        return float(np.clip(share, 0.5, 1))
