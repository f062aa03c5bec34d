"""Packs of eight real or complex numbers, on which a kernel computes at once.

The compiler seldom vectorises a loop over interleaved I and Q, and such a loop then takes three to
five times as long. A complex pack holds I and Q apart, in vectors that LLVM maps to any processor.
Packs exist only inside kernels, where they act as single-precision numbers do:

    total = spread(0j)
    for i in range(0, len(y), LANES):
        total += load(y, i) * load(x, i).conjugate()
    return lane_sum(total)

Past an array's end `load` gives zeros and `store` writes nothing, so a loop needs no remainder.
Kernels are cached by their own file's date: delete the ``__pycache__`` folders after a change here.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    overload_attribute,
    overload_method,
    register_model,
    type_callable,
)

LANES = 8

_Parts: TypeAlias = list[Any]
"""LLVM vectors: a pack's real part, and its imaginary part if it has one."""

_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)
_FAST = ("fast",)

_ORDER = (0, 1, 4, 5, 2, 3, 6, 7)
"""The number that each lane holds, and equally the lane of each number. It is the order in which
x86 parts I from Q without crossing the halves of a register."""


class _PackType(types.Type):  # type: ignore[misc]
    def __init__(self, parts: int) -> None:
        self.parts = parts
        super().__init__(f"Pack{parts}")


_REAL, _COMPLEX = _PackType(1), _PackType(2)


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _PackType) -> None:
        super().__init__(manager, kind, ir.LiteralStructType([_VECTOR] * kind.parts))


register_model(_PackType)(_Model)


def _like(*kinds: Any) -> _PackType:
    is_complex = any(kind == _COMPLEX or isinstance(kind, types.Complex) for kind in kinds)
    return _COMPLEX if is_complex else _REAL


def _constant(values: Iterable[int]) -> Any:
    numbers = list(values)
    return ir.Constant(ir.VectorType(_INDEX, len(numbers)), numbers)


def _picked(builder: Any, vectors: _Parts, lanes: Iterable[int]) -> Any:
    """Some lanes of one vector, or of two that are laid end to end."""
    return builder.shuffle_vector(vectors[0], vectors[-1], _constant(lanes))


def _repeated(builder: Any, scalar: Any, count: int) -> Any:
    one = builder.insert_element(ir.VectorType(scalar.type, count)(None), scalar, _INDEX(0))
    return _picked(builder, [one], [0] * count)


def _parts(context: Any, builder: Any, kind: Any, value: Any) -> _Parts:
    """Of a pack, or of a number in every lane."""
    numbers = [value]
    if isinstance(kind, _PackType | types.Complex):
        numbers = [builder.extract_value(value, n) for n in range(_like(kind).parts)]
    if isinstance(kind, _PackType):
        return numbers
    kind = getattr(kind, "underlying_float", kind)
    singles = (context.cast(builder, number, kind, types.float32) for number in numbers)
    return [_repeated(builder, single, LANES) for single in singles]


