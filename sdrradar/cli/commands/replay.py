"""`sdrradar replay`."""

import logging
from typing import TYPE_CHECKING, Any

import click

from sdrradar.cli.options import duration_hint, gather, with_options
from sdrradar.cli.stopping import Stopping
from sdrradar.display import display_problem
from sdrradar.errors import InputError
from sdrradar.settings import Outputs
from sdrradar.settings.layers import outputs_of

if TYPE_CHECKING:
    from sdrradar.runs.replay import ReplayRun


@click.command("replay")
@click.argument("file")
@with_options("replay")
def command(file: str, **given: Any) -> int:
    """Process and display a recording.

    One made by `sdrradar live --record` needs no options, and any that is given wins.
    """
    with Stopping() as stopping:
        options = gather(given)
        outputs = outputs_of(options)
        _can_split(outputs)
        problem = None if outputs.headless else display_problem()
        from sdrradar.cli.driving import drive

        return drive(
            lambda: open_replay(file, options, outputs),
            outputs,
            stopping,
            problem,
            duration_hint(options),
        )


def _can_split(outputs: Outputs) -> bool:
    """Whether workers may share the replay. Raises `InputError` if they must, and cannot."""
    wants_last_map = (outputs.frames or outputs.seconds) and (
        outputs.save_map or outputs.save_picture
    )
    can_split = outputs.headless and not outputs.loop and not wants_last_map
    if outputs.scheduler and not can_split:
        raise InputError(
            "--scheduler needs --headless, and takes neither --loop nor a map of a run cut "
            "short by --frames or --seconds."
        )
    return can_split


def open_replay(
    file: str, options: dict[str, Any], outputs: Outputs, *, needs_maps: bool = False
) -> "ReplayRun":
    """The replay that a command's options ask for. With `needs_maps`, every result has its map."""
    from sdrradar.runs.limit import Limit
    from sdrradar.runs.replay.chunked import ChunkedReplay

    run = ChunkedReplay(file, options)
    try:
        for note in run.timeline.notes:
            logging.getLogger("sdrradar").info(note)
        run.loops = outputs.loop
        run.begin_at(outputs.start, outputs.start_frame)
        run.keeps_maps = needs_maps or bool(outputs.save_channel)
        if _can_split(outputs):
            limit = Limit(outputs.frames, outputs.seconds)
            run.split(outputs.workers, outputs.scheduler, limit.most_frames(run.plan.grid.duration))
    except BaseException:
        run.close()
        raise
    return run
