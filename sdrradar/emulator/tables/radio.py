"""The tables that describe the radio itself: its link, its reference channel and its faults."""

import math
from typing import Annotated, Self

from pydantic import Field, StrictInt, model_validator

from sdrradar.documents import Document, number

_THERMAL_DBM_PER_HZ = -173.98
"""kT at 290 K."""


class Link(Document):
    """The powers that turn a cross-section into a level. Each holds at 0 dB of transmit gain.

    Attributes:
        power_dbm: The transmitter's output at the DAC's full scale.
        tx_antenna_dbi: The transmit antenna's gain, which is taken as the same at every angle.
        rx_antenna_dbi: That of each receive antenna.
        noise_figure_db: The receiver's. It ties the scene's `noise_dbfs` to kT·F·fs.
        isolation_db: The loss from the transmitter's port to the receiver's, which is the leakage.
        loss_db: Any other loss of an echo, both ways together, as in cables or a wall.
    """

    power_dbm: Annotated[float, number(-100, 100)]
    tx_antenna_dbi: Annotated[float, number(-50, 80)] = 0.0
    rx_antenna_dbi: Annotated[float, number(-50, 80)] = 0.0
    noise_figure_db: Annotated[float, number(0, 100)] = 5.0
    isolation_db: Annotated[float, number(0, 300)] | None = None
    loss_db: Annotated[float, number(0, 200)] = 0.0

    def power_over_noise_db(self, sample_rate: float) -> float:
        """The transmitter's full power over the receiver's noise in a sample."""
        noise_dbm = _THERMAL_DBM_PER_HZ + self.noise_figure_db + 10 * math.log10(sample_rate)
        return self.power_dbm - noise_dbm

    def echo_gain_db(self, rcs_dbsm: float, wavelength: float) -> float:
        """The radar equation's Gt·Gr·λ²·σ/((4π)³·L), which R⁴ in metres then divides."""
        spreading = 10 * math.log10(wavelength**2 / (4 * math.pi) ** 3)
        return self.tx_antenna_dbi + self.rx_antenna_dbi - self.loss_db + rcs_dbsm + spreading


class Reference(Document):
    """What the reference channel hears of the transmitter or the illuminator.

    Attributes:
        gain_db: |h|², from the DAC's full scale or the illuminator's mean power to the ADC's.
    """

    gain_db: Annotated[float, number(-300, 60)] = -15.0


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
        hum_db: A ripple in the transmitter's gain, by the level of each sideband in dBc.
        hum_hz: Its frequency.
        channel_gain_db: Each receive channel's gain differs from the first's by up to this much.
            It is drawn again at each retune.
        channel_phase_deg: The same for its phase.
        dc_dbfs: The power of the receiver's DC offset.
        iq_gain_db: The receiver's gain in Q over that in I.
        iq_phase_deg: Its error in quadrature.
        compression_db: The transmit amplifier's loss of gain at the DAC's full scale.
        adc_bits: Quantises to this many bits, and clips at full scale.
        drops_per_second: How often, on average, a block of about 8 ms is lost.
        nan_per_second: How often, on average, a run of samples is NaN.
        nan_samples: The length of such a run.
    """

    latency_s: Annotated[float, number(0, 10)] = 0.0
    oscillator_offset_hz: Annotated[float, number(-1e8, 1e8)] = 0.0
    linewidth_hz: Annotated[float, number(0, 1e3)] = 0.0
    clock_offset_ppm: Annotated[float, number(-1000, 1000)] = 0.0
    crystal_ppm: Annotated[float, number(-1000, 1000)] = 0.0
    loop_noise_deg: Annotated[float, number(0, 30)] = 0.0
    loop_bandwidth_hz: Annotated[float, number(1, 1e8)] = 100e3
    flicker_corner_hz: Annotated[float, number(0, 1e6)] = 1e3
    filter_bandwidth_hz: Annotated[float, number(1, 1e12)] | None = None
    filter_share: Annotated[float, number(1e-3, 100)] | None = None
    filter_order: Annotated[StrictInt, Field(ge=1, le=12)] = 3
    ring_db: Annotated[float, number(-200, 0)] | None = None
    ring_delay_s: Annotated[float, number(0, 1e-3)] = 100e-9
    hum_db: Annotated[float, number(-200, -6)] | None = None
    hum_hz: Annotated[float, number(1, 1e4)] = 50.0
    channel_gain_db: Annotated[float, number(0, 20)] = 0.0
    channel_phase_deg: Annotated[float, number(0, 180)] = 0.0
    dc_dbfs: Annotated[float, number(-300, 0)] | None = None
    iq_gain_db: Annotated[float, number(-20, 20)] = 0.0
    iq_phase_deg: Annotated[float, number(-45, 45)] = 0.0
    compression_db: Annotated[float, number(0, 40)] = 0.0
    adc_bits: Annotated[StrictInt, Field(ge=2, le=24)] | None = None
    drops_per_second: Annotated[float, number(0, 50)] = 0.0
    nan_per_second: Annotated[float, number(0, 1e4)] = 0.0
    nan_samples: Annotated[StrictInt, Field(ge=1, le=10**6)] = 20

    @model_validator(mode="after")
    def _has_one_filter(self) -> Self:
        if self.filter_bandwidth_hz and self.filter_share:
            raise ValueError("give only one of filter_bandwidth_hz and filter_share")
        return self

    def filter_width(self, sample_rate: float) -> float:
        """Each filter's whole 3 dB width in Hz, or 0 where there are none."""
        return self.filter_bandwidth_hz or (self.filter_share or 0) * sample_rate
