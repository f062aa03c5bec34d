"""Which of a cycle's echoes are real, and how much of each is still scattered by the weighting."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Mask, Real
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dd.lattice import Lattice
from sdrradar.dsp.tabulated import SINC_REACH
from sdrradar.processing.echoes import Echoes
from sdrradar.processing.feedback.mirrors import Mirrors
from sdrradar.processing.feedback.synthesis import Synthesiser
from sdrradar.processing.frame import Frame
from sdrradar.processing.search import Search

MAX_FED = 16
"""Only the strongest echoes are fed back, as each costs a few passes over the samples."""

_SAME_CELLS = 0.5
"""An echo this near to one that was fed back is taken to be that one."""

_TRUST = 2.0
"""An echo is fed back if it has this many times the amplitude that scatter could have."""

_TIE = 2.5
"""An echo whose image is within this many times the noise's amplitude of it is ambiguous. The wrong
one is then reported without the flag in under 1% of frames, however weak the echo."""

_RIPPLE = 0.5
"""Of what the phase-noise filter takes from an echo, this much may turn up away from its image,
through the static paths' ripple of amplitude and through weaker static paths."""


@dataclass(frozen=True)
class Sifted:
    """A cycle's echoes, strongest first, without their mirror images.

    Attributes:
        was_fed: ``[echo]``: it was fed back in this cycle.
        scatter: The amplitude that their unexplained parts could put anywhere in the map.
    """

    echoes: Echoes
    was_fed: Mask
    scatter: float

    def _above(self, amplitudes: Real | float) -> Mask:
        """The strongest echo is never scatter."""
        is_above: Mask = np.abs(self.echoes["gain"]) > amplitudes
        is_above[:1] = True
        return is_above

    def trusted(self) -> Echoes:
        """Those to feed back."""
        return self.echoes[self.was_fed | self._above(_TRUST * self.scatter)][:MAX_FED]

    def clear(self) -> Echoes:
        """Those to report."""
        return self.echoes[self._above(np.sqrt(self.echoes["background"]) + self.scatter)]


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

    def sift(self, frame: Frame, fed: Echoes, spur: float) -> Sifted:
        """Take a searched frame, the echoes that were in its model, and its holes' highest spur."""
        echoes = self._ranked(frame)
        was_fed, changes = self._changes(echoes, fed)
        # What no ideal echo can match is scattered in every cycle.
        misfit = max(self._model_error, frame.response.misfit.max() if frame.response else 0)
        lasting = spur * misfit * np.abs(fed["gain"]).max(initial=0)
        echoes["background"] = (np.sqrt(echoes["background"]) + lasting) ** 2
        passed, is_kept = np.ones(len(echoes)), np.ones(len(echoes), bool)
        for n in range(min(len(echoes), MAX_FED) if frame.whitening else 0):
            if is_kept[n]:
                passed[n] = self._passed(echoes[n : n + 1], frame)
                unexplained = changes[n] / passed[n] + was_fed[n] * misfit * abs(echoes["gain"][n])
                is_kept &= ~self._images(
                    echoes, n, (1 - passed[n]) * unexplained, frame, was_fed[n]
                )
        echoes["gain"][~was_fed] /= passed[~was_fed]
        # An echo still errs by the part of its last change that the filter held back.
        held_back = was_fed * changes * (1 / passed - 1) / math.sqrt(frame.noise.power)
        for name in ("lag_error", "bin_error", "gain_error"):
            echoes[name] *= np.sqrt(1 / passed + held_back**2)
        scatters = (spur + _RIPPLE * (1 - passed)) * changes / passed
        return Sifted(echoes[is_kept], was_fed[is_kept], float(scatters[is_kept].max(initial=0)))

    def _ranked(self, frame: Frame) -> Echoes:
        """Strongest first, without those that the map's edge cuts off, whose fit is unsound."""
        echoes, lags, bins = frame.echoes, self._region.lags, self._region.bins
        is_target = self._search.is_reportable(echoes)
        room = np.minimum(
            np.minimum(echoes["lag"] - lags[0], lags[-1] - echoes["lag"]),
            np.minimum(echoes["bin"] - bins[0], bins[-1] - echoes["bin"]),
        )
        # In a tie with its image, the one that could be a target leads.
        ranks = np.abs(echoes["gain"]) + is_target * _TIE * math.sqrt(frame.noise.power)
        order = np.argsort(-ranks, kind="stable")
        ranked: Echoes = echoes[order[(is_target | (room >= SINC_REACH))[order]]]
        return ranked

    def _changes(self, echoes: Echoes, fed: Echoes) -> tuple[Mask, Real]:
        """For each echo: whether it was fed back, and the amplitude by which it differs from that.

        One that was keeps its flag.
        """
        amplitudes = np.abs(echoes["gain"])
        if not len(fed):
            return np.zeros(len(echoes), bool), amplitudes
        lags, bins = (np.subtract.outer(echoes[name], fed[name]) for name in ("lag", "bin"))
        distances = np.hypot(lags / self._cell[0], bins / self._cell[1])
        before, moved = fed[distances.argmin(axis=1)], distances.min(axis=1)
        was_fed = moved < _SAME_CELLS
        echoes["ambiguous"] = was_fed & before["ambiguous"]
        # Moving a Gaussian lobe by d cells changes it by √α·d of its amplitude.
        change = np.abs(echoes["gain"] - before["gain"]) + math.sqrt(ALPHA) * moved * amplitudes
        return was_fed, np.where(was_fed, change, amplitudes)

    def _passed(self, echo: Echoes, frame: Frame) -> float:
        """The share of one echo's amplitude that the phase-noise filter passes: 1/2 to 1."""
        samples = self.synthesise(echo, frame.reference)
        share = np.vdot(samples, frame.whitening[0](samples)).real / np.vdot(samples, samples).real
        return float(np.clip(share, 0.5, 1))

    def _images(self, echoes: Echoes, n: int, image: float, frame: Frame, was_fed: bool) -> Mask:
        """Which weaker echoes are echo n's image of this amplitude. It flags a new echo in a tie."""
        assert frame.static is not None
        static_lag = frame.first_static_lag + int(np.abs(frame.static).argmax())
        places = self._mirrors.images(echoes[n], static_lag)
        amplitudes, limits = np.abs(echoes["gain"]), np.sqrt(echoes["background"])
        is_image: Mask = amplitudes < limits + image * self._mirrors.share_at(places, echoes)
        is_image[: n + 1] = False
        if not was_fed and self._mirrors.could_be_targets(places):
            # An image that was not detected is below the threshold.
            rival = amplitudes[is_image].max(initial=min(image, limits[n]))
            echoes["ambiguous"][n] = amplitudes[n] - rival < _TIE * math.sqrt(frame.noise.power)
        return is_image
