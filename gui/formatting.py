"""Formatting numbers, errors and tooltips for display."""

import html
import math

from sdrradar.errors import RadarError
from sdrradar.units import format_quantity


def cause_of(error: BaseException) -> str:
    """An error's message. An unexpected kind of error is given with its type."""
    return str(error) if isinstance(error, RadarError | OSError) else repr(error)


def plain_tip(text: str) -> str:
    """A tooltip that wraps. The text is escaped, so none of it is read as HTML."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>"


def quantity(value: float, unit: str, digits: int = 4) -> str:
    """A value with an SI prefix, which can be typed back."""
    return format_quantity(value, unit, digits).replace(" u", " µ")


def significant(value: float, digits: int) -> str:
    """A value to so many digits, with an exponent only if it is tiny or huge."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.15g}".replace("e-0", "e-")


def fixed(value: float, step: float, sign: str = "") -> str:
    """A value with just enough decimals to show a change of `step`."""
    is_usable = 0 < step < math.inf
    decimals = min(max(-math.floor(math.log10(step)), 0), 6) if is_usable else 1
    return f"{value:{sign}z.{decimals}f}".replace("-", "−")


def clock(seconds: float, decimals: int = 0) -> str:
    """Minutes and seconds."""
    minutes, rest = divmod(round(max(seconds, 0), decimals), 60)
    return f"{minutes:.0f}:{rest:0{2 + bool(decimals) + decimals}.{decimals}f}"


def file_size(size: int) -> str:
    return f"{size / 1e9:.2f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"
