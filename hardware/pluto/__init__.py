"""The ADALM-Pluto back end, through libiio and pyadi-iio."""

from .radio import Pluto

__all__ = ["Pluto"]
