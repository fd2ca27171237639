"""Two processor instructions for kernels, which numba has no public name for."""

from typing import Any

import numba.extending
from llvmlite import ir
from numba import types

intrinsic: Any = numba.extending.intrinsic  # its own type keeps the argument that callers leave out


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """prefetch(a, i) starts to fetch a.flat[i] from memory, and does not wait for it."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # to read, to keep, as data
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in (address, *flags)])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, *flags])

    return types.none(array, types.uint64), emit


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """lowest_bit(w) is the place of the lowest set bit, for w ≠ 0."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.uint64(types.uint64), emit
