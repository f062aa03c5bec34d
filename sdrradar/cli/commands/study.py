"""`sdrradar study`: run the paper's experiments."""

from pathlib import Path
from typing import Any

import click

from sdrradar.cli.stopping import Stopping
from sdrradar.errors import InputError, RadarError
from sdrradar.studies.catalogue import STUDIES, experiments_of

_CHOICES = STUDIES | {"all": "Every one of these."}
_LIST = "\n".join(f"{name:<12}{summary}" for name, summary in _CHOICES.items())


@click.command("study", epilog=f"\b\n{_LIST}")
@click.argument("name", required=False)
@click.option(
    "-o",
    "--output",
    "folder",
    default="results",
    show_default=True,
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the CSV, PNG and PDF files.",
)
@click.option("--quick", is_flag=True, help="Few trials and cases, for a first look.")
@click.option("--seed", default=0, metavar="N", type=click.IntRange(0), help="The random seed.")
@click.option(
    "--trials",
    metavar="N",
    type=click.IntRange(1, 10**6),
    help="Trials of each case. [default: the study's own]",
)
@click.option(
    "--workers", metavar="N", type=click.IntRange(1, 1024), help="Processes. [default: one a core]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run the trials on this Dask scheduler.")
@click.option("--overwrite", is_flag=True, help="Discard the study's earlier trials and files.")
def command(name: str | None, workers: int | None, scheduler: str | None, **asked: Any) -> None:
    """Run the study NAME, and write its tables and figures. With no name, list the studies.

    The same seed gives the same results on any workers. To resume an interrupted study, give the
    same command again.
    """
    if name is None:
        click.echo(_LIST)
        return
    if name not in _CHOICES:
        raise InputError(f"There is no study named {name!r}. Choose from {', '.join(_CHOICES)}.")
    if workers and scheduler:
        raise InputError("--workers is for local processes. Give it or --scheduler, not both.")
    try:
        with Stopping():
            _run(name, workers, scheduler, asked)
    except KeyboardInterrupt:
        again = "without --overwrite" if asked["overwrite"] else "again"
        raise RadarError(f"Interrupted. To resume, give the same command {again}.") from None


def _run(name: str, count: int | None, scheduler: str | None, asked: dict[str, Any]) -> None:
    from tqdm import tqdm

    from sdrradar.parallel import Workers
    from sdrradar.studies.framework.runner import ExperimentRun, RunOptions

    request = RunOptions(**asked)
    runs = [ExperimentRun(experiment, request) for experiment in experiments_of(name)]
    with Workers(count, scheduler) as workers:
        for run in runs:
            run.begin()
        for run in runs:
            label, total, done = run.name, run.total, run.done
            if 0 < done < total:
                click.echo(f"{label}: resuming after {done} of {total} trials.", err=True)
            with tqdm(
                desc=label, total=total, initial=done, unit="trial", leave=False, disable=None
            ) as bar:
                run.run(workers, bar.update)
            written = ", ".join(path.name for path in run.write())
            news = f"wrote {written}" if written else "already done"
            click.echo(f"{label}: {news} in {request.folder}.", err=True)
