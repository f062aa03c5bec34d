"""A link with its wanted settings and transmission, which are restored after a reconnect."""

import threading
from collections.abc import Callable
from contextlib import suppress

from sdrradar.arrays import Samples
from sdrradar.errors import InputError
from sdrradar.stream.radio import Tuning

from .link import Chunk, Link


class Connection:
    """Keeps a radio's settings and transmission across reconnects. `Link`'s threading rules apply.

    Attributes:
        frame: What should be on the air, if anything.
        on_air: The radio may be radiating: it has not confirmed being muted.
    """

    def __init__(self, connect: Callable[[], Link]) -> None:
        self._connect = connect
        self._link: Link | None = None
        self._reading = threading.Lock()
        self._wanted: Tuning | None = None
        self.frame: Samples | None = None
        self.on_air = False

    def open(self) -> Link:
        """Return the link, first making it and restoring its state if there is none."""
        if self._link is None:
            link = self._connect()
            self.on_air = False
            try:
                self._restore(link)
            except Exception:
                self._discard(link)
                raise
            self._link = link
        return self._link

    def reopen(self) -> None:
        self.close()
        self.open()

    def tune(self, wanted: Tuning) -> Tuning:
        """Mute and retune. If the settings are refused, go back to the old ones."""
        link = self.open()
        self._silence(link)
        try:
            tuning = self._tune(link, wanted)
        except InputError:
            self._restore(link)
            raise
        except Exception:
            self.close()
            raise
        self._wanted, self.frame = wanted, None
        return tuning

    def transmit(self, frame: Samples) -> None:
        link = self.open()
        self.on_air = True
        link.transmit(frame)
        self.frame = frame

    def silence(self) -> None:
        """Mute through the link or, failing that, through a new one."""
        self.frame = None
        if self.on_air and self._link:
            with suppress(OSError):
                self._silence(self._link)
        if self.on_air and self._link:
            with suppress(OSError):
                self._silence_by_new_link()
        if self.on_air:
            self.close()  # SoapySDR hands back a dead device for as long as it is open.
            self._silence_by_new_link()

    def read(self) -> Chunk:
        with self._reading:
            if (link := self._link) is None:
                raise ConnectionError("not connected")
            return link.read()

    def interrupt(self) -> None:
        if link := self._link:
            link.interrupt()

    def close(self) -> None:
        link, self._link = self._link, None
        if link:
            link.interrupt()
            with self._reading:
                self._discard(link)

    def _restore(self, link: Link) -> None:
        if self._wanted:
            self._tune(link, self._wanted)
        if (frame := self.frame) is not None:
            self.on_air = True
            link.transmit(frame)

    def _tune(self, link: Link, wanted: Tuning) -> Tuning:
        # Tuning runs the transmit oscillator, which a failure halfway could leave on.
        self.on_air = not wanted.receive_only
        tuning = link.tune(wanted)
        self.on_air = False
        return tuning

    def _silence(self, link: Link) -> None:
        if self.on_air:
            link.silence()
            self.on_air = False

    def _silence_by_new_link(self) -> None:
        link = self._connect()
        self.on_air = False
        self._discard(link)

    def _discard(self, link: Link) -> None:
        with suppress(OSError):
            self._silence(link)
        with suppress(OSError):
            link.close()
