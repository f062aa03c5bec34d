"""`sdrradar spectrogram`."""

import logging
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from sdrradar.cli.commands.replay import open_replay
from sdrradar.cli.options import gather, with_options
from sdrradar.cli.quantity import Quantity
from sdrradar.cli.stopping import Stopping
from sdrradar.errors import InputError
from sdrradar.settings.layers import outputs_of
from sdrradar.units import parse_quantity


@click.command("spectrogram")
@click.argument("file")
@click.option(
    "-o", "--output", required=True, metavar="OUT", help="A PNG, PDF or SVG picture, or an .npz."
)
@click.option(
    "--window",
    type=Quantity("s"),
    default="100ms",
    metavar="SECONDS",
    show_default=True,
    help="The Hann window's whole length. It may be shorter or longer than a frame.",
)
@click.option("--gate", metavar="NEAR:FAR", help="Only these ranges, or one range, in m.")
@click.option("--track", type=click.IntRange(1), metavar="N", help="Only the ranges of this track.")
@click.option(
    "--view",
    type=click.Choice(["velocity", "range"]),
    default="velocity",
    show_default=True,
    help="What to show against time.",
)
@with_options("replay")
def command(
    file: str,
    output: str,
    window: float,
    gate: str | None,
    track: int | None,
    view: str,
    **given: Any,
) -> int:
    """Draw a recording's micro-Doppler, or its range against time.

    It takes replay's options, and opens no window.
    """
    with Stopping() as stopping:
        options = gather(given) | {"headless": True}
        outputs = outputs_of(options)
        if outputs.loop:
            raise InputError("A spectrogram is of one pass through the file. Leave out --loop.")
        from tqdm import tqdm

        from sdrradar.cli.reporting import Report
        from sdrradar.export.paths import writable
        from sdrradar.export.spectrograms import SUFFIXES, Collector, View, for_sounding
        from sdrradar.runs.limit import Limit

        wanted = View(window, _ranges(gate) if gate is not None else None, track, view == "range")
        path, report = writable(output, outputs.overwrite, SUFFIXES), Report(outputs)
        detects = (
            track or outputs.json_lines or outputs.csv or outputs.score or outputs.save_picture
        )
        options = for_sounding(options, needs_detections=bool(detects))
        with open_replay(file, options, outputs, needs_maps=True) as run:
            duration, limit = run.plan.grid.duration, Limit(outputs.frames, outputs.seconds)
            frames = min(run.timeline.frames - run.cursor, limit.most_frames(duration))
            collector = Collector(run.plan, wanted, frames * duration)
            report.check(run)
            try:
                with suppress(KeyboardInterrupt):
                    for result in tqdm(
                        run, total=frames, unit="frame", disable=not sys.stderr.isatty()
                    ):
                        collector.add(result, run.plan)
                        if not report.add(result, run) or stopping.requested:
                            break
            finally:
                stopping.raises = False
                status = report.finish() if report.last else 1
        picture = collector.finish()
        part = f", track {track}" if track else f", {gate} m" if gate and gate[-1].isdigit() else ""
        picture.save(path, title=Path(file).name + part)
        times = picture.time_s
        logging.getLogger("sdrradar").info(
            f"Wrote {path}: {len(times):,} columns from {times[0]:.3f} to {times[-1]:.3f} s."
        )
        return status


def _ranges(text: str) -> tuple[float, float]:
    try:
        ranges = [parse_quantity(each, "m") for each in text.split(":", 1)]
    except ValueError as error:
        raise InputError(f"--gate: {error}. Give one range, or two as in 10:40.") from error
    return ranges[0], ranges[-1]
