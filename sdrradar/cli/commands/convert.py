"""`sdrradar convert`: rewrite a recording as SigMF or .cf32."""

from pathlib import Path
from typing import Any

import click

from sdrradar.cli.reading import overriding_options, reading_options, show_warnings
from sdrradar.errors import RadarError
from sdrradar.units import format_quantity


@click.command("convert")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(path_type=Path),
    help="NAME.cf32 for bare samples; otherwise the name of a SigMF pair.",
)
@click.option("--overwrite", is_flag=True, help="Replace the output if it exists.")
@reading_options
@overriding_options
def command(file: Path, output: Path, overwrite: bool, **reading: Any) -> None:
    """Rewrite one channel of FILE as 32-bit float samples, in SigMF or a bare .cf32 file."""
    from tqdm import tqdm

    from sdrradar.iq import open_recording
    from sdrradar.iq.conversion import convert

    with open_recording(file, **reading) as recording:
        show_warnings(recording.warnings)
        for label, known in ("Sample rate", recording.sample_rate), ("Carrier", recording.carrier):
            if known:
                value = format_quantity(known.value, "Hz", digits=12)
                click.echo(f"{label}: {value}, from {known.origin}.", err=True)
        bar = tqdm(total=recording.length, unit="S", unit_scale=True, leave=False, disable=None)
        try:
            with bar:
                done = convert(recording, output, overwrite=overwrite, progress=bar.update)
        except KeyboardInterrupt:
            raise RadarError("Interrupted, so nothing was written.") from None
    show_warnings(done.warnings)
    names = " and ".join(map(str, done.paths))
    click.echo(f"Wrote {recording.length} samples to {names}.", err=True)
