"""The back end for SoapySDR devices, through the library's C interface."""

from .radio import Soapy

__all__ = ["Soapy"]
