"""The sample rate and carrier that recording programs put in a file's name.

A lone ``4MHz`` may be a rate, a carrier or a bandwidth, so only known conventions are believed.
"""

import re

from sdrradar.iq.contents import Request, Sourced

_NUMBER = r"\d{1,12}(?:[.,]\d{1,9})?"
_URH_NUMBER = r"\d{1,12}(?:[._,]\d{1,9})?"
_START, _END = r"(?<![^-_ ])", r"(?![^-_ .])"
_POWERS = {"k": 3, "m": 6, "g": 9}

_CONVENTIONS = {
    "Gqrx": r"gqrx_\d{8}_\d{6}_(?P<carrier>\d{1,12})_(?P<rate>\d{1,12})_fc",
    "rtl_433": rf"{_START}(?P<carrier>{_NUMBER}M)_(?P<rate>{_NUMBER}k){_END}",
    "URH": rf"-(?P<carrier>{_URH_NUMBER}[kMG]?)Hz-(?P<rate>{_URH_NUMBER}[kM]?)Sps{_END}",
    "SDR#, HDSDR, SDRuno": rf"_\d{{8}}_\d{{6}}Z?_(?P<carrier>{_NUMBER}k?)Hz{_END}",
    "SDR++": r"baseband_(?P<carrier>\d{1,12})Hz_",
    "KiwiSDR": r"^\d{8}T\d{6}Z_(?P<carrier>\d{1,12})_(?:.*_)?iq\.wav",
    "SatDump": r"_(?P<rate>\d{1,12})SPS_(?P<carrier>\d{1,12})Hz",
    "carrier, rate": rf"{_START}(?P<carrier>{_NUMBER}[MG])Hz_(?P<rate>{_NUMBER}[kM]?)sps{_END}",
    "rate alone": rf"{_START}(?P<rate>{_NUMBER}[kMG]?)sps{_END}",
}


def named_value(request: Request, quantity: str) -> Sourced | None:
    """Return the "rate" or "carrier" in Hz that the file's name states."""
    text = _convention(request.path.name).get(quantity)
    if text is None:
        return None
    if "," in text:
        request.warn(f"the comma in {text!r} is ambiguous, so the name's {quantity} is not used.")
        return None
    value = _hertz(text)
    return Sourced(value, "the file name") if value else None


def unexplained_frequency(name: str) -> float | None:
    """Return the value of text such as ``1050kHz`` in a name that follows no convention."""
    match = re.search(rf"{_START}(\d{{1,9}}(?:\.\d{{1,9}})?[kM])Hz{_END}", name)
    return _hertz(match[1]) if match and not _convention(name) else None


def _hertz(text: str) -> float:
    digits = text.lower().rstrip("kmg").replace("_", ".")
    return float(f"{digits}e{_POWERS.get(text[-1].lower(), 0)}")


def _convention(name: str) -> dict[str, str]:
    matches = (re.search(pattern, name, re.IGNORECASE) for pattern in _CONVENTIONS.values())
    return next((match.groupdict() for match in matches if match), {})
