"""`sdrradar survey`: show how busy a band is, and name its quietest carrier."""

import json
import logging
import sys
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sdrradar.cli.options import gather, with_options
from sdrradar.cli.quantity import Quantity
from sdrradar.cli.stopping import Stopping
from sdrradar.export.paths import writable

if TYPE_CHECKING:
    from sdrradar.diagnostics.survey.sweep import Sweep

_DWELL = "110ms"
"""Just over the 102.4 ms between a Wi-Fi access point's beacons, so that an idle one is heard."""

_SETTINGS = ("radio", "carrier", "bandwidth", "sample_rate", "rx_gain", "scene", "seed")

_log = logging.getLogger("sdrradar")


@click.command("survey")
@with_options("live", (*_SETTINGS, "overwrite"))
@click.option(
    "--from",
    "low",
    type=Quantity("Hz"),
    metavar="Hz",
    help="The band's low end. [default: that of the ISM band that holds --carrier, or 5B below]",
)
@click.option("--to", "high", type=Quantity("Hz"), metavar="Hz", help="The band's high end.")
@click.option(
    "--dwell",
    type=Quantity("s"),
    default=_DWELL,
    metavar="s",
    help=f"How long to listen at each tuning. [default: {_DWELL}]",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the chart.")
@click.option("--plot", metavar="FILE", help="Draw the band as PNG, PDF or SVG.")
def command(
    low: float | None,
    high: float | None,
    dwell: float,
    as_json: bool,
    plot: str | None,
    **given: Any,
) -> int:
    """Show how busy a band is, and name its quietest carrier for a probe of --bandwidth.

    It only receives, and never transmits.
    """
    with Stopping() as stopping:
        options = gather(given)
        # These take a second to import, which --help and bad options should not wait for.
        from sdrradar.diagnostics.survey.request import plan_survey
        from sdrradar.diagnostics.survey.sweep import Sweep
        from sdrradar.export.maps import PICTURE_SUFFIXES

        overwrite = bool(options.get("overwrite"))
        picture = None if plot is None else writable(plot, overwrite, PICTURE_SUFFIXES)
        sweep = Sweep(plan_survey(options, low, high, dwell))
        try:
            with suppress(KeyboardInterrupt):
                _run(sweep, stopping)
        finally:
            # What was heard before a signal or a failure is still shown.
            is_named = bool(sweep.dwells) and _show(sweep, as_json, picture)
        return int(not is_named and not stopping.requested)


def _run(sweep: "Sweep", stopping: Stopping) -> None:
    from tqdm import tqdm

    from sdrradar.diagnostics.listening import Notes, radio_for

    def progress(done: int, total: int) -> None:
        bar.total = total
        bar.update(done - bar.n)

    request = sweep.request
    with Notes(), closing(radio_for(request.settings, request.scene)) as radio:
        try:
            with tqdm(unit=" tunings", leave=False, disable=not sys.stderr.isatty()) as bar:
                sweep.run(radio, progress)
        finally:
            stopping.raises = False


def _show(sweep: "Sweep", as_json: bool, picture: Path | None) -> bool:
    """Returns whether a carrier was named."""
    from sdrradar.diagnostics.survey.result import Survey
    from sdrradar.diagnostics.survey.wording import describe, warnings
    from sdrradar.export.survey_plot import plot_survey

    survey = Survey.of(sweep)
    if picture:
        plot_survey(survey, picture)
    doubts = warnings(survey)
    click.echo(json.dumps(survey.as_data() | {"warnings": doubts}) if as_json else describe(survey))
    for doubt in doubts:
        _log.warning(doubt)
    return survey.quietest is not None
