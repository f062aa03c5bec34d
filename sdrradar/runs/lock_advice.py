"""Why sync has no lock: what was measured, and what the user can do about it where they are."""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.runs.live import LiveRun
from sdrradar.runs.run import Run
from sdrradar.units import format_quantity

_ECHO_DB = 20.0
"""The highest of a million cells of noise is 12 dB over their mean. A peak of this is the probe."""

_IN_BRIEF = {
    "absent": "no static path",
    "offset": "offset too large",
    "unsteady": "the path fluctuates",
    "broken": "the path breaks off",
}
_FINDINGS = {
    "absent": "No static path stands above the noise, and moving echoes cannot set zero range.",
    "offset": "The strongest path is shifted by more than --max-offset, so it is taken as moving, "
    "and no static path was found.",
    "unsteady": "The strongest path fluctuates as a moving person does, and no static path was "
    "found.",
    "broken": "The path broke off, as in a frame broken by a gap or a transmit underflow that the "
    "radio did not report.",
}
"""Both by `Lock.reason`."""

_NO_LEAKAGE = "Let more of the transmitter reach the receiver directly."
_OWN_CRYSTAL = "If the transmitter has its own crystal, raise --max-offset to 30ppm."
_WITHOUT_SYNC = "If there is no direct path, use --sync none."


@dataclass(frozen=True)
class Setup:
    """What bears on the advice.

    Attributes:
        role: The radio sends the probe, would but is muted, or only listens; or it is a replay.
        plan: None if it is not known.
    """

    role: Literal["sending", "muted", "listening", "replay"] = "sending"
    plan: Plan | None = None

    @classmethod
    def of(cls, run: Run) -> Self:
        if not isinstance(run, LiveRun):
            return cls("replay", run.plan)
        if run.settings.receive_only:
            return cls("listening", run.plan)
        return cls("sending" if run.is_transmitting else "muted", run.plan)


def in_brief(reason: str | None) -> str:
    """A `Lock.reason` in a few words."""
    return _IN_BRIEF[reason or "absent"]


def why_no_lock(result: Result, setup: Setup) -> tuple[str, str]:
    """The reason in a few words, and in full with what was measured and the likeliest remedy."""
    reason = (result.sync and result.sync.reason) or "absent"
    if setup.role == "muted":
        return "the transmitter is off", "The transmitter is off, so there is no static path."
    if reason == "broken":
        return _IN_BRIEF[reason], explain(reason, setup)
    measured, peak_db = [f"The samples are at {result.levels.rms_dbfs:.0f} dBFS rms"], 0.0
    if result.map:
        peak = float(np.abs(result.map.ambiguity).max()) ** 2 / result.map.noise
        peak_db = 10 * math.log10(max(peak, 1))
    # A path that sync has found and refused need not lie in the map, which is not aligned to it.
    if result.map and (reason == "absent" or peak_db >= _ECHO_DB):
        measured.append(f"the map's highest peak is {peak_db:.0f} dB over the noise")
    if setup.plan:
        measured.append(f"sync looks within ±{format_quantity(setup.plan.max_offset, 'Hz', 3)}")
    advice = explain(reason, setup, hears_probe=peak_db >= _ECHO_DB)
    return _IN_BRIEF[reason], f"{'; '.join(measured)}. {advice}"


def explain(reason: str, setup: Setup, *, hears_probe: bool = False) -> str:
    """A `Lock.reason` in words, with its remedy."""
    return f"{_FINDINGS[reason]} {_remedy(reason, setup, hears_probe)}"


def _remedy(reason: str, setup: Setup, hears_probe: bool) -> str:
    is_replay, plan = setup.role == "replay", setup.plan
    no_path = _WITHOUT_SYNC if is_replay else _NO_LEAKAGE
    if reason == "broken":
        live = "If this goes on, lower the sample rate or the computer's load."
        return "Frames that are whole will lock." if is_replay else live
    if reason == "unsteady":
        return no_path
    if reason == "offset" or hears_probe:
        return f"{_OWN_CRYSTAL} {no_path}"
    if plan and plan.cabled:
        return "Most likely the --reference-channel is not the one that hears the transmitter."
    if setup.role == "sending":
        return (
            "Most likely too little of the transmitter reaches the receiver: check the cables and "
            "ports, or raise --tx-gain."
        )
    if plan and plan.bistatic:
        cause = "the reference is not of this signal, or is over half a frame out of step with it."
    elif plan and plan.transmission:
        cause = "the reference is not what was sent, or repeats at another --delay-period."
    else:
        cause = (
            "the probe is not what was sent: check --waveform, --bandwidth, --duration and "
            "--delay-period."
        )
    return f"Most likely {cause} {_OWN_CRYSTAL}" + f" {_WITHOUT_SYNC}" * is_replay
