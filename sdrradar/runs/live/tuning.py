"""Planning a live run before a radio is touched, and again for what the radio really took."""

import logging
from dataclasses import replace
from typing import Any

from sdrradar.channel_file import MeasuredChannel
from sdrradar.emulator.channel import Wiring
from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError
from sdrradar.planning.grids import reference_rate
from sdrradar.planning.plan import Custom, Plan
from sdrradar.planning.planner import make_plan
from sdrradar.planning.references import plan_to_send
from sdrradar.runs.live.passive import is_passive, plan_to_listen
from sdrradar.runs.pipeline import Pipeline
from sdrradar.settings import Settings, combine
from sdrradar.settings.layers import checked
from sdrradar.stream.radio import Tuning
from sdrradar.units import format_quantity, is_same_rate

DEFAULT_SCENE = "demo"

_log = logging.getLogger("sdrradar")


def plan_live(
    options: dict[str, Any], scene: Scene | None, custom: Custom
) -> tuple[Settings, Scene | None, Plan]:
    """Check one layer of settings, with a `scene` in place of the one that it names.

    Returns:
        The options laid over the scene's own; the scene, or None for a real radio; and the plan.
    """
    settings = combine(options)
    if settings.radio == "emulator":
        name = settings.scene or DEFAULT_SCENE
        scene = scene or Scene.load(name)
        settings = combine(scene_settings(scene, name), options)
        if scene.illuminator and settings.receive_only:
            scene.illuminator.check(reference_rate(settings))
    else:
        scene = None
        if settings.carrier is None and is_passive(settings, custom):
            raise InputError("Passive radar needs the transmitter's frequency. Give --carrier.")
        if settings.carrier is None:
            raise InputError(
                "A real radio needs --carrier, as the default of 1 GHz is an aeronautical band. "
                "Choose one that you may transmit on, such as --carrier 2.45GHz."
            )
    if is_passive(settings, custom):
        # Whatever both antennas hear is part of the reference, and is cancelled with it.
        is_busy = scene is not None and scene.has_interference
        return settings, scene, plan_to_listen(settings, custom, is_busy=is_busy)
    over_the_air = scene is None or scene.leakage is not None
    is_busy = scene is None or scene.has_interference
    return (
        settings,
        scene,
        plan_to_send(settings, custom, over_the_air=over_the_air, is_busy=is_busy),
    )


def scene_settings(scene: Scene, name: str) -> dict[str, Any]:
    """The options that a scene suggests. It has no say in the radio or in what is written."""
    layer = checked(scene.settings, f"{name}, [settings]")
    if barred := sorted(set(layer) - (set(Settings.model_fields) - {"radio", "scene"})):
        raise InputError(f"{name}: a scene cannot set {barred[0]}. Move it to a --config file.")
    carrier = MeasuredChannel.load(scene.channel.file).carrier_hz if scene.channel else None
    return layer if carrier is None else {"carrier": float(carrier)} | layer


def tuning_for(pipeline: Pipeline) -> Tuning:
    """What to ask of the radio that will feed a pipeline."""
    plan, settings, burst = pipeline.plan, pipeline.plan.settings, None
    if settings.burst:
        # A burst begins anywhere in a frame, so it takes one more to hold N whole ones.
        burst = settings.burst * plan.grid.frame_samples + len(pipeline.framer.result_span)
    return Tuning(
        plan.grid.sample_rate,
        plan.carrier,
        settings.tx_gain,
        settings.rx_gain,
        burst,
        settings.receive_only,
        plan.speed,
        plan.channels.count,
    )


def wiring_for(plan: Plan) -> Wiring:
    """How the emulator's channels must be connected for a plan."""
    return Wiring(plan.channels.spacing, plan.channels.reference, plan.grid.frame_samples)


def as_tuned(pipeline: Pipeline, actual: Tuning) -> tuple[Plan, Pipeline]:
    """The plan for the settings that the radio read back, and a pipeline that suits it."""
    asked, rate = pipeline.plan, pipeline.plan.grid.sample_rate
    settled = asked.settings.model_copy(
        update={"tx_gain": actual.tx_gain, "rx_gain": actual.rx_gain, "carrier": actual.carrier}
    )
    if (actual.sample_rate, actual.carrier) == (rate, asked.carrier):
        return replace(asked, settings=settled), pipeline
    if not is_same_rate(actual.sample_rate, rate):
        rates = (format_quantity(each, "Hz") for each in (actual.sample_rate, rate))
        _log.warning("The radio samples at {}, not {}. The probe and axes follow.".format(*rates))
    plan = make_plan(_at_rate(settled, actual.sample_rate), asked.transmission, asked.custom)
    return plan, Pipeline(plan)


def _at_rate(settled: Settings, rate: float) -> Settings:
    """The same frame, played at another rate. Its times and Dopplers scale."""
    factor = rate / (settled.sample_rate or rate)
    powers = dict.fromkeys(("bandwidth", "max_doppler", "max_offset"), 1)
    powers |= dict.fromkeys(("duration", "delay_period", "max_delay"), -1)
    values = settled.model_dump(include=set(powers), exclude_none=True)
    scaled = {name: value * factor ** powers[name] for name, value in values.items()}
    return settled.model_copy(update=scaled | {"sample_rate": rate})
