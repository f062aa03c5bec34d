"""Telling the user what is wrong with the samples, once and not every frame."""

from sdrradar.processing.result import Result

_QUIET_FRAMES = 250
"""A trouble is reported again only after it has been absent for this long."""


def troubles(result: Result, dropped_before: int) -> dict[str, str]:
    """What is amiss in one frame, with its remedy, by a name for its kind."""
    levels, found = result.levels, {}
    if levels.silent:
        found["silent"] = "The receiver is silent: every sample is the same. Check the source."
    elif result.sync and not result.sync.locked:
        found["lock"] = (
            "No lock on a direct path, so no ranges are reported. "
            "Check the transmitter and the waveform, or raise --tx-gain or --max-offset."
        )
    if levels.clipped:
        found["clipped"] = (
            f"{levels.clipped:,} samples reach full scale, so the ADC may be clipping. "
            "Lower --rx-gain or --tx-gain."
        )
    if levels.invalid:
        found["invalid"] = (
            f"{levels.invalid:,} samples are NaN, infinite or huge, and count as zero."
        )
    if result.fell_back:
        found["fit"] = (
            "The fit ran out of time, so the detections are peaks. "
            "Lower --pfa or narrow the window."
        )
    if result.dropped_samples > dropped_before:
        found["dropped"] = (
            f"{result.dropped_samples - dropped_before:,} samples were lost. "
            "No frame spans the gap."
        )
    return found


class Adviser:
    """Picks out the troubles that are news."""

    def __init__(self) -> None:
        self._seen_at: dict[str, int] = {}
        self._count = self._dropped = 0

    def news(self, result: Result, *, expects_gaps: bool) -> list[str]:
        found = troubles(result, result.dropped_samples if expects_gaps else self._dropped)
        self._count, self._dropped = self._count + 1, result.dropped_samples
        fresh = [
            f"Frame {result.frame}: {text}"
            for kind, text in found.items()
            if self._count - self._seen_at.get(kind, -_QUIET_FRAMES) > _QUIET_FRAMES
        ]
        self._seen_at |= dict.fromkeys(found, self._count)
        return fresh
