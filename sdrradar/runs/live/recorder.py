"""Writing what the receiver captures, from a thread that the receiver never waits for."""

import logging
import threading
from pathlib import Path
from typing import Any, Literal

import numpy as np

from sdrradar.emulator.scene import Scene
from sdrradar.iq import SigmfWriter
from sdrradar.runs.provenance import ELAPSED, Provenance
from sdrradar.stream.cursor import Cursor, OverrunError
from sdrradar.stream.ring import Reader, Ring

_PIECE_SECONDS, _MAX_PIECE = 0.05, 2**19
"""Written at once: little to lose in a crash, and enough that a write is not all overhead."""

_log = logging.getLogger("sdrradar")


class Recorder:
    """One SigMF recording, fed from each ring that it is told to `follow` in turn.

    Attributes:
        dropped: Samples that the radio delivered but the disk was too slow for.
    """

    def __init__(
        self,
        path: str | Path,
        provenance: Provenance,
        channels: int,
        sample_format: Literal["cf32", "cs16"],
        overwrite: bool,
    ) -> None:
        self._rate: float = provenance.settings["sample_rate"]
        self._writer = SigmfWriter(
            path,
            sample_rate=self._rate,
            channels=channels,
            sample_format=sample_format,
            extension=provenance.keys(),
            overwrite=overwrite,
            description=provenance.scene.description if provenance.scene else "",
            hardware=provenance.settings["radio"],
        )
        self.path = self._writer.meta_path
        self.dropped = 0
        self._first = provenance
        self._notes: dict[str, Any] = {}
        self._thread: threading.Thread | None = None
        self._reader: Reader | None = None
        self._position = self._unbroken = 0

    @property
    def seconds(self) -> float:
        return self._writer.samples_written / self._rate

    @property
    def size(self) -> int:
        """In bytes."""
        return self._writer.bytes_written

    def follow(
        self, ring: Ring, provenance: Provenance, began: float, position: int | None = None
    ) -> None:
        """Record a ring. The ring before it must have been closed.

        Args:
            began: The time of the ring's first sample, in s.
            position: Where in the ring to begin. By default that is after its newest sample.
        """
        self._join()
        self._notes = {} if provenance is self._first else provenance.keys()
        self._reader = ring.reader(position=position)
        arguments = (ring, self._reader, provenance.settings["carrier"], round(began * self._rate))
        self._thread = threading.Thread(
            target=self._run, args=arguments, name="recorder", daemon=True
        )
        self._thread.start()

    def note_scene(self, scene: Scene) -> None:
        """The truth has changed."""
        self._notes = self._notes | {"scene": scene.tables()}

    def _run(self, ring: Ring, reader: Reader, carrier: float, began: int) -> None:
        size = min(max(int(_PIECE_SECONDS * self._rate), 1), _MAX_PIECE, ring.capacity // 4)
        piece = np.empty((ring.channels, size), np.complex64)
        cursor, expected = Cursor(reader, reader.position), None
        try:
            while cursor.wait(size):
                try:
                    count = len(cursor.read(0, piece))
                except OverrunError:
                    self.dropped += cursor.advance(
                        max(cursor.available.stop - size, size), overwritten=True
                    )
                    self._unbroken = 0
                    continue
                if cursor.time_index != expected or self._notes:
                    notes, self._notes = self._notes, {}
                    notes[ELAPSED] = cursor.time_index
                    self._writer.begin_capture(began + cursor.time_index, carrier, notes)
                self._writer.write(piece[:, :count])
                self._unbroken += cursor.advance(count)
                self._position, expected = cursor.position, cursor.time_index
        except BaseException as failure:
            ring.close(failure)
        finally:
            reader.close()

    def _join(self) -> None:
        if self._thread:
            self._thread.join()

    def close(self, last_position: int | None = None) -> None:
        """Write what has been received, or only up to a position in the ring, and finish."""
        if self._reader:
            self._reader.end_here()
        self._join()
        excess = 0 if last_position is None else max(self._position - last_position, 0)
        self._writer.close(self._writer.samples_written - min(excess, self._unbroken))
        if self.dropped:
            _log.warning(f"The disk was too slow: the recording lacks {self.dropped:,} samples.")
        if self._writer.clipped:
            _log.warning(
                f"{self._writer.clipped:,} samples did not fit in 16 bits, and were clipped."
            )
