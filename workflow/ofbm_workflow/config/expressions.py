"""Compute the arithmetic in config values, such as `2^14`, `0.5 + gap` or `log2(N) - 5`.

Either way of reading a value makes 0.8 − 0.1 the same as 0.7. `parameter` computes in decimals, and so keeps the digits
of a value of any size. `number` rounds to 12 decimals. It is for the exponents and the correlations, whose exact values
decide the seeds.
"""

import ast
import math
import operator
import re
import reprlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any

from ofbm_core.errors import InputError, suggestion

Convert = Callable[[Any], Any]  # turns each number of an expression into the type in which it is computed

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_COMPARISONS: dict[type, Callable[..., bool]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"log2": math.log2, "floor": math.floor, "min": min, "max": max}
_DECIMALS = 12
_CSV_ROUNDING = 5e-6  # a value may be copied from summary.csv, which has six digits
_SURE_DIGITS = 15  # of a float, so that three times a third is 1


def number(value: Any, variables: Mapping[str, Any]) -> float:
    """Return the value, rounded to 12 decimals. So are the swept names in it."""
    result = _compute(value, variables, float, of_names=lambda swept: round(float(swept), _DECIMALS))
    return round(result, _DECIMALS) + 0.0  # adding zero turns -0.0 into 0.0


def parameter(value: Any, variables: Mapping[str, Any]) -> float:
    """Return a number as it was typed, or the value of an expression to 15 significant digits."""
    result = _compute(value, variables, _as_decimal, of_names=_as_decimal)
    with suppress(ValueError):
        return float(value) + 0.0
    if isinstance(_parse(value), ast.Name):  # a swept value, which is as it was typed
        return result + 0.0
    return float(f"{result:.{_SURE_DIGITS}g}") + 0.0


def unrounded(value: Any, variables: Mapping[str, Any]) -> float:
    return _compute(value, variables, float, of_names=float)


def whole(value: Any, variables: Mapping[str, Any]) -> int:
    result = number(value, variables)
    if not result.is_integer():
        raise InputError(f"{value!r} gives {result:g}, but a whole number is needed. floor() rounds down.")
    return int(result)


def matching(wanted: list[Any], values: list[Any]) -> list[Any]:
    """Return the values that a config asks for, or refuse one that is not there."""
    kept = []
    for each in wanted:
        found = find_same(each, values)
        if not found:
            raise InputError(f"No row has the value {each!r}. There are: {', '.join(map(str, values[:20]))}.")
        kept += found
    return kept


def find_same(wanted: Any, values: list[Any]) -> list[Any]:
    """Return the values that a user means. Failing an exact one, 2^14 stands for 16384, and 4-8 for 4–8."""
    exact = [value for value in values if wanted in (value, str(value))]
    return exact or [value for value in values if _is_alike(str(wanted), value)]


def _is_alike(wanted: str, value: Any) -> bool:
    if _spelling(wanted) == _spelling(str(value)):
        return True
    try:
        tolerance = 0 if isinstance(value, int) else _CSV_ROUNDING
        return math.isclose(parameter(wanted, {}), parameter(value, {}), rel_tol=tolerance)
    except InputError:
        return False


def _spelling(text: str) -> str:
    return "_".join(text.casefold().replace("–", "-").split())


def _as_decimal(value: Any) -> Decimal:
    return value if isinstance(value, Decimal) else Decimal(repr(float(value)))


def _compute(value: Any, variables: Mapping[str, Any], convert: Convert, of_names: Convert) -> float:
    def evaluate(node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as constant):
                return convert(constant)
            case ast.Name(id=name) if name in variables:
                return of_names(variables[name])
            case ast.Name(id=name):
                hint = f"{suggestion(name, variables)} " if variables else ""
                raise InputError(f"Unknown name '{name}'. {hint}Define it under `sweep`, with no setting's name.")
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return convert(_OPERATORS[type(op)](evaluate(left), evaluate(right)))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](evaluate(operand))
            case ast.Call(ast.Name(id=name), args, []) if name in _FUNCTIONS:
                return convert(_FUNCTIONS[name](*map(evaluate, args)))
            case ast.IfExp(ast.Compare(left, [op], [right]), then, otherwise) if type(op) in _COMPARISONS:
                sides = [round(float(evaluate(side)), _DECIMALS) for side in (left, right)]
                holds = _COMPARISONS[type(op)](*sides)
                if_false = evaluate(otherwise)  # both are computed, so that a mistake in either is found
                if_true = evaluate(then)
                return if_true if holds else if_false
        raise ValueError

    try:
        result = float(evaluate(_parse(value)) if isinstance(value, str) else value)
        if isinstance(value, bool) or not math.isfinite(result):
            raise ValueError
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, ArithmeticError, RecursionError, MemoryError):
        raise InputError(
            f"{reprlib.repr(value)} does not give a number. "
            f"Use numbers, swept names, + - * / ^, {', '.join(_FUNCTIONS)}, and `a if x == 0 else b`."
        ) from None
    return result


@lru_cache(maxsize=1024)
def _parse(text: str) -> ast.expr:
    without_zeros = re.sub(r"(?<![\w.])0+(?=\d)", "", text.strip())  # 0100 is a hundred
    return ast.parse(without_zeros.replace("^", "**"), mode="eval").body
