"""What the emulator's antennas see, and what is wrong with its radio."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

import tomli_w
from pydantic import ConfigDict, Field, model_validator

from sdrradar.documents import Document, bundled, number, read_toml, validate
from sdrradar.emulator.tables.paths import Leakage, Reflector
from sdrradar.emulator.tables.radio import Faults, Link, Reference
from sdrradar.emulator.tables.recorded import ChannelFile, tables_to_play
from sdrradar.emulator.tables.target import Target
from sdrradar.emulator.tables.transmitters import Carrier, Illuminator, Packets
from sdrradar.errors import InputError

__all__ = ["Scene", "Target", "bundled_scenes"]

SCENE_VERSION = 1
MAX_PATHS, MAX_INTERFERERS = 10_000, 100
"""With this many of each, a frame of the paper's takes seconds to render."""


class Scene(Document):
    """Everything that the emulator plays.

    Attributes:
        noise_dbfs: The power of the receiver's white noise in a sample, at 0 dB of receive gain.
        settings: Options that suit the scene. Any that the user gives win.
    """

    model_config = ConfigDict(populate_by_name=True)

    description: str = ""
    noise_dbfs: Annotated[float, number(-200, 20)] = -60.0
    settings: dict[str, Any] = Field(default_factory=dict)
    link: Link | None = None
    illuminator: Illuminator | None = None
    reference: Reference = Field(default_factory=Reference)
    leakage: Leakage | None = None
    channel: ChannelFile | None = None
    faults: Faults = Field(default_factory=Faults)
    clutter: tuple[Reflector, ...] = Field((), max_length=MAX_PATHS)
    packets: tuple[Packets, ...] = Field((), max_length=MAX_INTERFERERS)
    carriers: tuple[Carrier, ...] = Field((), alias="carrier", max_length=MAX_INTERFERERS)
    targets: tuple[Target, ...] = Field((), alias="target", max_length=MAX_PATHS)

    if TYPE_CHECKING:
        # What pydantic takes. Left to itself, a type checker asks for tuples, and for `target`.
        def __init__(
            self,
            *,
            description: str = ...,
            noise_dbfs: float = ...,
            settings: Mapping[str, Any] = ...,
            link: Link | Mapping[str, Any] | None = ...,
            illuminator: Illuminator | Mapping[str, Any] | None = ...,
            reference: Reference | Mapping[str, Any] = ...,
            leakage: Leakage | Mapping[str, Any] | None = ...,
            channel: ChannelFile | Mapping[str, Any] | None = ...,
            faults: Faults | Mapping[str, Any] = ...,
            clutter: Sequence[Reflector | Mapping[str, Any]] = ...,
            packets: Sequence[Packets | Mapping[str, Any]] = ...,
            carriers: Sequence[Carrier | Mapping[str, Any]] = ...,
            targets: Sequence[Target | Mapping[str, Any]] = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _has_every_level(self) -> Self:
        if self.link and self.illuminator:
            raise ValueError(
                "[link] describes the radar's own transmitter, so it cannot stand with "
                "[illuminator]. Remove it, and give each level as gain_db"
            )
        if self.link and self.link.isolation_db is not None:
            if self.leakage and self.leakage.levels:
                raise ValueError("give only one of isolation_db in [link] and a level in [leakage]")
            # The model is frozen, and this is a default that depends on another table.
            object.__setattr__(self, "leakage", self.leakage or Leakage())
        elif self.leakage and not self.leakage.levels:
            raise ValueError("leakage: give exactly one of snr_db and gain_db")
        for table, echoes in (("target", self.targets), ("clutter", self.clutter)):
            for n, echo in enumerate(() if self.link else echoes, 1):
                if echo.cross_section_dbsm is not None:
                    raise ValueError(
                        f"{table} {n} has a cross-section, which needs the radar's power. "
                        "Add a [link] table with power_dbm"
                    )
        return self

    @property
    def has_interference(self) -> bool:
        return bool(self.packets or self.carriers)

    def leakage_gain_db(self, sample_rate: float) -> float | None:
        """The direct path's |h|² from DAC to ADC. None if it is absent, or given by its SNR."""
        if self.link and self.link.isolation_db is not None:
            over_noise = self.link.power_over_noise_db(sample_rate) - self.link.isolation_db
            return self.noise_dbfs + over_noise
        return self.leakage.gain_db if self.leakage else None

    @classmethod
    def load(cls, source: str | Path) -> Self:
        """Read a scene file, or the bundled scene of that name. An .npz is played by itself."""
        path, known = Path(source), bundled_scenes()
        if not path.is_file() and str(source) in known:
            path = known[str(source)]
        elif not path.exists():
            raise InputError(f"There is no scene {source}. Give a file, or {', '.join(known)}.")
        if path.suffix.lower() == ".npz":
            return validate(cls, tables_to_play(path), str(path))
        scene = validate(cls, read_toml(path, SCENE_VERSION), str(path))
        if scene.channel:
            return scene.model_copy(update={"channel": scene.channel.beside(path)})
        return scene

    def to_toml(self) -> str:
        """The text of a scene file that `load` reads back."""
        return tomli_w.dumps({"version": SCENE_VERSION} | self.tables())

    def tables(self) -> dict[str, Any]:
        """The keys that differ from their defaults, as plain data."""
        tables = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        # An illuminator that has every default is still there.
        return {k: v for k, v in tables.items() if v != {} or k == "illuminator"}


def bundled_scenes() -> dict[str, Path]:
    """The scenes that can be given by name."""
    return bundled("sdrradar.emulator", "scenes")
