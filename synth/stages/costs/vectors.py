"""Instructions that Numba does not emit by itself: short vector loops, and prefetches."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 16


def _weighted_distance(_: Any, a: Any, a_start: Any, b: Any, weights: Any, start: Any) -> Any:
    """The sum of weights * (a - b) ** 2 over LANES elements of contiguous float32 arrays, from
    the flat index `a_start` in a, and `start` in the other two. Nothing is bounds-checked."""
    if any(array.dtype != types.float32 or array.layout != "C" for array in (a, b, weights)):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, fast = ir.VectorType(ir.FloatType(), LANES), ("reassoc", "contract")

        def load(array: int, index: int) -> Any:
            data = context.make_array(signature.args[array])(context, builder, values[array]).data
            address = builder.bitcast(builder.gep(data, [values[index]]), vector.as_pointer())
            return builder.load(address, align=4)

        miss = builder.fsub(load(0, 1), load(2, 4))
        terms = builder.fmul(builder.fmul(miss, miss), load(3, 4))
        kind = ir.FunctionType(ir.FloatType(), [ir.FloatType(), vector])
        add = cgutils.get_or_insert_function(
            builder.module, kind, f"llvm.vector.reduce.fadd.v{LANES}f32"
        )
        return builder.call(add, [ir.FloatType()(0), terms], fastmath=fast)

    return types.float32(a, types.intp, b, weights, types.intp), generate


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading the cache line at a flat index of a contiguous array. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        call = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        to_read, keep_near, is_data = map(cgutils.int32_t, (0, 3, 1))
        builder.call(call, [address, to_read, keep_near, is_data])

    return types.void(array, types.intp), generate


weighted_distance: Any = intrinsic(_weighted_distance)
prefetch: Any = intrinsic(_prefetch)
