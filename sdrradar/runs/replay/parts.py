"""Grouping a recording's captures into parts that are each processed in one way."""

from dataclasses import dataclass, field, replace

from sdrradar.emulator.scene import Scene
from sdrradar.iq import Recording
from sdrradar.runs.provenance import Provenance, read_elapsed, read_scene
from sdrradar.stream.source import Stretch


@dataclass
class Part:
    """Captures at one carrier, made under one set of settings.

    Attributes:
        scenes: Each scene that was played, by its first place on the timeline.
    """

    provenance: Provenance | None
    carrier: float | None
    stretches: list[Stretch] = field(default_factory=list)
    scenes: list[tuple[int, Scene]] = field(default_factory=list)

    @property
    def key(self) -> tuple[int, float | None]:
        """Equal for parts that are processed alike."""
        return id(self.provenance), self.carrier


def parts_of(recording: Recording) -> list[Part]:
    """Group the captures into parts, and join those with no gap between into stretches."""
    name, parts = str(recording.path), list[Part]()
    provenance = Provenance.read(recording.extension, name)
    zero = recording.captures[0].time_index
    end = lost = frame_origin = 0
    for capture in recording.captures:
        provenance = Provenance.read(capture.extension, name) or provenance
        if not capture.length:
            continue
        time_index = max(capture.time_index - zero, end)
        if not parts or (id(provenance), capture.carrier) != parts[-1].key:
            parts.append(Part(provenance, capture.carrier))
            frame_origin = time_index
            if provenance and provenance.scene:
                parts[-1].scenes.append((0, provenance.scene))
        part, stop = parts[-1], capture.start + capture.length
        if scene := read_scene(capture.extension, name):
            part.scenes.append((time_index, scene))
        elapsed = read_elapsed(capture.extension, name)
        if capture.separate or elapsed is not None:
            frame_origin = time_index - (elapsed or 0)
        if part.stretches and time_index == end and not capture.separate:
            part.stretches[-1] = replace(part.stretches[-1], stop=stop)
        else:
            lost += time_index - end
            part.stretches.append(Stretch(capture.start, stop, time_index, lost, frame_origin))
        end = time_index + capture.length
    return parts
