"""Sixteen unsigned 64-bit words that a kernel treats as one, as a node's links can be.

They take + * & | ^ >> with each other and with numbers. LLVM uses the widest vector instructions
that the processor has, and the results are the same on all.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from contagio.base.arrays import Array
from contagio.base.kernels import count_bits, inlined

WIDTH = 16
Vector = Any
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_NARROW = ir.VectorType(ir.IntType(32), WIDTH)
_POSITIONS = ir.Constant(_WORDS, list(range(WIDTH)))
# For each byte, the positions of its set bits and then of the others.
_SET_BITS = (
    np.argsort(~np.arange(256)[:, None] >> np.arange(8) & 1, kind="stable").astype(np.uint8).ravel()
)
_UNALIGNED = ir.IntType(32)(1)
_VECTOR = type("VectorType", (types.Type,), {})("Vector")
register_model(type(_VECTOR))(lambda manager, kind: models.PrimitiveModel(manager, kind, _WORDS))


def _repeated(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _VECTOR:
        return value
    word = context.cast(builder, value, kind, types.uint64)
    first = builder.insert_element(_WORDS(ir.Undefined), word, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _pointer(vector: Any, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """To the element of the first argument that the second names."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    position = context.cast(builder, arguments[1], signature.args[1], types.int64)
    return builder.bitcast(builder.gep(data, [position]), vector.as_pointer())


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return getattr(builder, instruction)(
            *(_repeated(context, builder, *each) for each in pairs)
        )

    type_callable(operation)(
        lambda _context: lambda one, other: _VECTOR if _VECTOR in (one, other) else None
    )
    for kinds in ((_VECTOR, _VECTOR), (_VECTOR, types.Integer), (types.Integer, _VECTOR)):
        lower_builtin(operation, *kinds)(emit)


_define(operator.add, "add")
_define(operator.mul, "mul")
_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
_define(operator.rshift, "lshr")


@intrinsic  # type: ignore[untyped-decorator]
def counting_from(_context: Any, first: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.add(_repeated(context, builder, arguments[0], first), _POSITIONS)

    return _VECTOR(first), emit


def _within(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The positions from the second argument up to the third."""
    first, end = (_repeated(context, builder, arguments[at], signature.args[at]) for at in (1, 2))
    left = builder.trunc(builder.sub(end, first), _NARROW)
    return builder.icmp_signed("<", ir.Constant(_NARROW, list(range(WIDTH))), left)


@intrinsic  # type: ignore[untyped-decorator]
def load(_context: Any, array: Any, start: Any, stop: Any) -> Any:
    """Whole numbers that are not negative, with zeros from `stop` on."""

    def emit(*call: Any) -> Any:
        builder, size = call[1], array.dtype.bitwidth
        stored, name = (
            ir.VectorType(ir.IntType(size), WIDTH),
            f"llvm.masked.load.v{WIDTH}i{size}.p0",
        )
        place = _pointer(stored, *call), _UNALIGNED, _within(*call)
        return builder.zext(_call(builder, name, stored, *place, stored(None)), _WORDS)

    return _VECTOR(array, start, stop), emit


@intrinsic  # type: ignore[untyped-decorator]
def store(_context: Any, words: Any, start: Any, stop: Any, vector: Any) -> Any:
    """Into an array of 64-bit words, as far as `stop`."""

    def emit(*call: Any) -> Any:
        context, builder, _, arguments = call
        place = _pointer(_WORDS, *call), _UNALIGNED, _within(*call)
        _call(builder, f"llvm.masked.store.v{WIDTH}i64.p0", ir.VoidType(), arguments[3], *place)
        return context.get_dummy_value()

    return types.void(words, start, stop, vector), emit


@intrinsic  # type: ignore[untyped-decorator]
def above(_context: Any, one: Any, other: Any) -> Any:
    """A number with a bit for each position at which the first is the greater."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        found = builder.icmp_unsigned(">", *(_repeated(context, builder, *each) for each in pairs))
        return builder.zext(builder.bitcast(found, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(one, other), emit


@intrinsic  # type: ignore[untyped-decorator]
def _store_eight(_context: Any, words: Any, start: Any, small: Any, at: Any, plus: Any) -> Any:
    """Eight bytes from `at`, plus a number, as words. A masked store is slow without AVX-512."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrow, wide = (ir.VectorType(ir.IntType(size), 8) for size in (8, 64))
        source = types.void(small, at), arguments[2:]
        values = builder.load(_pointer(narrow, context, builder, *source), align=1)
        added = _repeated(context, builder, arguments[4], plus)
        added = builder.shuffle_vector(added, added, ir.VectorType(ir.IntType(32), 8)(None))
        place = _pointer(wide, context, builder, signature, arguments)
        builder.store(builder.add(builder.zext(values, wide), added), place, align=8)
        return context.get_dummy_value()

    return types.void(words, start, small, at, plus), emit


@inlined
def append_chosen(numbers: Array, count: int, first: int, chosen: int) -> int:
    """Lists `first` plus each set bit's position, and returns the new count. It writes up to 16."""
    for half in (0, 8):
        at = 8 * (chosen >> half & 255)
        _store_eight(numbers, count, _SET_BITS, at, first + half)
        count += count_bits(chosen >> half & 255)
    return count


@intrinsic  # type: ignore[untyped-decorator]
def bit_plane(_context: Any, numbers: Any, start: Any, bit: Any) -> Any:
    """Of 64 numbers of 16 bits, this bit of each, as one word."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        stored = ir.VectorType(ir.IntType(16), 64)
        values = builder.load(_pointer(stored, context, builder, signature, arguments), align=2)
        shift = context.cast(builder, arguments[2], bit, types.uint16)
        first = builder.insert_element(stored(ir.Undefined), shift, ir.IntType(32)(0))
        shifts = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 64)(None))
        plane = builder.trunc(builder.lshr(values, shifts), ir.VectorType(ir.IntType(1), 64))
        return builder.bitcast(plane, ir.IntType(64))

    return types.uint64(numbers, start, bit), emit
