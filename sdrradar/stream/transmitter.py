"""Keeping a probe on the air, and knowing whether it is."""

from sdrradar.arrays import Samples
from sdrradar.stream.radio import Radio


class Transmitter:
    """Has a radio repeat one frame. A failure halfway through starting leaves it muted."""

    def __init__(self, radio: Radio, frame: Samples) -> None:
        self._radio, self._frame = radio, frame
        self.is_on = False

    def start(self) -> None:
        self.is_on = True
        try:
            self._radio.transmit(self._frame)
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        self._radio.mute()
        self.is_on = False
