"""`sdrradar live`."""

from typing import Any

import click

from sdrradar.cli.options import duration_hint, gather, with_options
from sdrradar.cli.stopping import Stopping
from sdrradar.display import display_problem
from sdrradar.settings.layers import outputs_of


@click.command("live")
@with_options("live")
def command(**given: Any) -> int:
    """Transmit, receive, process and display.

    Plain numbers are SI, and units work too: 4e6, 4MHz, 20ms, 100us.
    """
    with Stopping() as stopping:
        options = gather(given)
        outputs = outputs_of(options)
        problem = None if outputs.headless else display_problem()
        # These take a second to import, which --help and bad options should not wait for.
        from sdrradar.cli.driving import drive
        from sdrradar.runs.live import LiveRun

        return drive(
            lambda: LiveRun(options, real_time=not outputs.headless),
            outputs,
            stopping,
            problem,
            duration_hint(options),
        )