def _lowering(compute: Callable[..., _Parts]) -> Callable[..., Any]:
    """Numba's code generator for `compute(builder, *each argument's parts)`."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        parts = compute(builder, *(_parts(context, builder, *pair) for pair in pairs))
        return cgutils.make_anonymous_struct(builder, parts)

    return lower


def _function(result: _PackType, compute: Callable[..., _Parts], *kinds: Any) -> Any:
    return result(*kinds), _lowering(compute)


def _add(builder: Any, x: _Parts, y: _Parts) -> _Parts:
    sums = [builder.fadd(*pair, flags=_FAST) for pair in zip(x, y, strict=False)]
    return sums + max(x, y, key=len)[len(sums) :]


def _subtract(builder: Any, x: _Parts, y: _Parts) -> _Parts:
    return _add(builder, x, [builder.fneg(part, flags=_FAST) for part in y])


def _multiply(builder: Any, x: _Parts, y: _Parts) -> _Parts:
    terms = [builder.fmul(a, b, flags=_FAST) for a in x for b in y]
    if len(terms) < 4:
        return terms
    return _subtract(builder, terms[:1], terms[3:]) + _add(builder, terms[1:2], terms[2:3])


def _divide(builder: Any, x: _Parts, y: _Parts) -> _Parts:
    (divisor,) = y
    return [builder.fdiv(part, divisor) for part in x]


def _define(operation: Any, compute: Callable[..., _Parts]) -> None:
    def result(x: Any, y: Any) -> _PackType | None:
        return _like(x, y) if {x, y} & {_REAL, _COMPLEX} else None

    type_callable(operation)(lambda _: result)
    for kinds in ((_PackType, _PackType), (_PackType, types.Number), (types.Number, _PackType)):
        lower_builtin(operation, *kinds)(_lowering(compute))


for _name, _compute in {
    "add": _add,
    "sub": _subtract,
    "mul": _multiply,
    "truediv": _divide,
}.items():
    _define(getattr(operator, _name), _compute)
    _define(getattr(operator, f"i{_name}"), _compute)


def _builtin(typer: Callable[..., Any]) -> Any:
    """A function for kernels. `typer` takes a context, and then the types of its arguments."""
    return intrinsic(typer)


@_builtin
def spread(_: Any, number: Any) -> Any:
    """A pack with the same number in every lane."""
    return _function(_like(number), lambda _, parts: parts, number)


@_builtin
def joined(_: Any, real: Any, imag: Any) -> Any:
    """The complex pack of two real ones."""
    return _function(_COMPLEX, lambda _, x, y: x + y, real, imag)


@_builtin
def larger(_: Any, one: Any, other: Any) -> Any:
    """The maximum of two real packs, lane by lane."""

    def compute(builder: Any, x: _Parts, y: _Parts) -> _Parts:
        return [builder.select(builder.fcmp_ordered(">", *x, *y), *x, *y)]

    return _function(_REAL, compute, one, other)


@_builtin
def pair_sums(_: Any, first: Any, second: Any) -> Any:
    """The sums of neighbouring numbers, through one real pack and then the next."""

    def compute(builder: Any, x: _Parts, y: _Parts) -> _Parts:
        lanes = [*_ORDER, *(LANES + lane for lane in _ORDER)]
        even, odd = (_picked(builder, x + y, (lanes[2 * n + k] for n in _ORDER)) for k in (0, 1))
        return _add(builder, [even], [odd])

    return _function(_REAL, compute, first, second)


@_builtin
def doubled(_: Any, pack: Any) -> Any:
    """The first half of a real pack's numbers, each twice over."""
    lanes = [_ORDER[n // 2] for n in _ORDER]
    return _function(_REAL, lambda builder, x: [_picked(builder, x, lanes)], pack)


@_builtin
def _real(_: Any, pack: Any) -> Any:
    return _function(_REAL, lambda _, x: x[:1], pack)


@_builtin
def _imag(_: Any, pack: Any) -> Any:
    return _function(_REAL, lambda _, x: x[1:], pack)


@_builtin
def _conjugate(_: Any, pack: Any) -> Any:
    return _function(_COMPLEX, lambda builder, x: [x[0], builder.fneg(x[1], flags=_FAST)], pack)


overload_attribute(_PackType, "real")(lambda pack: lambda pack: _real(pack))
overload_attribute(_PackType, "imag")(lambda pack: lambda pack: _imag(pack))
overload_method(_PackType, "conjugate")(lambda pack: lambda pack: _conjugate(pack))


@_builtin
def dot(_: Any, one: Any, other: Any) -> Any:
    """Re(one·other*) of two complex packs, lane by lane. Of a pack with itself, its power."""

    def compute(builder: Any, x: _Parts, y: _Parts) -> _Parts:
        return _add(builder, _multiply(builder, x[:1], y[:1]), _multiply(builder, x[1:], y[1:]))

    return _function(_REAL, compute, one, other)


@_builtin
def lane_sum(_: Any, pack: Any) -> Any:
    """The sum over a pack, as a number."""
    result = types.float32 if pack == _REAL else types.complex64

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        sums = []
        for part in _parts(context, builder, pack, values[0]):
            for step in (4, 2, 1):
                part = builder.fadd(
                    part, _picked(builder, [part], (n ^ step for n in range(LANES)))
                )
            sums.append(builder.extract_element(part, _INDEX(0)))
        return sums[0] if pack == _REAL else cgutils.make_anonymous_struct(builder, sums)

    return result(pack), lower


def _row(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any, Any, Any]:
    """For an array and an index: the LLVM type of a pack's elements, a pointer to them, whether
    all lie in the array, and how many elements do."""
    kind = signature.args[0]
    array, parts = context.make_array(kind)(context, builder, values[0]), _like(kind.dtype).parts
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    element = context.get_data_type(getattr(kind.dtype, "underlying_float", kind.dtype))
    vector, left = ir.VectorType(element, LANES * parts), builder.sub(array.nitems, index)
    pointer = builder.bitcast(builder.gep(array.data, [index]), vector.as_pointer())
    is_whole = builder.icmp_signed("<=", index, builder.sub(array.nitems, left.type(LANES)))
    return vector, pointer, is_whole, builder.trunc(left, _INDEX)


def _within(builder: Any, left: Any, vector: Any) -> Any:
    """The mask of a vector's elements that belong to the first `left` numbers."""
    numbers = _constant(n * LANES // vector.count for n in range(vector.count))
    return builder.icmp_signed("<", numbers, _repeated(builder, left, vector.count))


def _masked(builder: Any, name: str, vector: Any, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in arguments])
    name = f"llvm.masked.{name}.v{vector.count}{vector.element.intrinsic_name}.p0"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _is_row(array: Any, *dtypes: Any) -> bool:
    return bool(array.ndim == 1 and array.is_contig and array.dtype in dtypes)


@_builtin
def load(_: Any, array: Any, index: Any) -> Any:
    """The pack at an index, not below 0, of a contiguous row. A mask gives ones and zeros."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, pointer, is_whole, left = _row(context, builder, signature, values)
        slot, count = cgutils.alloca_once(builder, vector), _like(array.dtype).parts
        with builder.if_else(is_whole, likely=True) as (whole, partly):
            with whole:
                builder.store(builder.load(pointer, align=1), slot)
            with partly:
                how = _INDEX(1), _within(builder, left, vector), vector(None)
                builder.store(_masked(builder, "load", vector, vector, pointer, *how), slot)
        stored = builder.load(slot)
        parts = [_picked(builder, [stored], (count * n + p for n in _ORDER)) for p in range(count)]
        if vector.element != _VECTOR.element:
            parts = [builder.sitofp(*parts, _VECTOR)]
        return cgutils.make_anonymous_struct(builder, parts)

    is_taken = _is_row(array, types.complex64, types.float32, types.int16, types.boolean)
    return (_like(array.dtype)(array, index), lower) if is_taken else None


@_builtin
def store(_: Any, array: Any, index: Any, pack: Any) -> Any:
    """Write a pack at an index, not below 0, of a contiguous row."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, pointer, is_whole, left = _row(context, builder, signature, values)
        parts = _parts(context, builder, pack, values[2])
        stored = _picked(builder, parts, (n + p * LANES for n in _ORDER for p in range(len(parts))))
        with builder.if_else(is_whole, likely=True) as (whole, partly):
            with whole:
                builder.store(stored, pointer, align=1)
            with partly:
                how = _INDEX(1), _within(builder, left, vector)
                _masked(builder, "store", vector, ir.VoidType(), stored, pointer, *how)
        return context.get_dummy_value()

    is_taken = _is_row(array, types.complex64 if pack == _COMPLEX else types.float32)
    return (types.void(array, index, pack), lower) if is_taken else None
