"""Telling the user what looks wrong with the settings or the samples, and only once."""

from sdrradar.probes.plain_carrier import PlainCarrier
from sdrradar.processing.result import Interference, Result
from sdrradar.runs.live import LiveRun
from sdrradar.runs.lock_advice import Setup, why_no_lock
from sdrradar.runs.replay import ReplayRun
from sdrradar.runs.run import Run
from sdrradar.runs.scoring import truth_of
from sdrradar.units import format_quantity

_QUIET_FRAMES = 250
"""A trouble is reported again only after it has been absent for this long: 5 s by default."""

_HIGHEST_SOUND = 1e5
"""In Hz. Real samples of a lower carrier are more likely sound than radio."""

_BACKLOG_FRAMES = 10
"""Whoever turns the transmitter off expects no lock. So many frames after it is back on may still
date from that time, or be passed over by the search."""

BUSY_SHARE = 0.4
"""With more of a frame blanked, over 2 dB is lost, and strong echoes scatter faster than feedback
can gather them."""

_SENDING = Setup()
_LESS_GAIN = {
    "sending": "lower --rx-gain or --tx-gain",
    "muted": "lower --rx-gain",
    "listening": "lower --rx-gain",
    "replay": "record again at a lower gain",
}


def is_too_busy(interference: Interference | None) -> bool:
    return interference is not None and interference.blanked > BUSY_SHARE


def removed(result: Result) -> list[str]:
    """What was taken out of a frame, in a few words each."""
    found, parts = result.interference, []
    if found and found.blanked:
        share = f"{found.blanked:.0%}" if found.blanked >= 0.01 else "<1%"
        parts.append(f"{share} blanked")
    if found and found.carriers:
        parts.append(f"{len(found.carriers)} carrier{'s' * (len(found.carriers) > 1)}")
    if result.phase_noise_deg:
        parts.append(f"{result.phase_noise_deg:.2g}° phase noise")
    return parts


def doubts(run: Run) -> list[str]:
    """Settings that are allowed, but are more often slips than meant."""
    plan, settings, found = run.plan, run.settings, []
    if isinstance(plan.probe, PlainCarrier):
        found.append(
            "The reference is a carrier alone, which has no range. Only velocities are measured, "
            "and every range is given as 0."
        )
    if plan.is_real and plan.mixing is None:
        found.append(
            "The samples are real and the probe is not, so each echo has a mirror image in "
            "Doppler. If it was sent on a carrier below half the sample rate, give --carrier."
        )
    if plan.mixing and plan.carrier < _HIGHEST_SOUND and not settings.propagation_speed:
        found.append(
            "Ranges are those of a radio wave. For sound in air, give --propagation-speed 343."
        )
    if plan.carrier < plan.grid.bandwidth / 2 and not plan.mixing:
        carrier = format_quantity(plan.carrier, "Hz")
        found.append(
            f"The carrier of {carrier} is below the bandwidth. Check the unit of --carrier."
        )
    if isinstance(run, ReplayRun) and run.plan.settings.spread_root and not settings.spread_root:
        found.append(
            "The file does not give the spread pulsone's root, so it was chosen for this window. "
            "If the transmitter had another window, give its --spread-root."
        )
    if run.scene and run.scene.channel and isinstance(run, LiveRun):
        least = run.scene.channel.least_noise_dbfs()
        if least is not None and round(run.scene.noise_dbfs) < round(least):
            found.append(
                "The played channel's own noise may be taken for echoes. "
                f"Raise the scene's noise_dbfs to {least:.0f}."
            )
    if run.scene:
        reach = plan.max_range, plan.max_velocity
        if outside := int(
            (abs(truth_of(run.scene, 0, plan.carrier, plan.speed)) > reach).any(axis=1).sum()
        ):
            found.append(
                f"{outside} of the scene's targets start outside the window, "
                "where they are missed or alias into it."
            )
    return found


def troubles(result: Result, dropped_before: int, setup: Setup = _SENDING) -> dict[str, str]:
    """What is amiss in one frame, with its remedy, by a name for its kind."""
    levels, found, is_replay = result.levels, {}, setup.role == "replay"
    if levels.silent:
        found["silent"] = "The receiver is silent: every sample is the same. Check the source."
    elif result.sync and not result.sync.locked:
        # A path that broke off and stays away is news again, with another remedy.
        found["broken" if result.sync.reason == "broken" else "lock"] = (
            f"No lock on a direct path, so no ranges are reported. {why_no_lock(result, setup)[1]}"
        )
    if levels.clipped:
        found["clipped"] = (
            f"{levels.clipped:,} samples reach full scale. "
            f"If they come from an ADC it may be clipping: {_LESS_GAIN[setup.role]}."
        )
    if levels.invalid:
        found["invalid"] = (
            f"{levels.invalid:,} samples are NaN, infinite or huge, and were left out."
        )
    if result.interference and is_too_busy(result.interference):
        found["busy"] = (
            f"The channel is too busy: {result.interference.blanked:.0%} of the frame lay under "
            "others' packets, and was blanked."
            + " Find a quieter carrier with `sdrradar survey`."
            * (not is_replay)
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
        self._since_muted = _BACKLOG_FRAMES

    def news(self, result: Result, run: Run) -> list[str]:
        dropped = self._dropped if run.settings.burst is None else result.dropped_samples
        setup = Setup.of(run)
        found = troubles(result, dropped, setup)
        self._since_muted = 0 if setup.role == "muted" else self._since_muted + 1
        if self._since_muted <= _BACKLOG_FRAMES:
            found = {kind: text for kind, text in found.items() if kind not in ("lock", "broken")}
        self._count, self._dropped = self._count + 1, result.dropped_samples
        fresh = [
            f"Frame {result.frame}: {text}"
            for kind, text in found.items()
            if self._count - self._seen_at.get(kind, -_QUIET_FRAMES) > _QUIET_FRAMES
        ]
        self._seen_at |= dict.fromkeys(found, self._count)
        return fresh
