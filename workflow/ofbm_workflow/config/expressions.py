"""Arithmetic in config values, such as `2^14`, `0.5 + gap` or `log2(N) - 5`."""

import ast
import math
import operator
import re
import reprlib
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from ofbm_core.errors import InputError, suggestion

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"log2": math.log2, "floor": math.floor, "min": min, "max": max}


def number(value: Any, variables: Mapping[str, Any]) -> float:
    """The value, rounded so that 0.8 − 0.1 and 0.7 are the same setting."""
    return round(unrounded(value, variables), 12) + 0.0  # adding zero turns -0.0 into 0.0


def unrounded(value: Any, variables: Mapping[str, Any]) -> float:
    try:
        result = float(_evaluate(_parsed(value), variables) if isinstance(value, str) else value)
        if isinstance(value, bool) or not math.isfinite(result):
            raise ValueError
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, ArithmeticError, RecursionError, MemoryError):
        raise InputError(
            f"{reprlib.repr(value)} does not give a number. "
            f"Use numbers, swept names, + - * / ^, and {', '.join(_FUNCTIONS)}."
        ) from None
    return result


def whole(value: Any, variables: Mapping[str, Any]) -> int:
    result = number(value, variables)
    if not result.is_integer():
        raise InputError(f"{value!r} gives {result:g}, but a whole number is needed. floor() rounds down.")
    return int(result)


def matching(wanted: list[Any], values: list[Any]) -> list[Any]:
    """The values that a config asks for. It may write a number as 2^14, and octaves as 4-8."""

    def forms(value: Any) -> set[Any]:
        try:
            return {str(value).replace("–", "-"), number(value, {})}
        except InputError:
            return {str(value).replace("–", "-")}

    kept = []
    for each in wanted:
        found = [v for v in values if (v.replace("–", "-") if isinstance(v, str) else round(v, 12)) in forms(each)]
        if not found:
            raise InputError(f"No row has the value {each!r}. There are: {', '.join(map(str, values[:20]))}.")
        kept += found
    return kept


@lru_cache(maxsize=1024)
def _parsed(text: str) -> ast.expr:
    decimal = re.sub(r"(?<![\w.])0+(?=\d)", "", text.strip())  # 0100 is a hundred
    return ast.parse(decimal.replace("^", "**"), mode="eval").body


def _evaluate(node: ast.expr, variables: Mapping[str, Any]) -> float:
    match node:
        case ast.Constant(value=int() | float() as constant):
            return float(constant)
        case ast.Name(id=name) if name in variables:
            return float(variables[name])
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
