"""Stepping a receiver across a band. Nothing here can transmit."""

from collections.abc import Callable
from dataclasses import dataclass, field

from sdrradar.diagnostics.dwell import Dwell, measure_dwell
from sdrradar.diagnostics.listening import listen
from sdrradar.diagnostics.survey.occupancy import STEP
from sdrradar.diagnostics.survey.request import Request
from sdrradar.errors import InputError, RadioError
from sdrradar.stream.radio import Radio, Tuning
from sdrradar.units import format_quantity, is_same_rate

_NOT_THE_CARRIER = ("--sample-rate", "--rx-gain")
"""A first refusal that names one of these would come again at every tuning."""


@dataclass
class Sweep:
    """What has been heard so far, which stands if the sweep is cut short.

    Attributes:
        tuned: The first settings that the radio read back.
        dwells: By the tuning in Hz, as read back.
        refused: The radio's reason, by each tuning that it would not take.
        empty: The tunings that gave no usable samples.
        gaps: The breaks within dwells, those between bursts aside.
        lost: The samples missing at them.
        is_complete: It reached the top of the band.
    """

    request: Request
    tuned: Tuning | None = None
    dwells: dict[float, Dwell] = field(default_factory=dict)
    refused: dict[float, str] = field(default_factory=dict)
    empty: list[float] = field(default_factory=list)
    gaps: int = 0
    lost: int = 0
    is_complete: bool = False

    @property
    def rate(self) -> float:
        """fs in Hz, as read back once the radio has been tuned."""
        return self.tuned.sample_rate if self.tuned else self.request.rate

    def run(self, radio: Radio, progress: Callable[[int, int], None] | None = None) -> None:
        """Visit every tuning, and tell `progress` how many are done out of how many."""
        request, done = self.request, 0
        while done < request.tunings(self.rate):
            carrier = request.band.low + done * STEP * self.rate
            try:
                actual = self._tune(radio, carrier)
            except InputError as error:
                if not self.tuned and any(flag in str(error) for flag in _NOT_THE_CARRIER):
                    raise
                self.refused[carrier] = str(error)
            else:
                self._dwell(radio, actual)
            done += 1
            if progress:
                progress(done, request.tunings(self.rate))
        if not self.tuned:
            reason = next(iter(self.refused.values()))
            raise InputError(f"The radio refused every tuning from {request.band}: {reason}")
        if not self.dwells:
            raise RadioError(
                "No tuning gave usable samples: they were all the same, NaN, or cut up by gaps. "
                "Check the receive port, raise --rx-gain, or lower --sample-rate."
            )
        self.is_complete = True

    def _tune(self, radio: Radio, carrier: float) -> Tuning:
        """Levels compare only at one rate and gain, so a tuning that changes them is refused."""
        actual = radio.configure(self.request.tuning(carrier))
        # Some drivers go to the end of their range, and raise nothing.
        if abs(actual.carrier - carrier) > STEP * actual.sample_rate / 2:
            raise InputError(f"it tuned to {format_quantity(actual.carrier, 'Hz')} instead.")
        first = self.tuned = self.tuned or actual
        if not is_same_rate(actual.sample_rate, first.sample_rate):
            raise InputError("it changed its sample rate.")
        if actual.rx_gain != first.rx_gain:
            raise InputError("it changed its gain. Give an --rx-gain that it has across the band.")
        return actual

    def _dwell(self, radio: Radio, tuning: Tuning) -> None:
        capture = listen(radio, self.rate, round(self.request.dwell * self.rate))
        if not tuning.burst_samples:
            self.gaps, self.lost = self.gaps + capture.gaps, self.lost + capture.lost
        if dwell := measure_dwell(capture.stretches, self.request.channels):
            self.dwells[tuning.carrier] = dwell
        else:
            self.empty.append(tuning.carrier)
