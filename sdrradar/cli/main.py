"""The `sdrradar` command: finds the subcommand, and turns errors into exit statuses."""

import importlib
import io
import logging
import os
import sys

import click

from sdrradar.errors import InputError, RadarError

# Each is a module of `commands`. They load on demand, so that --help is instant.
_COMMANDS = {
    "live": "Transmit, receive, process and display (the default).",
    "replay": "Process and display a recording.",
    "spectrogram": "Draw a recording's micro-Doppler, or its range against time.",
    "waveform": "Print a probe's figures; write, plot or design it.",
    "info": "Describe a recording.",
    "convert": "Rewrite a recording as SigMF or .cf32.",
    "survey": "Show how busy a band is, and name its quietest carrier.",
    "doctor": "Check the drivers and display, or test a radio.",
    "mute": "Silence a radio that a killed process left transmitting.",
    "study": "Run one of the paper's experiments.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(
            f"sdrradar.cli.commands.{cmd_name}"
        ).command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sdrradar")
def _sdrradar() -> None:
    """A software-defined delay-Doppler radar. See a command's options with COMMAND --help."""


def main(arguments: list[str] | None = None) -> int:
    """Run the command line. Returns 0 when done, 1 on failure and 2 for bad input."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments or (
        arguments[0].startswith("-") and arguments[0] not in ("-h", "--help", "--version")
    ):
        arguments = ["live", *arguments]
    # The matrices here are small: a pool of BLAS threads would only spin against the receiver.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="replace")  # An ASCII locale has no τ.
    handler = logging.StreamHandler()
    log = logging.getLogger("sdrradar")
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        return int(_sdrradar.main(arguments, "sdrradar", standalone_mode=False) or 0)
    except (click.Abort, KeyboardInterrupt):
        return 0
    except click.ClickException as error:
        return _fail(f"{_with_synonym(error).format_message()} See --help.", 2)
    except InputError as error:
        return _fail(str(error), 2)
    except (RadarError, OSError) as error:
        return _fail(str(error), 1)
    except Exception as error:
        if os.environ.get("SDRRADAR_TRACEBACK"):
            raise
        return _fail(f"{error!r}. Set SDRRADAR_TRACEBACK=1 to see where it came from.", 1)
    finally:
        log.removeHandler(handler)


def _with_synonym(error: click.ClickException) -> click.ClickException:
    """For an option that other programs have, suggest ours, and not one that is spelt alike."""
    if isinstance(error, click.NoSuchOption) and error.ctx:
        from sdrradar.settings.synonyms import meant_by

        meant = meant_by(error.option_name)
        if ours := [each.opts[0] for each in error.ctx.command.params if each.name == meant]:
            return click.UsageError(f"No such option {error.option_name}. Did you mean {ours[0]}?")
    return error


def _fail(message: str, status: int) -> int:
    click.echo(f"sdrradar: error: {message}", err=True)
    return status
