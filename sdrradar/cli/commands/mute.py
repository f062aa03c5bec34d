"""`sdrradar mute`: silence a radio that a killed process left transmitting."""

import click


@click.command("mute")
@click.option(
    "--radio",
    "spec",
    required=True,
    metavar="SPEC",
    help="The radio, as given to `live`: pluto:URI or soapy:ARGS.",
)
def command(spec: str) -> None:
    """Silence a radio that a killed process left transmitting."""
    from sdrradar.stream.registry import open_radio

    radio = open_radio(spec)
    try:
        radio.mute()
    finally:
        radio.close()
    click.echo(f"{spec} is muted.")
