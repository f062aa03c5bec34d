"""What each SoapySDR driver needs beyond the common interface, as read in its source."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ..link import AD9361_TWO_CHANNEL_RATE
from .libsoapy import RX, TX

# In s: how long the host may pause before a queue runs out. A busy computer pauses a thread for
# tens of ms. A longer queue would slow muting, which waits for it to drain.
_QUEUE_TIME = 0.2

# UHD fixes its queues before the rate is known. A B200's frame is 8 KiB, and it has 16 each way
# by default. These take 6 of the 16 MiB that Linux allows for USB transfers, and last 130 ms and
# 65 ms at 8 MS/s.
_UHD_RECEIVE_FRAMES, _UHD_SEND_FRAMES, _UHD_FRAME_SAMPLES = 512, 256, 2040

# A bladeRF moves one buffer a call, so buffers are long: up to a tenth of the queue. At the
# longest, 8 transfers each way take half of what Linux allows. The shortest is the default.
_BLADERF_TRANSFERS, _BLADERF_SHORTEST, _BLADERF_LONGEST = 8, 2**12, 2**17

# LimeSuite rounds its queue up to a power of two of packets, and at least 64.
_LIME_PACKET_SAMPLES, _LIME_LEAST_PACKETS = 1360, 64
# In s. LimeSuiteNG's queue is fixed.
_LIMESUITENG_QUEUE_TIME = 0.25

Ports = Mapping[int, Mapping[float, str]]
"""By direction, each port's name under the lowest carrier in Hz that it is chosen for."""

# The board has a socket for each, and starts on LNAL and BAND1 whatever the carrier. LimeSuite
# gives LNAL's band as 0.7 to 0.9 GHz, LNAW's as 0.7 to 2.6, BAND1's as up to 1.9, and LNAH's and
# BAND2's as 2 to 2.6. LNAL is stretched to cover the band at 915 MHz.
_LIME_PORTS: Mapping[str, Ports] = {
    "LimeSDR-USB": {RX: {0: "LNAL", 1e9: "LNAW", 2e9: "LNAH"}, TX: {0: "BAND1", 2e9: "BAND2"}}
}


@dataclass(frozen=True)
class Queue:
    """A driver's queue of samples in one direction.

    Attributes:
        samples: How many it holds; 0 if that is not known.
        arguments: The stream arguments that make it so.
    """

    samples: int = 0
    arguments: Mapping[str, int | str] = field(default_factory=dict)


@dataclass(frozen=True)
class Coherence:
    """What a driver needs in order to receive on several channels together.

    Attributes:
        arguments: For the receive stream.
        needs_timed_start: It refuses to start them at once, as they would not be aligned.
        pairs_transmitters: It refuses two receivers beside one transmitter, so the second
            transmitter is fed zeros.
        highest_rates: In samples/s, by the name of each board whose stated range is then too wide.
    """

    arguments: Mapping[str, str] = field(default_factory=dict)
    needs_timed_start: bool = False
    pairs_transmitters: bool = False
    highest_rates: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Driver:
    """The defaults suit a driver of which nothing is known.

    Attributes:
        refusal: Why it cannot be used at all, and what to do instead.
        arguments: Device arguments, which those in the address override.
        queue: Gives the queue for a direction, and the samples a second of all its channels.
        ports: By the name of each board that does not choose its ports by the carrier.
        unamplified_gain: The most receive gain in dB that leaves a fragile RF amplifier off.
        coherence: Applies only while more than one receive channel is open.
    """

    refusal: str | None = None
    arguments: Mapping[str, int] = field(default_factory=dict)
    queue: Callable[[int, float], Queue] = lambda direction, sample_rate: Queue()
    ports: Mapping[str, Ports] = field(default_factory=dict)
    unamplified_gain: float = math.inf
    coherence: Coherence = field(default_factory=Coherence)

    def port(self, board: str, direction: int, carrier: float) -> str | None:
        """The port for a carrier, or None to leave the choice to the driver."""
        bands = self.ports.get(board, {}).get(direction, {})
        below = [lowest for lowest in bands if lowest <= carrier]
        return bands[max(below)] if below else None


def _uhd_queue(direction: int, sample_rate: float) -> Queue:
    frames = _UHD_SEND_FRAMES if direction == TX else _UHD_RECEIVE_FRAMES
    return Queue(frames * _UHD_FRAME_SAMPLES)


def _bladerf_queue(direction: int, sample_rate: float) -> Queue:
    wanted = _QUEUE_TIME * sample_rate
    length = min(max(2 ** int(math.log2(wanted / 10)), _BLADERF_SHORTEST), _BLADERF_LONGEST)
    buffers = max(math.ceil(wanted / length), _BLADERF_TRANSFERS + 1)
    return Queue(
        buffers * length, {"buffers": buffers, "buflen": length, "transfers": _BLADERF_TRANSFERS}
    )


def _lime_queue(direction: int, sample_rate: float) -> Queue:
    """The default holds millions of samples. That suits receiving, but takes seconds to drain."""
    if direction == RX:
        return Queue()
    packets = 2 ** math.ceil(math.log2(_QUEUE_TIME * sample_rate / _LIME_PACKET_SAMPLES))
    samples = _LIME_PACKET_SAMPLES * max(packets, _LIME_LEAST_PACKETS)
    return Queue(samples, {"bufferLength": samples})


def _limesuiteng_queue(direction: int, sample_rate: float) -> Queue:
    return Queue(round(_LIMESUITENG_QUEUE_TIME * sample_rate))


# Otherwise the phase between the channels is new after each start.
_LIME_COHERENCE = Coherence({"alignPhase": "true"})

DRIVERS = {
    # With two channels it drops its timestamps by default, yet still flags them as present.
    "bladerf": Driver(queue=_bladerf_queue, coherence=Coherence({"meta": "meta"})),
    "hackrf": Driver(unamplified_gain=51),
    "lime": Driver(queue=_lime_queue, ports=_LIME_PORTS, coherence=_LIME_COHERENCE),
    "limesuiteng": Driver(queue=_limesuiteng_queue, ports=_LIME_PORTS, coherence=_LIME_COHERENCE),
    "plutosdr": Driver(
        refusal="SoapyPlutoSDR hides overflows and errors; use --radio pluto:ip:192.168.2.1."
    ),
    "uhd": Driver(
        arguments={"num_recv_frames": _UHD_RECEIVE_FRAMES, "num_send_frames": _UHD_SEND_FRAMES},
        queue=_uhd_queue,
        coherence=Coherence(
            needs_timed_start=True,
            pairs_transmitters=True,
            highest_rates={"B210": AD9361_TWO_CHANNEL_RATE},
        ),
    ),
}
"""By the name in ``driver=NAME``."""
