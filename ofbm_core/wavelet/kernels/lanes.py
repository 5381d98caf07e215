"""A numba value that holds one number from each of several matrices, so that scalar code runs on them all.

It is an LLVM vector, which the compiler maps onto whatever SIMD registers the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from ofbm_core._types import Floats

from .compiler import has_wide_registers, helper

# Matrices in lockstep. More of them hide more latency, until the values no longer fit the processor's registers.
LANES = 32 if has_wide_registers() else 16
TILE = 8  # doubles in a cache line

intrinsic: Any = extending.intrinsic  # its type hints drop an argument
_DOUBLE = ir.DoubleType()
_INT = ir.IntType(32)
_BITS = ir.IntType(64)
_EXPONENT, _ONE = 0x7FF << 52, 1023 << 52


def empty_rows(rows: int, width: int) -> Floats:
    """Return an array whose rows start on cache lines."""
    raw = np.empty(rows * width + 8)
    skip = (8 - (np.intp(raw.ctypes.data) // 8) % 8) % 8
    return raw[skip : skip + rows * width].reshape(rows, width)


aligned = helper(empty_rows, counted=True)


class Vector(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Vector{width}")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(_DOUBLE, vector.width))


def _address(context: Any, builder: Any, signature: Any, args: Any, width: int) -> Any:
    """Pointer to row args[1] of args[0], a C-contiguous array of rows of `width` doubles."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    row = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(data, [builder.mul(row, row.type(width))])


def loader(width: int, stride: int | None = None) -> Any:
    """Return the function (array, i) that reads `width` doubles from position i · `stride`: by default, from row i."""

    def typer(_: Any, array: Any, row: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            address = _address(context, builder, signature, args, stride or width)
            return builder.load(builder.bitcast(address, ir.VectorType(_DOUBLE, width).as_pointer()), align=8)

        return Vector(width)(array, row), emit

    return intrinsic(typer)


load = loader(LANES)
load_tile_at = loader(TILE, 1)


def _storer(stride: int | None) -> Any:
    def typer(_: Any, array: Any, row: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
            address = _address(context, builder, signature, args, stride or value.width)
            builder.store(args[2], builder.bitcast(address, args[2].type.as_pointer()), align=8)

        return types.none(array, row, value), emit

    return intrinsic(typer)


store = _storer(None)  # to a row
store_at = _storer(1)  # to any position


@intrinsic
def transpose_tile(_: Any, target: Any, first: Any, source: Any, start: Any, stride: Any) -> Any:
    """target.flat[first + k * LANES + i] = source.flat[start + i * stride + k], for i and k below TILE."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def tile(array: int, offset: Any) -> Any:
            data = context.make_array(signature.args[array])(context, builder, args[array]).data
            return builder.bitcast(builder.gep(data, [offset]), ir.VectorType(_DOUBLE, TILE).as_pointer())

        rows = [
            builder.load(tile(2, builder.add(args[3], builder.mul(args[4], _BITS(i)))), align=8) for i in range(TILE)
        ]
        for bit in (1, 2, 4):  # each round swaps one bit of the row's index with that of the column's
            lower = [k & ~bit | (TILE if k & bit else 0) for k in range(TILE)]
            masks = lower, [k | bit for k in lower]
            rows = [
                builder.shuffle_vector(rows[i & ~bit], rows[i | bit], ir.VectorType(_INT, TILE)(masks[bool(i & bit)]))
                for i in range(TILE)
            ]
        for k, row in enumerate(rows):
            builder.store(row, tile(0, builder.add(args[1], _BITS(k * LANES))), align=8)

    return types.none(target, types.int64, source, types.int64, types.int64), emit


def _spread(context: Any, builder: Any, signature: Any, args: Any, width: int) -> list[Any]:
    """Return the arguments as vectors, with scalars repeated in every lane."""
    blank = ir.VectorType(_DOUBLE, width)(ir.Undefined)
    first_lane = ir.VectorType(_INT, width)(None)
    vectors = []
    for value, kind in zip(args, signature.args, strict=True):
        if not isinstance(kind, Vector):
            one = builder.insert_element(blank, context.cast(builder, value, kind, types.float64), _INT(0))
            value = builder.shuffle_vector(one, blank, first_lane)
        vectors.append(value)
    return vectors


def _lanewise(build: Callable[..., Any], kinds: tuple[Any, ...], result: Any = None) -> Any:
    vector = next((kind for kind in kinds if isinstance(kind, Vector)), Vector(LANES))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return build(builder, *_spread(context, builder, signature, args, vector.width))

    return (result or vector)(*kinds), emit


def _call(builder: Any, name: str, *args: Any) -> Any:
    kind = args[0].type
    declaration = ir.FunctionType(kind, [kind] * len(args))
    function = cgutils.get_or_insert_function(builder.module, declaration, f"llvm.{name}.v{kind.count}f64")
    return builder.call(function, args)


def _binary(build: Callable[..., Any], result: Any = None) -> Any:
    return intrinsic(lambda _, a, b: _lanewise(build, (a, b), result))


def _all_at_most(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<=", a, b), ir.IntType(a.type.count))
    return builder.icmp_signed("==", bits, bits.type(-1))


def _if_greater(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), then, otherwise)


def _on_bits(change: Callable[..., Any]) -> Any:
    """Make a function of one positive vector from what `change` does to its bits, given a maker of constants."""

    def build(builder: Any, x: Any) -> Any:
        kind = ir.VectorType(_BITS, x.type.count)
        return builder.bitcast(change(builder, builder.bitcast(x, kind), lambda n: kind([n] * kind.count)), x.type)

    return intrinsic(lambda _, a: _lanewise(build, (a,)))


# x = mantissa(x) · 2^e, with the mantissa in [1, 2); shifted_exponent(x) = e + EXPONENT_SHIFT; halving(x) ≈ 2^(−e/2).
EXPONENT_SHIFT = 2.0**52 + 1023
mantissa = _on_bits(lambda b, x, n: b.or_(b.and_(x, n(2**52 - 1)), n(_ONE)))
shifted_exponent = _on_bits(lambda b, x, n: b.or_(b.lshr(x, n(52)), n(_ONE + (52 << 52))))
halving = _on_bits(lambda b, x, n: b.and_(b.sub(n(_ONE + _ONE // 2), b.lshr(x, n(1))), n(_EXPONENT)))
repeat = intrinsic(lambda _, a: _lanewise(lambda builder, x: x, (a,)))
sqrt = intrinsic(lambda _, a: _lanewise(lambda builder, x: _call(builder, "sqrt", x), (a,)))
absolute = intrinsic(lambda _, a: _lanewise(lambda builder, x: _call(builder, "fabs", x), (a,)))
copysign = _binary(lambda builder, a, b: _call(builder, "copysign", a, b))
maximum = _binary(lambda builder, a, b: _if_greater(builder, a, b, a, b))
minimum = _binary(lambda builder, a, b: _if_greater(builder, b, a, a, b))
all_at_most = _binary(_all_at_most, types.boolean)
if_greater = intrinsic(lambda _, a, b, then, otherwise: _lanewise(_if_greater, (a, b, then, otherwise)))


def _define_operator(instruction: str, *operators: Any) -> None:
    apply = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",)))

    def choose(a, b):  # type: ignore[no-untyped-def]  # numba wants the same signature as the lambda's
        return (lambda a, b: apply(a, b)) if isinstance(a, Vector) or isinstance(b, Vector) else None

    for symbol in operators:
        overload(symbol, jit_options={"forceinline": True})(choose)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv)
