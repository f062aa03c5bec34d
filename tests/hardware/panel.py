"""The knobs and gauges of a simulated radio, in a file that other processes can map."""

import ctypes
import mmap

FIELDS = {
    # What lies between transmitter and receiver. Amplitudes hold at the rig's `usual_gain`.
    "latency": 12345,  # Samples.
    "leakage": 0.5,
    "echo": 0.005,
    "echo_delay": 120,  # Samples after the leakage.
    "doppler": 2000,  # Hz.
    "noise": 0.002,  # Standard deviation of I and of Q.
    # Receive channel k hears the leakage turned by k quarter cycles, and the echo by k times this.
    "echo_turn": 0.1,  # Cycles.
    # What kind of radio it is.
    "paced": 0,  # Samples come no faster than the sample rate. Only `overflow` ever loses any.
    "rate_step": 1,  # Rates are rounded down to a multiple of this.
    "bare": 0,  # Everything optional is absent.
    # Faults.
    "overflow": 0,  # Samples to lose, once.
    "swamped": 0,  # Every read overflows.
    "dry": 0,  # No samples come. If this is 1, restarting a SoapySDR stream clears it.
    "unplugged": 0,
    "frozen": 0,  # No call returns.
    "fail_tuning": 0,  # Setting the transmit carrier fails.
    "fail_sending": 0,  # Starting the transmission fails.
    # The radio's state.
    "sample_rate": 30.72e6,
    "rx_carrier": 1e9,
    "tx_carrier": 1e9,
    "rx_gain": 0,
    "tx_gain": 0,
    "automatic_gain": 1,
    "second_rx_gain": 0,
    "second_automatic_gain": 1,
    "sending": 0,
    "transmissions": 0,
    # The SoapySDR module alone.
    "half_duplex": 0,
    "rx_channels": 1,
    "tx_channels": 1,
    "b210": 0,  # Two receivers need a timed start, two transmitters or none, and half the rate.
    "needs_meta": 0,  # As a bladeRF: two receivers lose their timestamps without meta=meta.
    "phase_aligned": 0,  # The latest receive stream had LimeSuite's alignPhase=true.
    "second_rx_carrier": 1e9,
    "second_rx_port": 1,
    "second_tx_gain": 50,
    "second_tx_samples": 0,  # Those that were not zero.
    "tx_rate_offset": 0,  # Hz by which the transmitter's rate differs.
    "clock": 1,  # It has timestamps and timed starts.
    "quiet_overflow": 0,  # Only the timestamps show an overflow, as on a LimeSDR.
    "underflow": 0,  # Samples of silence to insert, once.
    "late": 0,  # Timed starts come too late.
    "late_is_error": 0,  # A late receiver gives STREAM_ERROR, not TIME_ERROR, as under UHD.
    "quiet_underflow": 0,  # No event tells of an underflow, as on a bladeRF.
    "joins_gaps": 0,  # An overflow falls inside one read, as on a LimeSDR.
    "counts_underruns": 0,  # As LimeSuiteNG: a write whose time is past counts, for good.
    "least_timeout": 0,  # Microseconds that a read waits at least, as on a bladeRF.
    "backlog": 0,  # Samples by which the clock leads the next one to be read.
    "pause": 0,  # Samples for which the host stops, once. What the queues cannot hold is lost.
    "rx_queue": 2**16,  # Samples. UHD's, libbladeRF's and LimeSuite's arguments change these.
    "tx_queue": 2**16,
    "lime_usb": 0,  # It calls itself a LimeSDR-USB.
    "rx_port": 1,  # An index in `soapy_rig.PORTS`.
    "tx_port": 0,
    "gain_span": 80,  # dB.
    "usb_bytes": 0,  # Memory that the latest stream asks of the kernel for its transfers.
    "unsent": 0,  # Samples still queued when the transmit stream last stopped.
    "drops": 0,  # Raising this kills every open device.
    "timed_starts": 0,
    "devices": 0,  # Open at present.
    "misuses": 0,  # Calls out of order.
}


class Panel(ctypes.Structure):
    """`FIELDS` as doubles. The SoapySDR module is compiled with the same layout."""

    __slots__ = ()
    _fields_ = tuple((name, ctypes.c_double) for name in FIELDS)

    @classmethod
    def create(cls, path):
        path.write_bytes(bytes(cls(**FIELDS)))
        with path.open("r+b") as file:
            return cls.from_buffer(mmap.mmap(file.fileno(), 0))

    def set(self, **values):
        for name, value in values.items():
            setattr(self, name, value)
