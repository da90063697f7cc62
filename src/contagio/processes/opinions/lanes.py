"""Operations on short rows of an array at once. LLVM fits them to the processor at hand."""

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.types.containers import Tuple
from numba.extending import intrinsic

# The entries of a culture, and the arcs that `matching` looks at.
LANES = 16
ARC_LANES = 32
_WORD = ir.IntType(64)


def _row(context: Any, builder: Any, kind: Any, array: Any, start: Any, lanes: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(kind.dtype), lanes)
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer())


def _cultures(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    starts = (builder.mul(node, _WORD(LANES)) for node in arguments[1:3])
    return [_row(context, builder, signature.args[0], arguments[0], at, LANES) for at in starts]


def _as_word(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), _WORD)


@intrinsic  # type: ignore[untyped-decorator]
def differences(_context: Any, cultures: Any, _node: Any, _other: Any) -> Any:
    """A bit for each entry in which two rows differ."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = _cultures(context, builder, signature, arguments)
        own, theirs = (builder.load(row, align=1) for row in rows)
        return _as_word(builder, builder.icmp_unsigned("!=", own, theirs))

    return types.int64(cultures, types.int64, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def copy_entries(_context: Any, cultures: Any, _node: Any, _other: Any, _entries: Any) -> Any:
    """Give a row the other's value in each entry whose bit is set, without a branch."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = _cultures(context, builder, signature, arguments)
        own, theirs = (builder.load(row, align=1) for row in rows)
        entries = builder.trunc(arguments[3], ir.IntType(LANES))
        flags = builder.bitcast(entries, ir.VectorType(ir.IntType(1), LANES))
        builder.store(builder.select(flags, theirs, own), rows[0], align=1)
        return context.get_dummy_value()

    return types.void(cultures, types.int64, types.int64, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def matching(_context: Any, array: Any, _start: Any, _mask: Any, _value: Any) -> Any:
    """A bit for each of ARC_LANES 32-bit items from `start` whose masked bits equal the value."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row = _row(context, builder, signature.args[0], arguments[0], arguments[1], ARC_LANES)
        items = builder.load(row, align=1)
        zeros = ir.Constant(items.type, None)
        mask, value = (
            builder.shuffle_vector(builder.insert_element(zeros, each, _WORD(0)), zeros, zeros)
            for each in arguments[2:]
        )
        return _as_word(builder, builder.icmp_unsigned("==", builder.and_(items, mask), value))

    return types.int64(array, types.int64, types.int32, types.int32), emit


@intrinsic  # type: ignore[untyped-decorator]
def bit_count(_context: Any, _word: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def deposit(_context: Any, _bit: Any, _word: Any) -> Any:
    """For `bit` = 1 << n, only the set bit of a 32-bit word that has n others below it, if any."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        if "+bmi2" in context.codegen().magic_tuple()[2]:
            kind = ir.FunctionType(_WORD, [_WORD, _WORD])
            pdep = builder.module.declare_intrinsic("llvm.x86.bmi.pdep.64", fnty=kind)
            return builder.call(pdep, arguments)
        rank, word = builder.cttz(arguments[0], ir.IntType(1)(0)), arguments[1]
        # By bisection, the highest bit that has no more than `rank` set bits below it.
        bit = _WORD(1)
        for step in (16, 8, 4, 2, 1):
            higher = builder.shl(bit, _WORD(step))
            below = builder.ctpop(builder.and_(word, builder.sub(higher, _WORD(1))))
            bit = builder.select(builder.icmp_unsigned("<=", below, rank), higher, bit)
        exists = builder.icmp_unsigned("<", rank, builder.ctpop(word))
        return builder.select(exists, bit, _WORD(0))

    return types.int64(types.int64, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def split(_context: Any, _word: Any, _bound: Any) -> Any:
    """From random bits, a number under the bound, and bits that serve for a further draw."""
    result = Tuple([types.int64, types.uint64])

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(each, wide) for each in arguments))
        parts = builder.lshr(product, wide(64)), product
        return context.make_tuple(builder, result, [builder.trunc(p, _WORD) for p in parts])

    return result(types.uint64, types.int64), emit
