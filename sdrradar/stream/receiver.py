"""The thread that moves samples from a radio into a ring buffer."""

import threading
import time
from contextlib import suppress

from sdrradar.errors import RadioError
from sdrradar.stream.radio import Radio, receive
from sdrradar.stream.ring import Ring

MAX_SILENCE_SECONDS = 120.0
"""Longer than any back end takes to reconnect or give up."""


class Receiver:
    """Starts at once. If it fails, it mutes the radio and hands the cause to the ring's readers.

    Attributes:
        arrival: The latest position in the ring, and the `time.monotonic` at which it came.
    """

    def __init__(self, radio: Radio, ring: Ring, block_samples: int) -> None:
        self.arrival = (0, time.monotonic())
        self._radio, self._ring, self._block_samples = radio, ring, block_samples
        self._thread = threading.Thread(target=self._run, name="receiver", daemon=True)
        self._thread.start()

    def _run(self) -> None:
        try:
            while (space := self._ring.reserve(self._block_samples)) is not None:
                block = receive(self._radio, space)
                if block.count:
                    self.arrival = (self.arrival[0] + block.count, time.monotonic())
                elif time.monotonic() - self.arrival[1] > MAX_SILENCE_SECONDS:
                    raise RadioError(
                        f"The radio has delivered no samples for {MAX_SILENCE_SECONDS:g} s. "
                        "Check its cable and power, or lower the sample rate."
                    )
                self._ring.commit(block)
        except BaseException as failure:
            self._ring.close(failure)
            with suppress(RadioError):
                self._radio.mute()

    def stop(self) -> None:
        """Close the ring, and wait until the radio is no longer being read."""
        self._ring.close()
        self._thread.join()
