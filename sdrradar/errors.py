"""The errors that sdrradar raises on purpose. Each message names the cause and the remedy."""


class RadarError(Exception):
    """Something failed while running. The command line exits with status 1."""


class InputError(RadarError, ValueError):
    """An option or a file cannot be used. The command line exits with status 2."""


class MissingOptionError(InputError):
    """A file does not say something that the user must supply.

    Attributes:
        option: The setting that supplies it, such as ``"sample_rate"``.
        choices: The values that would do, where they can be listed.
    """

    def __init__(self, message: str, option: str = "", choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices


class RadioError(RadarError):
    """A radio could not be reached, or stopped working."""
