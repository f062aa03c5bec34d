"""Which of a cycle's echoes are real, and how much of each is still scattered by the weighting."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sdrradar.arrays import Indices, Mask, Real
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dd.lattice import Lattice
from sdrradar.dsp.tabulated import SINC_REACH
from sdrradar.processing.detection.residue import phase_noise_at
from sdrradar.processing.echoes import Echoes, new_echoes
from sdrradar.processing.feedback.mirrors import Mirrors
from sdrradar.processing.feedback.synthesis import Synthesiser
from sdrradar.processing.frame import Frame
from sdrradar.processing.search import Search

MAX_FED = 16
"""Only the strongest echoes are fed back, as each costs a few passes over the samples."""

_SAME_CELLS = 0.5
"""An echo this near to one that was fed back is taken to be that one."""

_SCATTER, _NEAR = 2.0, 3.5
"""Cycles end once scatter and ripple are under so many times the noise's amplitude. Scatter is
added to every threshold, so it may be only half of a usual one. Ripple need only stay below one."""

_MARGIN = 1.5
"""Scatter is added to a threshold in power, with this margin for the noise that lies on it."""

_TRUST = 2.0
"""An echo is fed back if it has this many times the amplitude that scatter could have."""

_TIE = 2.5
"""An echo whose image is within this many times the noise's amplitude of it is ambiguous. The wrong
one is then reported without the flag in under 1% of frames, however weak the echo."""

_RIPPLE = 0.5
"""Of what the phase-noise filter takes from an echo, this much may turn up beside it and its image,
through the static paths' ripple of amplitude."""

_LET_THROUGH = 0.07
"""The filter opens beside a strong echo, which hides the phase noise from measurement there. So
this share of its amplitude, −23 dB, may always be at its image."""

FIRST_DISTORTION = _RIPPLE / 2
"""The most that the weighting distorts an echo that has not been fed back."""

_OWN_LOBE_CELLS = 2.5
"""Beyond this, a path's own lobe is under −43 dB, and what is left is other paths."""


@dataclass(frozen=True)
class Sifted:
    """A cycle's echoes, strongest first, without their mirror images.

    Attributes:
        was_fed: ``[echo]``: it was fed back in this cycle.
        passed: ``[echo]``: the share of its amplitude that the phase-noise filter keeps.
        scatter: The amplitude that their unexplained parts could put anywhere in the map.
        ripple: The amplitude that those not yet fed back could have beside them.
        unexplained: ``[echo]``: the amplitude by which it differs from what was fed back.
    """

    echoes: Echoes
    was_fed: Mask
    passed: Real
    scatter: float
    ripple: float
    unexplained: Real

    def is_settled(self, noise: float) -> bool:
        """Whether another cycle would change little, in a map with this noise power."""
        return self.scatter < _SCATTER * math.sqrt(noise) and self.ripple < _NEAR * math.sqrt(noise)

    def has_diverged(self, before: Self) -> bool:
        """Whether feeding back has lost every echo, or moved one further than the last cycle did.

        The first cycle's echoes are too rough to compare with.
        """
        if not len(self.echoes):
            return bool(len(before.echoes))
        worst = self.unexplained[self.was_fed].max(initial=0)
        return bool(before.was_fed.any() and worst > before.unexplained.max())

    def leaves_strong(self, noise: float) -> bool:
        """Whether an echo that is not trusted could be strong enough for its distortion to show."""
        return _TRUST * self.scatter * FIRST_DISTORTION > _NEAR * math.sqrt(noise)

    def _above(self, amplitudes: Real | float) -> Mask:
        """The strongest echo is never scatter."""
        is_above: Mask = np.abs(self.echoes["gain"]) > amplitudes
        is_above[:1] = True
        return is_above

    def trusted(self) -> Self:
        """Those to feed back."""
        chosen = np.flatnonzero(self.was_fed | self._above(_TRUST * self.scatter))[:MAX_FED]
        return replace(
            self,
            echoes=self.echoes[chosen],
            was_fed=self.was_fed[chosen],
            passed=self.passed[chosen],
            unexplained=self.unexplained[chosen],
        )

    def clear(self) -> Echoes:
        """Those to report."""
        return self.echoes[
            self._above(np.sqrt(self.echoes["background"] + (_MARGIN * self.scatter) ** 2))
        ]


