"""Everything about a live run that can be checked and built before a radio is touched."""

import logging
from dataclasses import dataclass, replace
from typing import Any

from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError
from sdrradar.runs.pipeline import Pipeline
from sdrradar.runs.planning import Plan, Transmission, at_rate, plan
from sdrradar.runs.references import with_transmission
from sdrradar.settings import Settings, combine
from sdrradar.settings.layers import checked
from sdrradar.stream.radio import Tuning
from sdrradar.units import format_quantity

DEFAULT_SCENE = "demo"

_log = logging.getLogger("sdrradar")


@dataclass(frozen=True)
class Preparation:
    """A pipeline, and what to ask of the radio that will feed it.

    Attributes:
        options: The user's layer of settings.
        settings: The same over the scene's.
        scene: None for a real radio.
    """

    options: dict[str, Any]
    settings: Settings
    scene: Scene | None
    transmission: Transmission | None
    plan: Plan
    pipeline: Pipeline

    @property
    def tuning(self) -> Tuning:
        settings, grid, burst = self.settings, self.plan.setup.grid, None
        if settings.burst:
            # A burst begins anywhere in a frame, so it takes one more to hold N whole ones.
            span, frame = self.pipeline.span, grid.frame_samples
            burst = settings.burst * frame + len(span)
        return Tuning(
            grid.sample_rate,
            self.plan.setup.carrier,
            settings.tx_gain,
            settings.rx_gain,
            burst,
            settings.receive_only,
        )

    def following(self, actual: Tuning) -> "Preparation":
        """The same for the settings that the radio read back."""
        asked, settled = self.tuning, self.plan.settings
        gains = {"tx_gain": actual.tx_gain, "rx_gain": actual.rx_gain}
        if (actual.sample_rate, actual.carrier) == (asked.sample_rate, asked.carrier):
            return replace(self, plan=Plan(settled.model_copy(update=gains), self.plan.setup))
        if abs(actual.sample_rate / asked.sample_rate - 1) > 1e-6:
            rates = (format_quantity(each.sample_rate, "Hz") for each in (actual, asked))
            _log.warning(
                "The radio samples at {}, not {}. The probe and axes follow.".format(*rates)
            )
        settled = at_rate(settled, actual.sample_rate)
        followed = plan(
            settled.model_copy(update=gains | {"carrier": actual.carrier}), self.transmission
        )
        return replace(self, plan=followed, pipeline=Pipeline(followed.setup))


def prepare(options: dict[str, Any], scene: Scene | None = None) -> Preparation:
    """Check one layer of settings, with a `scene` in place of the one that it names."""
    settings = combine(options)
    if settings.radio == "emulator":
        name = settings.scene or DEFAULT_SCENE
        scene = scene or Scene.load(name)
        settings = combine(scene_settings(scene, name), options)
    else:
        scene = None
        if settings.carrier is None:
            raise InputError(
                "A real radio needs --carrier, as the default of 1 GHz is an aeronautical band. "
                "Choose one that you may transmit on, such as --carrier 2.45GHz."
            )
    settings, transmission = with_transmission(settings)
    planned = plan(settings, transmission, over_the_air=scene is None or scene.leakage is not None)
    return Preparation(options, settings, scene, transmission, planned, Pipeline(planned.setup))


def scene_settings(scene: Scene, name: str) -> dict[str, Any]:
    """The options that a scene suggests. It has no say in the radio or in what is written."""
    layer = checked(scene.settings, f"{name}, [settings]")
    if barred := sorted(set(layer) - (set(Settings.model_fields) - {"radio", "scene"})):
        raise InputError(f"{name}: a scene cannot set {barred[0]}. Move it to a --config file.")
    return layer
