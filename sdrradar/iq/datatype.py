"""How a sample is stored, and how it is brought to a full scale of 1."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdrradar.arrays import Samples

_NAME = re.compile(r"([cr])(f16|f32|f64|[ius](?:8|16|24|32))(?:_(le|be))?")
_UHD_NAME = re.compile(r"^([fsu])c(?=\d)")


@dataclass(frozen=True)
class Datatype:
    """A sample of one number, or of I then Q.

    Attributes:
        kind: "f" for floats, "i" for signed integers and "u" for unsigned ones.
        bits: The size of one number.
        headroom: How many of an integer's top bits lie beyond the converter's full scale.
    """

    is_complex: bool
    kind: str
    bits: int
    big_endian: bool = False
    headroom: int = 0

    @classmethod
    def parse(cls, name: str) -> "Datatype | None":
        """Read SigMF's ``ci16_le``, SoapySDR's ``cs16`` or UHD's ``sc16``."""
        match = _NAME.fullmatch(_UHD_NAME.sub(r"c\1", name.strip().lower()))
        if not match:
            return None
        domain, number, order = match.groups()
        return cls(domain == "c", number[0].replace("s", "i"), int(number[1:]), order == "be")

    def __str__(self) -> str:
        order = "" if self.bits == 8 else "_be" if self.big_endian else "_le"
        scale = f" with a full scale of {2 ** (self.bits - 1 - self.headroom)}" * bool(
            self.headroom
        )
        return f"{'c' if self.is_complex else 'r'}{self.kind}{self.bits}{order}{scale}"

    @property
    def size(self) -> int:
        """Bytes in a sample."""
        return self.bits // 8 * (2 if self.is_complex else 1)

    def numbers(self, content: NDArray[np.uint8]) -> NDArray[Any]:
        """Return the numbers that some bytes hold. Those of 24 bits fill the top of 32."""
        order = ">" if self.big_endian else "<"
        if self.bits != 24:
            return content.view(f"{order}{self.kind}{self.bits // 8}")
        padding = (0, 1) if self.big_endian else (1, 0)
        return np.pad(content.reshape(-1, 3), ((0, 0), padding)).view(f"{order}{self.kind}4")


CF32 = Datatype(is_complex=True, kind="f", bits=32)


def normalise(numbers: NDArray[Any], out: NDArray[np.float32]) -> None:
    """Write numbers to `out` at a full scale of 1.

    Integers of b bits are divided by 2^(b−1), and unsigned ones first lose 2^(b−1). Those of 64
    bits are left alone: no converter makes them, and NumPy holds a code of ±1 in them.
    """
    if numbers.dtype.kind == "f" or numbers.itemsize == 8:
        with np.errstate(over="ignore", invalid="ignore"):
            out[...] = numbers
        return
    half_range = 2.0 ** (8 * numbers.itemsize - 1)
    out[...] = numbers - half_range if numbers.dtype.kind == "u" else numbers
    out *= 1 / half_range


def pair_names(dtype: np.dtype[Any]) -> tuple[str, str] | None:
    """Return the names of I and Q, if the type is a record of just those two numbers."""
    names = {name.lower(): name for name in dtype.names or () if dtype[name].kind in "iuf"}
    for in_phase, quadrature in (("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q")):
        if names.keys() == {in_phase, quadrature}:
            return names[in_phase], names[quadrature]
    return None


def to_samples(values: NDArray[Any], out: Samples) -> None:
    """Write real numbers, complex numbers or records of I and Q to `out` at a full scale of 1."""
    if names := pair_names(values.dtype):
        normalise(values[names[0]], out.real)
        normalise(values[names[1]], out.imag)
    elif values.dtype.kind == "c":
        with np.errstate(over="ignore", invalid="ignore"):
            out[...] = values
    else:
        normalise(values, out.real)
        out.imag = 0
