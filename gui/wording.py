"""The titles of the settings' fields, and messages reworded to name those in place of options."""

import re

from sdrradar.settings import Settings

FIELDS = {
    "carrier": "Carrier",
    "tx_gain": "Transmit gain",
    "rx_gain": "Receive gain",
    "sample_rate": "Sample rate",
    "burst": "Burst",
    "propagation_speed": "Wave speed",
    "waveform": "Probe",
    "bandwidth": "Bandwidth",
    "duration": "Frame",
    "delay_period": "Delay period",
    "spread_root": "Root",
    "max_range": "Range to",
    "max_velocity": "Velocity to ±",
    "max_delay": "Delay to",
    "max_doppler": "Doppler to ±",
    "channels": "Channels",
    "channel": "Channel",
    "reference_channel": "Ref. channel",
    "spacing": "Spacing",
    "boresight": "Boresight",
    "sync": "Sync to the direct path",
    "max_offset": "Largest offset",
    "range_offset": "Range offset",
    "interference": "Remove interference",
    "clutter": "Cancel static clutter",
    "phase_noise": "Remove its phase noise",
    "taper": "Hann taper",
    "response": "Learn the radio's response",
    "pfa": "False alarms",
    "estimator": "Estimator",
    "model_error": "Model error",
    "objects": "Objects",
    "radio": "Radio",
    "receive_only": "Receive only",
    "scene": "Open a scene…",
    "format": "Sample type",
    "variable": "Array",
    "pulses": "Pulses in",
    "real": "WAV tracks",
    "swap_iq": "Swap I and Q",
    "reference": "Reference file",
    "reference_variable": "Ref. array",
    "reference_format": "Ref. type",
    "window": "Window",
}
"""By the names of their settings."""

# The values of a switch, which the console has as a check box.
_SWITCHES = {"none": "off", "ideal": "off"} | dict.fromkeys(
    ("direct-path", "static", "remove", "hann"), "on"
)
_PHRASES = {
    r", or give --overwrite": "",
    r"a --config file": "a settings file",
    r"(?<!mute )(?<!doctor )--radio (pluto|soapy):": r"“Radio” \1, at “Address” ",
    r"--no-real": "“WAV tracks” I and Q",
    r"--reference FILE": "a “Reference file”",
}
# A whole command is for the terminal, and keeps its options.
_COMMAND = r"sdrradar \w+(?: --[a-z-]+(?: [^-\s]\S*)?)+"
_OPTION = rf"(?<![^\s(])--([a-z][a-z-]*[a-z])(?![\w-]|\.\w)(?: ({'|'.join(_SWITCHES)})\b)?"


def in_fields(text: str) -> str:
    """A message with each option, such as --tx-gain, turned into the title of its field."""
    for pattern, phrase in _PHRASES.items():
        text = re.sub(pattern, phrase, text)
    return re.sub(f"({_COMMAND})|{_OPTION}", _field, text)


def _field(match: re.Match[str]) -> str:
    command, option, switch = match.groups()
    name = (option or "").replace("-", "_")
    if name in FIELDS:
        return f"“{FIELDS[name]}”" + (f" {_SWITCHES[switch]}" if switch else "")
    if command or name not in Settings.model_fields:
        return match[0]
    return f"the settings file's “{option}”" + (f" {switch}" if switch else "")
