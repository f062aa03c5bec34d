"""Planning passive radar, whose probe is not known until its reference has been heard.

A plan takes its bandwidth and its bound on sidelobes from a typical frame of the reference. A live
run is first planned with white noise standing in for that. It is planned again from the first frame
that it hears, and from any that is much louder, which is the rule by which a replay chooses.
"""

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.planning.channels import layout_of
from sdrradar.planning.plan import Custom, Plan, Transmission
from sdrradar.planning.planner import make_plan
from sdrradar.planning.references import frame_length
from sdrradar.settings import Settings


def is_passive(settings: Settings, custom: Custom) -> bool:
    """Whether nothing is sent, and a receive channel hears what another transmitter sends."""
    layout = layout_of(settings, custom)
    return settings.receive_only and layout.reference is not None and not layout.cabled


def plan_to_listen(settings: Settings, custom: Custom, *, is_busy: bool) -> Plan:
    """The plan until the reference is heard. Its bandwidth is left open, unless that was given.

    Both channels share a clock, so sync is off by default. The direct signal must be cancelled.
    """
    noise = np.random.default_rng(0).standard_normal(2 * frame_length(settings), np.float32)
    stand_in = Transmission(noise.view(np.complex64), repeats=False, is_stand_in=True)
    settings = settings.model_copy(update={"clutter": settings.clutter or "static"})
    return make_plan(settings, stand_in, custom, is_busy=is_busy)


def plan_as_heard(listening: Plan, typical: Samples) -> Plan:
    """The plan that follows from `plan_to_listen`'s, for one frame of the reference."""
    return make_plan(listening.settings, Transmission(typical, repeats=False), listening.custom)
