"""`python -m benchmarks.speed`: every stage and chain beside pyAPRiL, on one core, in one run."""

import tempfile
from pathlib import Path

import click

from benchmarks import chains, maps, pace, passive
from benchmarks.timing import one_core

_PARTS = {
    "maps": maps.report,
    "chains": chains.report,
    "bench": chains.report_bench,
    "locks": chains.report_locks,
    "growth": chains.report_growth,
    "passive": passive.report,
}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice([*_PARTS, "pace"]))
@click.option("--rounds", default=12, show_default=True, help="Turns that each contender takes.")
def main(parts: tuple[str, ...], rounds: int) -> None:
    """Print Markdown tables for the PARTS named, or for all."""
    with tempfile.TemporaryDirectory() as folder:
        for name, report in _PARTS.items():
            if name in parts or not parts:
                with one_core():
                    report(Path(folder), rounds)
        if "pace" in parts or not parts:
            pace.report(Path(folder))


if __name__ == "__main__":
    main()
