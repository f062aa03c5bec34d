"""Numbers with units, and named choices, as people type and read them."""

import math
import re
from collections.abc import Sequence

SPEED_OF_LIGHT = 299_792_458.0

_PREFIXES = {"n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "c": -2, "": 0, "k": 3, "M": 6, "G": 9}
_SPELLINGS = {"Hz": ("Hz", "hz", "S/s", "sps", "SPS", "Sps"), "dB": ("dB", "db")}
_MILE, _NAUTICAL_MILE = 1609.344, 1852.0
_OTHER_UNITS = {
    "m/s": {
        **dict.fromkeys(("km/h", "kph", "kmh", "km/hr"), 1000 / 3600),
        **dict.fromkeys(("kn", "kt", "kts", "knots"), _NAUTICAL_MILE / 3600),
        "mph": _MILE / 3600,
        "mps": 1.0,
        "ft/s": 0.3048,
    },
    "m": {"ft": 0.3048, "mi": _MILE, "nmi": _NAUTICAL_MILE},
    "s": {"sec": 1.0, "min": 60.0, "h": 3600.0},
}
"""In any case, each with its size in the SI unit."""

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[eE]([-+]?\d{1,3}))?\s*(.*)")


def parse_quantity(text: str, unit: str) -> float:
    """Return the SI value of text such as ``4e6``, ``4MHz`` or ``100 us``.

    Raises:
        ValueError: It is not a finite number in `unit`. The message says why.
    """
    if "," in text:
        raise ValueError(
            f"the comma in {text!r} is ambiguous; write a decimal point and no thousands separator"
        )
    match = _NUMBER.fullmatch(text.strip().replace("−", "-"))
    if match:
        digits, exponent, suffix = match.groups()
        size = _OTHER_UNITS.get(unit, {}).get(suffix.lower())
        power = 0 if size else _suffixes(unit).get(suffix)
        # Going through the decimal text makes 100us the very same float as 100e-6.
        if power is not None and math.isfinite(
            v := float(f"{digits}e{int(exponent or 0) + power}") * (size or 1)
        ):
            return v
    raise ValueError(f"{text!r} is not a finite number" + (f" in {unit}" if unit else ""))


def parse_ppm(text: str) -> float | None:
    """The positive number in text such as ``30ppm``, or None if that is not its unit."""
    number, unit, rest = text.lower().partition("ppm")
    if not unit or rest.strip():
        return None
    if (share := parse_quantity(number, "")) <= 0:
        raise ValueError(f"{text!r} is not positive")
    return share


def respelt(word: str, choices: Sequence[str]) -> str:
    """The choice that differs from a word only in case or in what joins its parts, or the word."""

    def bare(text: str) -> str:
        return re.sub("[-_ ]", "", text.casefold())

    alike = (choice for choice in choices if bare(choice) == bare(word))
    return word if word in choices else next(alike, word)


def _suffixes(unit: str) -> dict[str, int]:
    prefixes = {"": 0} if unit in ("", "dB") else _PREFIXES
    # Whoever types "mhz" means megahertz.
    loose = {"k": 3, "K": 3, "M": 6, "G": 9, "KHz": 3, "mhz": 6, "ghz": 9} if unit == "Hz" else {}
    spelt = {p + s: power for p, power in prefixes.items() for s in _SPELLINGS.get(unit, (unit,))}
    return {"": 0} | spelt | loose


def format_quantity(value: float, unit: str, digits: int = 6) -> str:
    """Write a value with an SI prefix, in a form that `parse_quantity` reads back."""
    if value:
        for prefix in ("G", "M", "k", "", "m", "u", "n"):
            # It is rounded first, so that 999.98 Hz to three digits is 1 kHz.
            scaled = float(f"{value / 10.0 ** _PREFIXES[prefix]:.{digits}g}")
            if abs(scaled) >= 1 - 1e-9:
                return f"{scaled:.{max(digits, 3)}g} {prefix}{unit}"
    return f"{value:.{digits}g} {unit}"


def as_typed(value: float, unit: str) -> str:
    """A value as one word for the command line, to ten digits."""
    return format_quantity(value, unit, 10).replace(" ", "")


def is_same_rate(one: float, other: float) -> bool:
    """Whether two sample rates agree to 1 ppm, as one that was rounded to whole hertz does."""
    return math.isclose(one, other, rel_tol=1e-6)


def range_of(delay: float, speed: float = SPEED_OF_LIGHT) -> float:
    """Range in m of an echo delayed by τ seconds: cτ/2, where c is the wave's `speed` in m/s."""
    return delay * speed / 2


def delay_of(distance: float, speed: float = SPEED_OF_LIGHT) -> float:
    """Delay in s of an echo from a range in m."""
    return 2 * distance / speed


def velocity_of(doppler: float, carrier: float, speed: float = SPEED_OF_LIGHT) -> float:
    """Velocity in m/s, positive when approaching, of a Doppler shift ν: νc/(2fc)."""
    return doppler * speed / (2 * carrier)


def doppler_of(velocity: float, carrier: float, speed: float = SPEED_OF_LIGHT) -> float:
    """Doppler shift in Hz of a target approaching at a velocity in m/s."""
    return 2 * velocity * carrier / speed
