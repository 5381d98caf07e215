"""Arithmetic in config values, such as `2^14`, `0.5 + gap` or `log2(N) - 5`."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from ofbm_core.errors import InputError, suggestion

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"log2": math.log2, "floor": math.floor, "min": min, "max": max}


def number(value: Any, variables: Mapping[str, float]) -> float:
    """The value, rounded so that 0.8 − 0.1 and 0.7 are the same setting."""
    try:
        if isinstance(value, str):
            value = _evaluate(ast.parse(value.strip().replace("^", "**"), mode="eval").body, variables)
        if not math.isfinite(value):
            raise OverflowError
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, ArithmeticError, RecursionError):
        raise InputError(
            f"{value!r} does not give a number. Use numbers, swept names, + - * / ^, and {', '.join(_FUNCTIONS)}."
        ) from None
    return round(float(value), 12) + 0.0  # adding zero turns -0.0 into 0.0


def whole(value: Any, variables: Mapping[str, float]) -> int:
    result = number(value, variables)
    if not result.is_integer():
        raise InputError(f"{value!r} gives {result:g}, but a whole number is needed. floor() rounds down.")
    return int(result)


def _evaluate(node: ast.expr, variables: Mapping[str, float]) -> float:
    match node:
        case ast.Constant(value=int() | float() as constant):
            return float(constant)
        case ast.Name(id=name) if name in variables:
            return variables[name]
        case ast.Name(id=name):
            hint = suggestion(name, variables) if variables else "Define it under `sweep`."
            raise InputError(f"Unknown name '{name}'. {hint}")
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_evaluate(left, variables), _evaluate(right, variables))
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_evaluate(operand, variables))
        case ast.Call(ast.Name(id=name), args, []) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*(_evaluate(arg, variables) for arg in args))
    raise ValueError
