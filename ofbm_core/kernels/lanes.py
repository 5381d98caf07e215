"""A numba value that holds one number from each of several matrices, so that scalar code runs on all of them.

It is an LLVM vector, which the compiler maps onto whatever SIMD registers the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

LANES = 32  # matrices in lockstep: enough independent work to hide the latency of a division
TILE = 8  # matrix entries summed at once: one cache line

intrinsic: Any = extending.intrinsic  # its type hints drop an argument
_DOUBLE, _INT = ir.DoubleType(), ir.IntType(32)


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


def _loader(width: int) -> Any:
    def typer(_: Any, array: Any, row: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            address = _address(context, builder, signature, args, width)
            return builder.load(builder.bitcast(address, ir.VectorType(_DOUBLE, width).as_pointer()), align=8)

        return Vector(width)(array, row), emit

    return intrinsic(typer)


load = _loader(LANES)
load_tile = _loader(TILE)


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args, value.width)
        builder.store(args[2], builder.bitcast(address, args[2].type.as_pointer()), align=8)

    return types.none(array, row, value), emit


@intrinsic
def store_column(_: Any, array: Any, row: Any, lane: Any, value: Any) -> Any:
    """array[row : row + width, lane] = value"""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.gep(_address(context, builder, signature, args, LANES), [args[2]])
        for k in range(value.width):
            builder.store(builder.extract_element(args[3], _INT(k)), builder.gep(address, [_INT(k * LANES)]))

    return types.none(array, row, types.intp, value), emit


def _spread(context: Any, builder: Any, signature: Any, args: Any, width: int) -> list[Any]:
    """The arguments as vectors, with scalars repeated in every lane."""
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
