"""Finds a radio's back end by name.

A package adds its own by naming a `Callable[[str], Radio]` in the `sdrradar.radios` entry-point
group. It is called with the text after the first colon of ``--radio NAME:ADDRESS``.
"""

from importlib.metadata import entry_points

from sdrradar.errors import InputError
from sdrradar.stream.radio import Radio

_EXAMPLES = "pluto:ip:192.168.2.1, pluto:usb:1.4.5 or soapy:driver=lime"


def open_radio(spec: str) -> Radio:
    """Open the radio that ``NAME:ADDRESS`` names. It starts muted.

    Raises:
        InputError: The name is unknown, or the address is missing.
        RadioError: The driver is not installed, or the radio does not answer.
    """
    name, _, address = (part.strip() for part in spec.partition(":"))
    back_ends = entry_points(group="sdrradar.radios")
    if name == "emulator":
        raise InputError(f"the emulator has no device to open; name a radio such as {_EXAMPLES}.")
    if name not in back_ends.names:
        known = ", ".join(["emulator", *(f"{other}:ADDRESS" for other in sorted(back_ends.names))])
        raise InputError(f"there is no radio called {name!r}; --radio takes {known}.")
    # Given no address, the drivers search the network and take the first radio that answers.
    if not address:
        raise InputError(
            f"--radio {name} needs an address, as in {_EXAMPLES}. "
            "`sdrradar doctor --scan` lists the radios within reach."
        )
    radio: Radio = back_ends[name].load()(address)
    return radio
