"""The ``sdrradar:`` keys of a SigMF recording, which let it replay with no options."""

import base64
import binascii
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from sdrradar.documents import check_version, validate
from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError
from sdrradar.planning.plan import Plan, Transmission
from sdrradar.settings import Settings
from sdrradar.settings.layers import checked

EXTENSION_VERSION = 1
MAX_EMBEDDED_SAMPLES = 2**20
"""That is 11 MB of text, which other SigMF tools still open at once."""

ELAPSED = "elapsed_samples"

_BEFORE_THEY_EXISTED = {"interference": "none", "phase_noise": "none", "response": "ideal"}
"""A recording states every setting, so one that lacks these was made without their stages."""

OF_CHANNELS = {"channels", "channel", "spacing", "reference_channel"}

_OF_FILES = {"scene", "format", "variable", "swap_iq", "pulses", "real"}
_OF_REFERENCE = {"reference", "reference_channel", "reference_variable", "reference_format"}


@dataclass(frozen=True)
class Provenance:
    """How some samples were made.

    Attributes:
        settings: The radio's as it read them back, and the processor's with every default settled.
        transmission: The user's own waveform, unless it is too long to embed.
        scene: The emulator's truth.
        scene_time: The scene's time, in s, when the stream began.
    """

    settings: dict[str, Any]
    transmission: Transmission | None = None
    scene: Scene | None = None
    scene_time: float = 0.0

    @classmethod
    def of(cls, plan: Plan, scene: Scene | None = None, scene_time: float = 0.0) -> Self:
        # A recorded reference is among the samples, where a replay finds it.
        settled, transmission = plan.settings, None if plan.bistatic else plan.transmission
        settings = settled.model_dump(
            exclude_none=True, exclude=_OF_FILES | {"channels", "channel"}
        )
        if plan.channels.count > 1:
            settings |= {"channels": plan.channels.count, "channel": settled.channel}
        if transmission and len(transmission.samples) > MAX_EMBEDDED_SAMPLES and settled.reference:
            settings["reference"] = str(Path(settled.reference).resolve())
            settings |= {"reference_format": settled.reference_format or settled.format}
            return cls(settings, None, scene, scene_time)
        if plan.channels.reference is None:
            settings = {k: v for k, v in settings.items() if k not in _OF_REFERENCE}
        return cls(settings, transmission, scene, scene_time)

    def check_recordable(self) -> None:
        """Refuse a waveform that is too long to embed, and has no file to be named by."""
        if self.transmission and len(self.transmission.samples) > MAX_EMBEDDED_SAMPLES:
            raise InputError(
                f"A recording can hold a waveform of up to {MAX_EMBEDDED_SAMPLES:,} samples. "
                "Save this one with numpy.save, and give that file as the reference."
            )

    def keys(self) -> dict[str, Any]:
        """The keys to write, without their prefix."""
        keys: dict[str, Any] = {"version": EXTENSION_VERSION, "settings": self.settings}
        if self.transmission:
            content = self.transmission.samples.astype("<c8").tobytes()
            keys["reference_cf32_base64"] = base64.b64encode(content).decode()
        if self.scene:
            keys |= {"scene": self.scene.tables(), "scene_time_s": self.scene_time}
        return keys

    @classmethod
    def read(cls, keys: Mapping[str, Any], origin: str) -> Self | None:
        """What global keys or a capture's keys say, or None if they hold no settings."""
        if "settings" not in keys:
            return None
        check_version(keys.get("version", 1), EXTENSION_VERSION, origin)
        settings = checked(_typed(keys, "settings", dict, origin), f"{origin}, sdrradar:settings")
        transmission = None
        if text := _typed(keys, "reference_cf32_base64", str, origin):
            try:
                transmission = Transmission(
                    np.frombuffer(base64.b64decode(text, validate=True), "<c8")
                )
            except (binascii.Error, ValueError) as error:
                raise InputError(
                    f"{origin}: its reference is damaged. Give --reference."
                ) from error
        return cls(
            _BEFORE_THEY_EXISTED
            | {k: v for k, v in settings.items() if k in Settings.model_fields},
            transmission,
            read_scene(keys, origin),
            float(_typed(keys, "scene_time_s", (float, int), origin)),
        )


def read_elapsed(keys: Mapping[str, Any], origin: str) -> int | None:
    """The samples from the stream's start, where a frame began, to a capture's, if it says."""
    return int(_typed(keys, ELAPSED, int, origin)) if ELAPSED in keys else None


def read_scene(keys: Mapping[str, Any], origin: str) -> Scene | None:
    """The scene that the keys hold, if any."""
    if "scene" not in keys:
        return None
    return validate(Scene, _typed(keys, "scene", dict, origin), f"{origin}, sdrradar:scene")


def _typed(keys: Mapping[str, Any], name: str, kinds: type | tuple[type, ...], origin: str) -> Any:
    kind = kinds[0] if isinstance(kinds, tuple) else kinds
    value = keys.get(name, kind())
    if kind is int and isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, kinds):
        raise InputError(f"{origin}: sdrradar:{name} is {value!r:.40}. Mend the metadata.")
    return value
