"""`sdrradar doctor --radio`: run a self-test, and save its report however it ends."""

import json
import logging
import time
from collections.abc import Callable, Mapping
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Any

import click

from sdrradar.cli.stopping import Stopping
from sdrradar.diagnostics.listening import Notes, radio_for
from sdrradar.diagnostics.selftest.analysis import Figures
from sdrradar.diagnostics.selftest.procedure import Procedure
from sdrradar.diagnostics.selftest.report import Report
from sdrradar.diagnostics.selftest.wording import describe
from sdrradar.errors import InputError, RadarError
from sdrradar.export.maps import PICTURE_SUFFIXES
from sdrradar.export.paths import writable
from sdrradar.export.selftest_plot import plot_self_test
from sdrradar.iq.atomic_write import atomic_files, reporting_failure, write_all
from sdrradar.units import format_quantity

_log = logging.getLogger("sdrradar")


def self_test(
    options: Mapping[str, Any],
    stopping: Stopping,
    *,
    seconds: float,
    report_name: str | None,
    plot_name: str | None,
    as_json: bool,
    describe_driver: Callable[[], str | None],
) -> int:
    """Returns the exit status. Options and paths are checked before the radio is opened."""
    overwrite = bool(options.get("overwrite"))
    path = writable(_new_name() if report_name is None else report_name, overwrite, (".json",))
    picture = None if plot_name is None else writable(plot_name, overwrite, PICTURE_SUFFIXES)
    procedure, figures = Procedure(options, seconds), Figures()
    with Notes() as notes:
        failure = _attempt(lambda: _work_radio(procedure, stopping), stopping)
    if isinstance(failure, InputError) and not procedure.is_begun:
        raise failure  # A mistyped address is nothing to report.
    # It runs after a failure too, on whatever was gathered.
    later_failure = _attempt(lambda: figures.measure(procedure), stopping)
    failure = failure or later_failure
    if not (failure or stopping.requested or figures.leakage):
        failure = RadarError(f"The self-test could not finish: {_shortfall(procedure, figures)}")
    error = None
    if failure:
        error = str(failure) if isinstance(failure, RadarError) else repr(failure)
    report = Report(
        procedure, figures, describe_driver(), notes.messages, error, stopping.requested
    )
    text = json.dumps(report.as_data(), indent=2, ensure_ascii=False)
    try:
        _save(text, path, overwrite)
        if picture:
            plot_self_test(report, picture)
    finally:
        click.echo(json.dumps(report.as_data()) if as_json else f"{describe(report)}\n")
    cut_short = "The test was cut short. " * stopping.requested
    _log.info(f"{cut_short}The report, to attach to a bug, is in {path}")
    if failure:
        raise failure
    return 0


def _attempt(step: Callable[[], None], stopping: Stopping) -> Exception | None:
    """Run a step that the first signal may cut short, and return how it failed, if it did."""
    try:
        try:
            stopping.raises = True
            step()
        finally:
            stopping.raises = False
    except KeyboardInterrupt:
        stopping.requested = True
    except Exception as failure:
        return failure
    return None


def _work_radio(procedure: Procedure, stopping: Stopping) -> None:
    with closing(radio_for(procedure.settings, procedure.scene)) as radio:
        try:
            if procedure.scene is None:
                carrier = format_quantity(procedure.plan.carrier, "Hz", 10)
                _log.info(f"Listening, and then transmitting for a few seconds at {carrier}.")
            procedure.run(radio)
        finally:
            stopping.raises = False


def _shortfall(procedure: Procedure, figures: Figures) -> str:
    if procedure.scene and not procedure.scene.leakage:
        return "the scene has no [leakage] to measure. Try --scene bench."
    if figures.unlocked:
        return "it found no lock on the leakage."
    return "gaps left too few whole frames. Lower --bandwidth or --duration, or give --burst 1."


def _new_name() -> str:
    """A name in the working folder that no file has."""
    stem = time.strftime("sdrradar-doctor-%Y%m%d-%H%M%S")
    names = (f"{stem}{f'-{number}' * (number > 1)}.json" for number in count(1))
    return next(name for name in names if not Path(name).exists())


def _save(text: str, path: Path, overwrite: bool) -> None:
    # An empty file, as `mktemp` leaves, has nothing to lose.
    overwrite = overwrite or (path.is_file() and not path.stat().st_size)
    with reporting_failure(path), atomic_files([path], overwrite=overwrite) as (file,):
        write_all(file, f"{text}\n".encode())
