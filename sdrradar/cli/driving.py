"""Driving a run to its end, in a window or in the terminal."""

import importlib
import logging
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from tqdm import tqdm

from sdrradar.cli.reporting import Report
from sdrradar.cli.stopping import Stopping
from sdrradar.cli.terminal import TerminalView
from sdrradar.errors import InputError
from sdrradar.planning.summary import describe
from sdrradar.runs.advice import doubts
from sdrradar.runs.interpreter import prepare_for_threads
from sdrradar.runs.live import LiveRun
from sdrradar.runs.pipeline import Extra
from sdrradar.runs.replay import ReplayRun
from sdrradar.runs.run import Run
from sdrradar.settings import Outputs

_log = logging.getLogger("sdrradar")


def drive(
    open_run: Callable[[], Run],
    outputs: Outputs,
    stopping: Stopping,
    window_problem: str | None,
    hint: str = "",
) -> int:
    """Returns the exit status. Whatever ends the run, it is closed before anything is saved.

    Args:
        hint: A doubt about the options, which is said whether or not the run opens.
    """
    report = Report(outputs)
    prepare_for_threads()
    # A headless run's log is the same however slow the machine.
    view = TerminalView(shows_progress=sys.stderr.isatty() or not outputs.headless)
    try:
        with suppress(KeyboardInterrupt), view.watching(), _opened(open_run, hint) as run:
            try:
                report.check(run)
                _log.info(describe(run.plan))
                for doubt in doubts(run):
                    _log.warning(doubt)
                if isinstance(run, LiveRun) and outputs.record:
                    run.start_recording(outputs.record, outputs.record_format, outputs.overwrite)
                if window_problem:
                    _log.warning(f"{window_problem}\nShowing the radar in the terminal instead.")
                if outputs.headless or window_problem:
                    _in_terminal(run, view, report, outputs, stopping)
                else:
                    view.stop_watching()
                    stopping.raises = False
                    window = importlib.import_module("sdrradar.gui.application")
                    is_finite = bool(outputs.frames or outputs.seconds)
                    window.show(run, report.add, lambda: stopping.requested, is_finite)
            finally:
                stopping.raises = False
            if isinstance(run, LiveRun):
                run.set_transmit(False)
                run.stop_recording(at_last_result=report.limit.is_reached)
    finally:
        status = report.finish() if report.last or not sys.exception() else 1
    return status


def _opened(open_run: Callable[[], Run], hint: str) -> Run:
    if not hint:
        return open_run()
    try:
        run = open_run()
    except InputError as error:
        raise InputError(f"{error} {hint}") from error
    _log.warning(hint)
    return run


def _in_terminal(
    run: Run, view: TerminalView, report: Report, outputs: Outputs, stopping: Stopping
) -> None:
    run.extras = Extra.CHANNEL if outputs.save_channel else Extra.NONE
    replay = run if isinstance(run, ReplayRun) else None
    total = None
    if replay and outputs.headless and not outputs.loop:
        total = min(
            replay.timeline.frames - replay.cursor, report.limit.most_frames(run.plan.grid.duration)
        )
    # The bar shows only on a terminal, and not where lines of JSON would run through it.
    has_bar = total and sys.stderr.isatty() and not (outputs.json_lines and sys.stdout.isatty())
    if has_bar or (outputs.json_lines and sys.stdout.isatty()):
        view.stop_watching()
    due = time.monotonic()
    with tqdm(total=total, unit="frame", disable=not has_bar) as bar:
        for result in run:
            wants_more = report.add(result, run)
            bar.update()
            view.note_result()
            view.is_bistatic = run.plan.bistatic
            if not (outputs.json_lines or has_bar):
                view.show(result, is_slowed=isinstance(run, LiveRun) and run.is_slowed)
            if not wants_more or stopping.requested:
                break
            if replay and not outputs.headless:
                due = max(due + run.plan.grid.duration, time.monotonic() - 0.1)
                time.sleep(max(due - time.monotonic(), 0))
    if replay and report.last is None:
        raise InputError(
            "No whole frame follows the direct path in this file. Use --sync none, "
            "or a longer file."
        )
    view.stop_watching()
    if report.last and not outputs.json_lines:
        view.show(report.last, is_last=True)