class EchoModel:
    """Compares a cycle's echoes with those that were fed back, and synthesises the next ones."""

    def __init__(
        self, search: Search, region: Region, lattice: Lattice | None, span: range
    ) -> None:
        self.synthesise = Synthesiser(search.sent, span, region.lags)
        self._search, self._region = search, region
        self._mirrors = Mirrors(search, region, lattice)
        self._cell = (search.grid.oversampling, DOPPLER_OVERSAMPLING)
        self._model_error = math.sqrt(search.receiver.model_error)

    def sift(self, frame: Frame, model: Sifted | None, spur: float) -> Sifted:
        """Take a searched frame, the echoes that were in its model, and its holes' highest spur."""
        echoes = self._ranked(frame)
        fed = model.echoes if model else new_echoes()
        earlier, changes = self._changes(echoes, fed)
        was_fed = earlier >= 0
        rises = np.sqrt(1 + phase_noise_at(echoes, frame, self._search))
        # What no ideal echo can match is scattered in every cycle.
        misfits = np.zeros(len(echoes))
        misfits[was_fed] = self._misfits(echoes[was_fed], frame)
        lasting = spur * misfits.max(initial=0)
        echoes["background"] = (np.sqrt(echoes["background"]) + lasting) ** 2
        passed = np.append(model.passed if model else [], 1)[earlier]
        is_kept = np.ones(len(echoes), bool)
        strongest = np.arange(min(len(echoes), MAX_FED) if frame.whitening else 0)
        new = strongest[earlier[strongest] < 0]
        if len(new):
            dopplers = self._search.cycles_a_sample(echoes[new])
            passed[new] = frame.whitening[0].shares_passed(echoes["lag"][new], dopplers)
        for n in strongest.tolist():
            if is_kept[n]:
                unexplained = changes[n] / passed[n] + misfits[n]
                image = max((1 - passed[n]) * unexplained, _LET_THROUGH * abs(echoes["gain"][n]))
                is_kept &= ~self._images(echoes, n, image, frame, None if was_fed[n] else rises[n])
        echoes["gain"][~was_fed] /= passed[~was_fed]
        # Phase noise that is let through has the echo's own shape in delay, so it moves no delay.
        for name, rise in (("lag_error", 1), ("bin_error", rises), ("gain_error", rises)):
            echoes[name] *= rise / np.sqrt(passed)
        # Ripple biases a delay, which still errs by the part of its last change that was held back.
        held_back = (
            was_fed * changes * (1 - passed) / (math.sqrt(2 * ALPHA) * np.abs(echoes["gain"]))
        )
        echoes["lag_error"] = np.hypot(echoes["lag_error"], held_back * self._cell[0])
        echoes, was_fed, passed = echoes[is_kept], was_fed[is_kept], passed[is_kept]
        unexplained = changes[is_kept] / passed
        scatters = (spur + self._other_paths(frame) * (1 - passed)) * unexplained
        ripples = _RIPPLE * (1 - passed) * unexplained * ~was_fed
        return Sifted(
            echoes,
            was_fed,
            passed,
            scatters.max(initial=0),
            ripples.max(initial=0),
            unexplained,
        )

    def _misfits(self, echoes: Echoes, frame: Frame) -> Real:
        """The amplitude of each that no ideal echo matches: as the fit left it, or else assumed."""
        amplitudes, region = np.abs(echoes["gain"]), self._region
        shared = amplitudes * (frame.response.misfit.max() if frame.response else 0)
        if not frame.fitted:
            return np.asarray(np.maximum(shared, self._model_error * amplitudes))
        reach = np.ceil(_OWN_LOBE_CELLS * np.array(self._cell))
        places = np.stack([echoes["lag"] - region.lags.start, echoes["bin"] - region.bins.start], 1)
        boxes = np.hstack([places - reach, places + reach + 1]).clip(0).astype(int).tolist()
        left = [
            np.abs(frame.cells[:, low:high, first:stop]).max() for first, low, stop, high in boxes
        ]
        return np.asarray(np.maximum(shared, left))

    def _other_paths(self, frame: Frame) -> float:
        """The second static path's amplitude over the first's. Each makes an image of its own."""
        if frame.static is None or not frame.whitening:
            return 0.0
        profile = np.abs(frame.static)
        is_far = (
            np.abs(np.arange(len(profile)) - profile.argmax()) > _OWN_LOBE_CELLS * self._cell[0]
        )
        return float(profile[is_far].max(initial=0) / profile.max())

    def _ranked(self, frame: Frame) -> Echoes:
        """Strongest first, without those that the map's edge cuts off, whose place is unsure."""
        echoes = frame.echoes
        is_target = self._search.is_reportable(echoes)
        room = self._region.room(echoes["lag"], echoes["bin"])
        # In a tie with its image, the one that could be a target leads.
        ranks = np.abs(echoes["gain"]) + is_target * _TIE * math.sqrt(frame.noise.power)
        order = np.argsort(-ranks, kind="stable")
        ranked: Echoes = echoes[order[(is_target | (room >= SINC_REACH))[order]]]
        return ranked

    def _changes(self, echoes: Echoes, fed: Echoes) -> tuple[Indices, Real]:
        """For each echo: its index among those fed back, or −1; and by how much it has changed.

        One that was fed back keeps its flag.
        """
        amplitudes = np.abs(echoes["gain"])
        if not len(fed):
            return np.full(len(echoes), -1), amplitudes
        lags, bins = (np.subtract.outer(echoes[name], fed[name]) for name in ("lag", "bin"))
        distances = np.hypot(lags / self._cell[0], bins / self._cell[1])
        before, moved = fed[distances.argmin(axis=1)], distances.min(axis=1)
        was_fed = moved < _SAME_CELLS
        echoes["ambiguous"] = was_fed & before["ambiguous"]
        # Moving a Gaussian lobe by d cells changes it by √α·d of its amplitude.
        change = np.abs(echoes["gain"] - before["gain"]) + math.sqrt(ALPHA) * moved * amplitudes
        return np.where(was_fed, distances.argmin(axis=1), -1), np.where(
            was_fed, change, amplitudes
        )

    def _images(
        self, echoes: Echoes, n: int, image: float, frame: Frame, rise: float | None
    ) -> Mask:
        """Which weaker echoes are echo n's image of this amplitude, or ripple.

        Args:
            rise: The amplitude of the noise at a new echo over the map's, by which a tie is
                flagged.
        """
        places = self._mirrors.images(echoes[n], frame.static_lag)
        amplitudes, limits = np.abs(echoes["gain"]), np.sqrt(echoes["background"])
        own = np.array([[echoes["lag"][n], echoes["bin"][n]]])
        shares = self._mirrors.share_at(places, echoes) + _RIPPLE * self._mirrors.share_at(
            own, echoes
        )
        is_image: Mask = amplitudes < limits + image * shares
        is_image[: n + 1] = False
        if rise and self._mirrors.could_be_targets(places):
            # An image that was not detected is below the threshold.
            rival = amplitudes[is_image].max(initial=min(image, limits[n]))
            tie = _TIE * rise * math.sqrt(frame.noise.power)
            echoes["ambiguous"][n] = amplitudes[n] - rival < tie
        return is_image
