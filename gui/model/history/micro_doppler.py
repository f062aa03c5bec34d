"""The thread that makes the spectrogram, so that the radar never waits for it."""

import threading
from collections import deque
from collections.abc import Callable

from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result

from ...formatting import cause_of
from .spectrogram import Request, ScrollingSpectrogram

# Of the maps that wait their turn. That rides out a pause of over half a second at any setting.
_MOST_WAITING_BYTES = 2**25
# Samples of the map in a second. A bench's has thousands, and the paper's 12 million, whose
# spectrogram takes more time than the radar itself. This many take about a twentieth of a core.
_CHEAP_RATE = 1e6
# Frames of history for each new one, so that a redraw ends even while frames come without a pause.
_REDRAWN_AT_ONCE = 8


class MicroDoppler:
    """Feeds a `ScrollingSpectrogram` with every frame, drawn or not.

    A replay waits for it. A live run does not: a frame for which there is no room leaves a gap.

    Attributes:
        spectrogram: Only its attributes may be read.
        is_shown: It is at full size, so a live run makes it whatever that costs.
        is_fed: The latest frame was wanted for it.
    """

    def __init__(self, request: Request) -> None:
        self.spectrogram, self._request = ScrollingSpectrogram(request), request
        self.is_shown, self.is_fed = False, True
        self._jobs: deque[tuple[Callable[[], None], int]] = deque()
        self._changed, self._is_stopping = threading.Condition(), False
        self._is_working, self._bytes = False, 0
        self._thread = threading.Thread(target=self._work, name="micro-Doppler")

    @property
    def is_busy(self) -> bool:
        """Whether some of what it was given has yet to be drawn."""
        with self._changed:
            return bool(self._jobs) or self._is_working or self.spectrogram.is_behind

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        with self._changed:
            self._is_stopping = True
            self._changed.notify_all()
        if self._thread.ident:
            self._thread.join()

    def set_request(self, request: Request) -> None:
        self._request = request
        self._put(lambda: self.spectrogram.set_request(self._request))

    def clear(self) -> None:
        self._put(self.spectrogram.clear)

    def flush(self) -> None:
        self._put(self.spectrogram.flush)

    def add(self, result: Result, plan: Plan, *, is_live: bool) -> None:
        assert result.map is not None
        cells = result.map.ambiguity
        self.is_fed = self.is_shown or not is_live or cells.size / plan.grid.duration <= _CHEAP_RATE
        with self._changed:
            if not is_live and self._thread.is_alive():
                self._changed.wait_for(lambda: self._has_room or self._is_stopping)
            if self.is_fed and self._has_room:
                self._put(lambda: self.spectrogram.add(result, plan), cells.nbytes)

    @property
    def _has_room(self) -> bool:
        return self._bytes < _MOST_WAITING_BYTES

    def _put(self, job: Callable[[], None], size: int = 0) -> None:
        with self._changed:
            self._jobs.append((job, size))
            self._bytes += size
            self._changed.notify_all()

    def _work(self) -> None:
        spectrogram, takes_turns = self.spectrogram, False
        while True:
            with self._changed:
                self._is_working = False
                self._changed.wait_for(lambda: self.is_busy or self._is_stopping)
                if self._is_stopping:
                    return
                # A redraw shares the time with new frames, so that neither starves.
                if spectrogram.is_behind and (takes_turns or not self._jobs):
                    job, takes_turns = self._redraw_some, False
                else:
                    job, size = self._jobs.popleft()
                    self._bytes, takes_turns = self._bytes - size, True
                self._is_working = True
                self._changed.notify_all()
            try:
                job()
            except Exception as error:  # It is only a picture, so the radar goes on.
                spectrogram.clear()
                spectrogram.problem = cause_of(error)

    def _redraw_some(self) -> None:
        for _ in range(_REDRAWN_AT_ONCE):
            if self.spectrogram.is_behind:
                self.spectrogram.catch_up()
