"""The table that plays a channel from a file."""

from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, StrictBool

from sdrradar.channel_file import MeasuredChannel
from sdrradar.documents import Document, number

_NOISE_MARGIN_DB = 10.0
"""A saved channel holds its receiver's noise, but only within its window. The detector measures
noise over a wider map, so the emulator's own must be high enough to cover that."""


def _as_text(value: Any) -> Any:
    return fspath(value) if isinstance(value, PathLike) else value


class ChannelFile(Document):
    """A measured or computed channel, whose paths are added to the scene's own.

    Attributes:
        file: An .npz with ``gain[time, delay]``, ``time_s`` and ``delay_s``. In a scene file, it is
            relative to that file.
        gain_db: Added to every gain.
        delay_s: Added to every delay.
        start_s: The file's time at the first sample. By default 0, or the nearest that it has.
        loop: Begin again after the last row, which is otherwise held.
        angle_deg: The direction from broadside of all of it, for several antennas.
    """

    file: Annotated[str, BeforeValidator(_as_text), Field(min_length=1, pattern=r"^[^\x00]*$")]
    gain_db: Annotated[float, number(-300, 200)] = 0.0
    delay_s: Annotated[float, number(-10, 10)] = 0.0
    start_s: Annotated[float, number(-1e12, 1e12)] | None = None
    loop: StrictBool = False
    angle_deg: Annotated[float, number(-90, 90)] = 0.0

    def least_noise_dbfs(self) -> float | None:
        """The receiver's noise that hides the file's own, if the file states that."""
        noise = MeasuredChannel.load(self.file).noise_dbfs
        return None if noise is None else noise + self.gain_db + _NOISE_MARGIN_DB

    def beside(self, scene_file: Path) -> Self:
        """The same, with a path that does not depend on the working folder."""
        path = scene_file.parent / Path(self.file).expanduser()
        return self.model_copy(update={"file": str(path.absolute())})


def tables_to_play(path: Path) -> dict[str, Any]:
    """A scene of nothing but the channel in this file."""
    tables: dict[str, Any] = {"channel": {"file": path.absolute()}}
    if (noise := MeasuredChannel.load(path).noise_dbfs) is not None:
        tables["noise_dbfs"] = min(max(noise + _NOISE_MARGIN_DB, -200.0), 20.0)
    return tables
