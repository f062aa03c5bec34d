"""A recording's timeline: parts with one set of settings, made of stretches, cut into frames."""

import bisect
import itertools
import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sdrradar.arrays import Samples
from sdrradar.errors import InputError, MissingOptionError
from sdrradar.iq import Recording, Sourced
from sdrradar.planning.channels import layout_of
from sdrradar.planning.files import open_reference, open_replayed
from sdrradar.planning.plan import Custom, Plan
from sdrradar.planning.planner import make_plan
from sdrradar.planning.references import filling_a_pulse, read_transmission
from sdrradar.runs.baseband import at_baseband
from sdrradar.runs.provenance import OF_CHANNELS
from sdrradar.runs.replay.parts import Part, parts_of
from sdrradar.settings import Settings, combine
from sdrradar.stream.layout import ChannelLayout
from sdrradar.stream.source import Source, Stretch
from sdrradar.stream.stored import Stored
from sdrradar.units import format_quantity

_OF_THE_PROBE = ("bandwidth", "delay_period", "estimator", "waveform", "reference")
"""Stored settings that do not suit another reference."""

_UNREFERENCED_SHARE = 0.05
"""The last frame may run this far past the end of a recorded reference, which costs 0.2 dB."""


class Timeline:
    """An open recording with its reference. The timeline begins at its first sample.

    Attributes:
        notes: Where the rate and carrier came from, and any warnings, for the user.
    """

    def __init__(self, path: str | Path, options: Mapping[str, Any], custom: Custom) -> None:
        self._options, self.custom, asked = options, custom, combine(options)
        self._reference: Recording | None = None
        self.recording = open_replayed(path, asked)
        self._plans: dict[tuple[int, float | None], Plan] = {}
        try:
            self.parts = parts_of(self.recording)
            if not self.parts:
                raise InputError(f"{path} holds no samples. Check that it was recorded in full.")
            self._longest = max(s.stop - s.start for part in self.parts for s in part.stretches)
            self._reference = open_reference(self.settings(self.parts[0]), self.recording.path)
            self._index_frames()
        except BaseException as error:
            self.close()
            # How the files were read is often why they do not fit.
            for warning in self.warnings if type(error) is InputError else ():
                logging.getLogger("sdrradar").warning(warning)
            raise

    @property
    def _rate(self) -> Sourced | None:
        """The recording's sample rate, or else its reference's."""
        return self.recording.sample_rate or (
            self._reference.sample_rate if self._reference else None
        )

    @property
    def notes(self) -> list[str]:
        recording, plan = self.recording, self.plan(self.parts[0])
        carrier = recording.carrier
        if plan.mixing and not carrier:
            carrier = Sourced(plan.carrier, "the middle of the reference's band")
        origins = [
            f"{name} {format_quantity(value, 'Hz', 9)} from {found.origin}"
            if found
            else f"{name} {format_quantity(value, 'Hz', 9)} by default (see {option})"
            for name, value, found, option in (
                ("sample rate", plan.grid.sample_rate, self._rate, "--sample-rate"),
                ("carrier", plan.carrier, carrier, "--carrier"),
            )
        ]
        return [
            f"{recording.kind}, {recording.length:,} samples; {'; '.join(origins)}.",
            *self.warnings,
        ]

    @property
    def warnings(self) -> list[str]:
        """Those about the recording and its reference."""
        files = (self.recording, self._reference)
        return list(dict.fromkeys(warning for file in files if file for warning in file.warnings))

    def settings(self, part: Part) -> Settings:
        """The user's options over what the file says."""
        facts = {"sample_rate": self._rate and self._rate.value, "carrier": part.carrier}
        return combine(self._stored(part), {k: v for k, v in facts.items() if v}, self._options)

    def _stored(self, part: Part) -> dict[str, Any]:
        """The settings that a part was recorded with, less those that no longer apply."""
        stored, given = part.provenance.settings if part.provenance else {}, self._options
        unused = set[str]()
        if stored.get("channels", self.recording.channels) != self.recording.channels:
            unused |= OF_CHANNELS  # One channel has been copied out of the original.
        if "channel" in given:
            unused.add("spacing")
        if "reference" in given:
            unused.add("reference_channel")
        # With nothing transmitted, the stored waveform is no sign of a cable.
        is_passive = stored.get("receive_only") and "reference_channel" in given.keys() - stored
        if "reference" in given or self.custom.transmission or is_passive:
            unused.update(_OF_THE_PROBE)
        return {name: value for name, value in stored.items() if name not in unused}

    def plan(self, part: Part) -> Plan:
        """The same object for all parts that are processed alike."""
        key = part.key
        if key not in self._plans:
            settings, custom = self.settings(part), self.custom
            if part.provenance and not (
                settings.waveform or custom.transmission or self._reference
            ):
                custom = replace(custom, transmission=part.provenance.transmission)
            layout = layout_of(settings, custom, self.recording.channels)
            transmission, reference = custom.transmission, self._reference_in(layout)
            if reference and not (settings.waveform or transmission):
                transmission = read_transmission(reference, settings, self.recording)
            transmission = transmission and filling_a_pulse(transmission, settings, self.recording)
            if not (settings.sample_rate or settings.bandwidth) and (
                transmission or self.recording.metadata
            ):
                raise MissingOptionError(
                    f"{self.recording.path} does not say its sample rate. Give --sample-rate.",
                    "sample_rate",
                )
            self._plans[key] = make_plan(
                settings,
                transmission,
                custom,
                longest=self._longest,
                channels=layout.count,
                is_real=self.recording.is_real,
            )
        return self._plans[key]

    def _reference_in(self, layout: ChannelLayout) -> Recording | None:
        channel = layout.reference
        return self._reference if channel is None else self.recording.of_channel(channel)

    def part_after(self, part: Part) -> Part | None:
        index = bisect.bisect_right(
            self.parts, part.stretches[0].start, key=lambda each: each.stretches[0].start
        )
        return self.parts[index] if index < len(self.parts) else None

    def source(self, part: Part) -> Source:
        plan = self.plan(part)
        channels = [self.recording.of_channel(each) for each in plan.channels.aligned]
        return at_baseband(_stored(self._with_reference(part), channels), plan.mixing)

    def _with_reference(self, part: Part) -> list[Stretch]:
        """A part's stretches, as far as a recorded reference runs beside them."""
        plan = self.plan(part)
        if not (plan.bistatic and self._reference):
            return part.stretches
        spare = round(_UNREFERENCED_SHARE * plan.grid.frame_samples)
        return _cut(part.stretches, self._reference.length + spare)

    def reference_source(self, part: Part) -> Source | None:
        """A recorded reference, with the recording's own gaps."""
        plan = self.plan(part)
        reference = self._reference_in(plan.channels)
        if reference is None or not plan.bistatic:
            return None
        return at_baseband(
            _stored(_cut(part.stretches, reference.length), [reference]), plan.mixing
        )

    def _index_frames(self) -> None:
        """Number the frames. Under sync they may begin up to a frame later, and be fewer."""
        self._runs: list[tuple[Part, Stretch, range]] = []
        for part in self.parts:
            plan = self.plan(part)
            length = plan.grid.frame_samples
            for stretch in self._with_reference(part):
                lead = 0 if plan.sync else (stretch.frame_origin - stretch.time_index) % length
                if starts := range(stretch.start + lead, stretch.stop - length + 1, length):
                    self._runs.append((part, stretch, starts))
        self._firsts = [0, *itertools.accumulate(len(starts) for *_, starts in self._runs)]
        if not self._runs:
            raise InputError(
                f"{self.recording.path} holds no whole frame: a frame is {length:,} samples, and "
                f"it has {self._longest:,} in a row. Lower --duration, "
                "or check --sample-rate and --format."
            )

    @property
    def frames(self) -> int:
        return self._firsts[-1]

    def locate(self, frame: int) -> tuple[Part, Stretch, int]:
        """The part, stretch and position at which a frame begins."""
        index = bisect.bisect_right(self._firsts, frame) - 1
        part, stretch, starts = self._runs[index]
        return part, stretch, starts[frame - self._firsts[index]]

    def frame_at(self, time_index: int) -> int:
        """The first frame that begins at or after a place on the timeline."""

        def start_time(frame: int) -> int:
            _, stretch, position = self.locate(frame)
            return stretch.time_at(position)

        return bisect.bisect_left(range(self.frames), time_index, key=start_time)

    def close(self) -> None:
        self.recording.close()
        if self._reference:
            self._reference.close()


def _cut(stretches: list[Stretch], length: int) -> list[Stretch]:
    return [replace(s, stop=min(s.stop, length)) for s in stretches if s.start < length]


def _stored(stretches: list[Stretch], channels: Sequence[Recording]) -> Stored:
    def copy(position: int, out: Samples) -> None:
        for channel, row in zip(channels, out, strict=True):
            channel.read(position, row)

    return Stored(stretches, copy)
