"""The helper processes of one live run."""

import logging
from concurrent.futures import Future, wait

from sdrradar.parallel import cores
from sdrradar.planning.plan import Plan
from sdrradar.runs.helper import Helper

_MOST_HELPERS = 4
"""Reading, sync and tracking are a fifth of a frame's work or more, so others would only wait."""

_MOST_SAMPLES = 2**24
"""In the frames that are processed at once, over all channels. Each takes about 100 bytes."""

_log = logging.getLogger("sdrradar")


class Crew:
    """A run's helpers. They are started when first needed, and outlast changes of settings."""

    def __init__(self) -> None:
        self._helpers: dict[Helper, Future[bool | None]] = {}
        self._plan: Plan | None = None
        self._size, self._has_failed = 0, False

    @property
    def is_started(self) -> bool:
        return bool(self._helpers)

    def prepare(self, plan: Plan) -> None:
        """Have one helper for each other core make ready for a plan, unless that has been done."""
        if plan is self._plan or self._has_failed:
            return
        fitting = _MOST_SAMPLES // (plan.grid.frame_samples * plan.channels.count)
        keeps_state = plan.custom.detector or plan.custom.canceller
        self._plan = plan
        self._size = 0 if keeps_state else max(min(min(cores(), fitting) - 1, _MOST_HELPERS), 0)
        for helper in list(self._helpers)[: self._size]:
            self._helpers[helper] = helper.prepare(plan)
        try:
            while len(self._helpers) < self._size:
                helper = Helper()
                self._helpers[helper] = helper.prepare(plan)
        except OSError:
            self._give_up()

    def wait(self, seconds: float) -> None:
        """Until all are ready, or have failed."""
        wait(self._helpers.values(), seconds)

    def ready_for(self, plan: Plan) -> list[Helper]:
        if plan is not self._plan:
            return []
        working = list(self._helpers.items())[: self._size]
        answers = {helper: ready.result() for helper, ready in working if ready.done()}
        if not all(answers.values()):
            self._give_up()
            return []
        return list(answers)

    def dismiss(self, helper: Helper) -> None:
        """It has failed, so all of them go."""
        if helper in self._helpers:
            self._give_up()

    def _give_up(self) -> None:
        _log.warning(
            "A helper process has failed, so frames are processed on one core from now on."
        )
        self._has_failed = True
        self.close()

    def close(self) -> None:
        helpers, self._helpers = self._helpers, {}
        for helper in helpers:
            helper.close()
