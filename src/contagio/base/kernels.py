"""Decorators that compile functions with Numba, and the processor hints that kernels use."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from contagio.base.compilers import EventCompiler, dispatcher_of
from contagio.base.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])
# Widens an integer inside a kernel, where `int` would keep its size and sign.
int64 = cast(Callable[[Any], int], np.int64)


def _compile_cached(function: F, **options: Any) -> F:
    dispatcher = dispatcher_of(function, nogil=True, **options)
    dispatcher._cache = KernelCache(function)
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """Compile once, keep on disk, and run without the interpreter lock."""
    return _compile_cached(function)


def tight_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so pays for no reference counts on its arrays."""
    return _compile_cached(function, _nrt=False)


def event_kernel(function: F) -> F:
    """A tight kernel whose inner loops turn so few times that unrolling them would slow it."""
    return _compile_cached(function, _nrt=False, pipeline_class=EventCompiler)


def _compile_callee(function: F, **options: Any) -> F:
    return cast(F, dispatcher_of(function, _nrt=False, no_cpython_wrapper=True, **options))


def inlined(function: F) -> F:
    """A part of a kernel, merged into its callers. It allocates nothing; Python cannot call it."""
    return _compile_callee(function, forceinline=True)


def outlined(function: F) -> F:
    """Like `inlined`, for a part that is long or seldom run."""
    return _compile_callee(function, forceinline=False)


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_context: Any, array: Any, index: Any) -> Any:
    """Start loading array[index] into the cache. An index out of bounds is harmless."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        position = context.cast(builder, arguments[1], signature.args[1], types.int64)
        address = builder.bitcast(builder.gep(data, [position]), cgutils.voidptr_t)
        int32 = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(hint, [address, int32(0), int32(3), int32(1)])
        return context.get_dummy_value()

    return types.void(array, index), emit


@intrinsic  # type: ignore[untyped-decorator]
def copy_record(_context: Any, record: Any, to: Any) -> Any:
    """An assignment would copy it byte by byte."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        size = context.get_constant(types.intp, record.size)
        cgutils.raw_memmove(builder, arguments[1], arguments[0], size, 1)
        return context.get_dummy_value()

    return (types.void(record, to), emit) if record == to else None


@intrinsic  # type: ignore[untyped-decorator]
def lowest_bit(_context: Any, word: Any) -> Any:
    """The position of the lowest set bit of a 64-bit word that is not zero."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(word), emit


@intrinsic  # type: ignore[untyped-decorator]
def count_bits(_context: Any, word: Any) -> Any:
    """The number of set bits in a 64-bit word."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(word), emit


@intrinsic  # type: ignore[untyped-decorator]
def seldom(_context: Any) -> Any:
    """Keep the calling function out of line, so that it takes no registers from the usual path."""

    def emit(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        builder.function.attributes.add("noinline")
        builder.function.attributes.add("cold")
        return context.get_dummy_value()

    return types.void(), emit
