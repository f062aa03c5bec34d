"""Deciding that a stream gives no whole frame, and saying why."""

from dataclasses import dataclass

from sdrradar.planning.plan import Plan
from sdrradar.runs.framer import Misses
from sdrradar.units import format_quantity

_LEAST_MISSES, _LEAST_SECONDS, _LEAST_FRAMES = 3, 1.0, 4
"""One gap can spoil the stretches on both sides of it, and under sync each may last two frames. A
pause of under a second is not worth a message."""

_HOPELESS = 30
"""After this many times those limits, which is half a minute or more, a passing disturbance is no
longer a likely cause."""

_SILENT_SECONDS = 10.0
"""Longer than a Pluto takes to capture its largest burst and send it over USB."""


@dataclass(frozen=True)
class Stall:
    """Why no frame comes.

    Attributes:
        reason: The cause and its remedy, for the user.
        is_hopeless: It has lasted so long that only other settings will end it.
    """

    reason: str
    is_hopeless: bool = False


def diagnose(misses: Misses, silent_seconds: float, plan: Plan) -> Stall | None:
    """The stall that explains a wait for a frame, or None while the wait is an ordinary one.

    Args:
        misses: Those since the latest frame.
        silent_seconds: Since the radio last delivered a sample. The receiver limits that itself.
    """
    if silent_seconds > _SILENT_SECONDS:
        return Stall(
            f"No whole frame: the radio has delivered no samples for over {_SILENT_SECONDS:g} s. "
            "Check its cable and power, or lower the sample rate."
        )
    grid = plan.grid
    severity = min(
        (misses.short + misses.lapped) / _LEAST_MISSES,
        misses.elapsed / grid.sample_rate / max(_LEAST_SECONDS, _LEAST_FRAMES * grid.duration),
    )
    if severity < 1:
        return None
    if misses.lapped > misses.short:
        cause = (
            "samples are overwritten before this machine can copy a frame of them. "
            "Lower the sample rate, or close other programs."
        )
    else:
        longest = format_quantity(misses.longest / grid.sample_rate, "s", 3)
        needed = format_quantity(grid.duration, "s", 3)
        unaligned = ", or up to twice that to find its start" if plan.sync else ""
        cause = (
            f"the radio loses samples so often that at most {longest} came without a gap, and a "
            f"frame needs {needed}{unaligned}. Lower the sample rate, shorten the frame, or "
            "capture with --burst."
        )
    return Stall(f"No whole frame: {cause}", severity >= _HOPELESS)
