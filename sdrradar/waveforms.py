"""The waveforms by name. Listing them loads none, so that ``--help`` stays quick.

A package adds its own by naming a subclass of `sdrradar.Probe` in the ``sdrradar.waveforms``
entry-point group.
"""

from importlib.metadata import EntryPoint, entry_points
from typing import Any

from sdrradar.errors import InputError
from sdrradar.units import respelt

_GROUP = "sdrradar.waveforms"

BUILT_IN = {
    "pulsone": "sdrradar.probes.pulsone:Pulsone",
    "spread-pulsone": "sdrradar.probes.spread:SpreadPulsone",
    "chirp-pair": "sdrradar.probes.chirp_pairs:OnePair",
    "chirp-two-pair": "sdrradar.probes.chirp_pairs:TwoPairs",
    "chirp-train": "sdrradar.probes.chirp_train:ChirpTrain",
}

_registered: dict[str, type] = {}


def register_waveform(waveform: type) -> str:
    """Make a class known to this process, and return the name that recordings will give it.

    An installed class keeps its entry point's name, so that any process can replay it. Any other
    goes by its own `name`, or else by the class's, in place of an earlier class of that name.
    """
    installed = {each.name: each.value for each in entry_points(group=_GROUP)} | BUILT_IN
    for name, value in installed.items():
        if value == f"{waveform.__module__}:{waveform.__qualname__}":
            return name
    name = vars(waveform).get("name") or waveform.__name__
    if name in BUILT_IN:
        raise InputError(f"{name} is a built-in waveform. Give your class another name.")
    _registered[name] = waveform
    return name


def waveform_names() -> list[str]:
    """The built-in ones, and then those of other packages."""
    return list(dict.fromkeys([*BUILT_IN, *sorted(entry_points(group=_GROUP).names), *_registered]))


def check_waveform(name: str) -> str:
    """The name in its own spelling, or a `ValueError` that lists the known ones."""
    name = name if name in BUILT_IN else respelt(name, waveform_names())
    if name not in BUILT_IN and name not in waveform_names():
        known = ", ".join(map(repr, waveform_names()))
        raise ValueError(
            f"there is no waveform {name!r:.60}. Choose from {known}, "
            "or install the package that has it"
        )
    return name


def load_waveform(name: str) -> Any:
    """What a known name stands for, which should be a subclass of `Probe`."""
    if name in BUILT_IN:
        return EntryPoint(name, BUILT_IN[name], _GROUP).load()
    if name in _registered:
        return _registered[name]
    entry = entry_points(group=_GROUP)[name]
    try:
        return entry.load()
    except Exception as error:
        raise InputError(
            f"The waveform {name} cannot be loaded from {entry.value}: {error!r}. "
            "Mend or reinstall its package."
        ) from error
