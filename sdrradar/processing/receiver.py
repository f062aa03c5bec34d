"""What the processing assumes of a real receiver, and what it learns."""

from dataclasses import dataclass

from sdrradar.arrays import Real


@dataclass(frozen=True)
class ReceiverModel:
    """Bounds on a receiver's faults, under which nothing is reported as a target.

    Each is a setting of the same name, where it is in dB. Noise, phase noise, DC and the image of
    the static paths are measured in each frame, and need no bound.

    Attributes:
        model_error: The share of an echo's power that distortion may put outside its ideal lobe.
            The default, −27 dB, covers an amplifier that is compressed by 2 dB.
        image_level: The amplitude of the mirror image that IQ imbalance makes of an echo, over the
            echo's own. The default, −24 dB, covers an uncorrected 0.5 dB and 6°.
        static_drift: The share of a static path's amplitude that changes within a frame. The
            default, −35 dB, covers a drift of 0.15 dB or of 1°.
    """

    model_error: float
    image_level: float
    static_drift: float


@dataclass(frozen=True, eq=False)
class Response:
    """How far the direct path departs from the probe's ideal lobe, as every echo may.

    Attributes:
        misfit: ``[lag]``: a bound on that departure, as an amplitude over the path's own.
        first_lag: The lag from the path of its first element.
        zero_error: The standard error of zero range, in lags.
    """

    misfit: Real
    first_lag: int
    zero_error: float
