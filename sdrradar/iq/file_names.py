"""The sample rate and carrier that recording programs put in a file's name.

A lone ``4MHz`` may be a rate, a carrier or a bandwidth, so only known conventions are used.
"""

import re

from sdrradar.iq.interface import OpenRequest, Sourced

_NUMBER = r"\d{1,12}(?:[.,]\d{1,9})?"
# "2_5Msps" may be 2.5 MS/s, or the second take at 5 MS/s. It is matched whole, to be turned down.
_TYPED_NUMBER = rf"(?:(?:0|[1-9]\d{{0,2}})_\d{{1,3}}|{_NUMBER})"
_URH_NUMBER = r"\d{1,12}(?:[._,]\d{1,9})?"
_START, _END = r"(?<![^-_ ])", r"(?![^-_ .])"
# A small number of "sps" counts samples per symbol.
_RATE = rf"(?P<rate>{_TYPED_NUMBER}[kMG]|\d{{4,12}})sps{_END}"
_POWERS = {"k": 3, "m": 6, "g": 9}

_CONVENTIONS = {
    "Gqrx": r"gqrx_\d{8}_\d{6}_(?P<carrier>\d{1,12})_(?P<rate>\d{1,12})_fc",
    "rtl_433": rf"{_START}(?P<carrier>{_NUMBER}(?-i:M))_(?P<rate>{_NUMBER}k){_END}",
    "URH": rf"-(?P<carrier>{_URH_NUMBER}[kMG]?)Hz-(?P<rate>{_URH_NUMBER}[kM]?)Sps{_END}",
    "SDR#, HDSDR, SDRuno": rf"_\d{{8}}_\d{{6}}Z?_(?P<carrier>{_NUMBER}k?)Hz{_END}",
    "SDR++": r"baseband_(?P<carrier>\d{1,12})Hz_",
    "KiwiSDR": r"^\d{8}T\d{6}Z_(?P<carrier>\d{1,12})_(?:.*_)?iq\.wav",
    "SatDump": r"_(?P<rate>\d{1,12})SPS_(?P<carrier>\d{1,12})Hz",
    "carrier, rate": rf"{_START}(?P<carrier>{_TYPED_NUMBER}[MG])Hz_{_RATE}",
    "rate alone": rf"{_START}{_RATE}",
}


def named_value(request: OpenRequest, quantity: str) -> Sourced | None:
    """Return the "rate" or "carrier" in Hz that the file's name states."""
    convention, values = _convention(request.path.name)
    text = values.get(quantity)
    if text is None:
        return None
    if "," in text or ("_" in text and convention != "URH"):
        mark = "comma" if "," in text else "underscore"
        request.warn(f"the {mark} in {text!r} is ambiguous, so the name's {quantity} is not used.")
        return None
    value = _hertz(text)
    return Sourced(value, "the file name") if value else None


def unexplained_frequency(name: str) -> float | None:
    """Return the value of text such as ``1050kHz`` in a name that follows no convention."""
    match = re.search(rf"{_START}(\d{{1,9}}(?:\.\d{{1,9}})?[kM])Hz{_END}", name)
    return _hertz(match[1]) if match and not _convention(name)[0] else None


def _hertz(text: str) -> float:
    digits = text.lower().rstrip("kmg").replace("_", ".")
    return float(f"{digits}e{_POWERS.get(text[-1].lower(), 0)}")


def _convention(name: str) -> tuple[str, dict[str, str]]:
    for convention, pattern in _CONVENTIONS.items():
        if match := re.search(pattern, name, re.IGNORECASE):
            return convention, match.groupdict()
    return "", {}
