"""Resolve the short forms that describe a process: its exponents, correlation, asymmetry, mixing and variances."""

from typing import Any

import numpy as np

from ofbm_core import model
from ofbm_core._types import Floats
from ofbm_core.errors import InputError, check_choice, check_count
from ofbm_core.limits import MAX_COMPONENTS

from .forms import Correlations, Exponents, MatrixFile, Mixing
from .point import Point

Matrix = tuple[tuple[float, ...], ...]
EXPONENTS = "a list of exponents, {values, sizes}, {from, to, count}, {values, draw, probabilities} or {uniform, draw}"
CORRELATION = "a number, a matrix as a list of rows, {toeplitz}, {within, between} or {file}"
ASYMMETRY = "a number, an antisymmetric matrix as a list of rows, or {file}"
MIXING = "identity, orthogonal, near_diagonal, gaussian, a matrix as a list of rows, {condition} or {file}"
_WORST_CONDITION = 1e6  # a spectrum's is its square, and is singular from 1e14 on


def exponents(form: list[Any] | Exponents | None, at: Point) -> tuple[float, ...]:
    if form is None:
        return ()
    if isinstance(form, list):
        values = form
    elif (keys := form.given()) == {"from", "to", "count"}:
        values = np.linspace(at.number(form.start), at.number(form.to), _count("count", form.count, at)).tolist()
    elif keys in ({"values", "draw"}, {"uniform", "draw"}):
        values = form.values or sorted(map(at.number, form.uniform))
        at.values |= {"draw": _count("draw", form.draw, at), "uniform": bool(form.uniform)}
    elif keys == {"values", "draw", "probabilities"}:
        shares = [at.number(share) for share in form.probabilities]
        if len(shares) != len(form.values) or min(shares) < 0 or abs(sum(shares) - 1) > 1e-9:
            raise InputError(f"Give a probability for each of the {len(form.values)} values. They must add up to 1.")
        values = [value for value, share in zip(form.values, shares, strict=True) if share]
        shares = [share for share in shares if share]
        at.values |= {
            "draw": _count("draw", form.draw, at),
            "probabilities": tuple(shares) if len(set(shares)) > 1 else (),
        }
    elif keys != {"values", "sizes"}:
        raise InputError(f"Expected {EXPONENTS}, but found {{{', '.join(sorted(keys))}}}.")
    elif len(form.values) != len(form.sizes):
        raise InputError(f"There are {len(form.values)} values but {len(form.sizes)} sizes. Give one size each.")
    else:
        pairs = zip(form.values, form.sizes, strict=True)
        values = [value for value, size in pairs for _ in range(_count("A group's size", size, at))]
    numbers = [at.number(value) for value in values]
    outside = [value for value in numbers if not 0 < value < 1]
    if outside:
        raise InputError(
            f"Each Hurst exponent must lie strictly between 0 and 1, and {outside[0]:g} does not. "
            "A model of your own can declare others, as in truth: {hurst: [1.3]}."
        )
    hurst = tuple(model.checked_hurst(numbers).tolist())
    at.variables["M"] = at.values["draw"] or len(hurst)
    return hurst


def correlation(form: Any, at: Point) -> float | Matrix:
    value: Any
    if isinstance(form, Correlations):
        value, at.labels["correlation"] = _patterned(form, at)
    else:
        value = form if isinstance(form, list) else at.number(form)
    if isinstance(value, float) and not value:
        return 0.0
    for hurst in _extreme_exponents(at):
        matrix = model.checked_correlation(value, hurst)
    return _one_spelling(matrix, matrix[~np.eye(at.m, dtype=bool)])


def asymmetry(form: Any, at: Point) -> float | Matrix:
    value: Any
    if isinstance(form, MatrixFile):
        value = at.files.matrix(form.file)
        at.labels["asymmetry"] = form.file
    else:
        value = form if isinstance(form, list) else at.number(form)
    if isinstance(value, float) and not value:
        return 0.0
    if at.m == 1:
        raise InputError("An asymmetry lies between two sources, and there is only one. Remove it.")
    correlations = np.where(np.eye(at.m, dtype=bool), 1.0, at.values["correlation"])
    for hurst in _extreme_exponents(at):
        matrix = model.checked_asymmetry(value, hurst, correlations)
    return _one_spelling(matrix, matrix[np.triu_indices(at.m, 1)])


def _extreme_exponents(at: Point) -> list[Floats]:
    """Return the exponents. If they are drawn, return every split between the two extreme values."""
    hurst, draw = at.values["hurst"], at.values["draw"]
    if not draw:
        return [np.array(hurst)]
    return [np.repeat([min(hurst), max(hurst)], [n_low, draw - n_low]) for n_low in range(draw)]


def _one_spelling(matrix: Floats, free_entries: Floats) -> float | Matrix:
    """Return the one number that stands for the matrix, if there is one."""
    distinct = set(free_entries.tolist())
    return _frozen(matrix) if len(distinct) > 1 else max(distinct, default=0.0)


def sensors(value: Any, at: Point) -> int:
    """0 stands for as many as there are sources."""
    count = at.m if value is None else check_count("sensors", at.whole(value), at.m, MAX_COMPONENTS)
    return count if count > at.m else 0


def _checked_mixing(rows: Any, at: Point) -> Floats:
    """A matrix with more rows than sources sets the number of sensors."""
    if len(rows) <= at.m and not at.values["sensors"]:
        return model.checked_mixing(rows, at.m)
    count = at.values["sensors"] = at.values["sensors"] or sensors(len(rows), at)
    if len(rows) != count or any(len(row) != at.m for row in rows):
        raise InputError(
            f"The mixing matrix needs a row for each of {count} sensors, and a column for each of {at.m} sources."
        )
    if not np.isfinite(matrix := np.array(rows, float)).all() or np.linalg.matrix_rank(matrix) < at.m:
        raise InputError("The mixing matrix is singular. Give one whose columns are finite and linearly independent.")
    return matrix


def mixing(form: Any, at: Point) -> str | Matrix | dict[str, Any]:
    """A mapping stands for a mixing that leaves the sources as they are under the identity."""
    if isinstance(form, str):
        check_choice("kind of mixing", form, model.MIXING_KINDS)
        return form
    if not isinstance(form, Mixing):
        matrix = _checked_mixing(form, at)
        return "identity" if np.array_equal(matrix, np.eye(at.m)) else _frozen(matrix)
    if form.given() == {"file"}:
        at.labels["mixing"] = form.file
        return {"matrix": _frozen(_checked_mixing(at.files.matrix(form.file), at))}
    if form.given() != {"condition"}:
        raise InputError(f"Expected {MIXING}.")
    condition = at.number(form.condition)
    most = _WORST_CONDITION if at.m > 1 else 1
    if not 1 <= condition <= most:
        raise InputError(f"The condition number must lie from 1 to {most:g}, not {condition:g}.")
    at.labels["mixing"] = f"condition {condition:g}"
    return {"condition": condition}


def mixing_draw(value: int | str, at: Point) -> int | str:
    kind = at.values["mixing"]
    if kind != "identity" if isinstance(kind, str) else "condition" in kind:
        return value
    at.ignored.add("mixing_draw")
    return 0


def variances(form: list[Any] | None, at: Point) -> tuple[float, ...]:
    values = tuple(map(at.parameter, form or ()))
    if values and (len(values) != at.m or min(values) <= 0):
        raise InputError(f"Give one positive variance for each of the {at.m} sources.")
    at.labels["variances"] = ", ".join(f"{value:g}" for value in values) or "equal"
    return () if set(values) == {1} else values


def matrix_label(matrix: Matrix) -> str:
    """Its entries if they are few, and otherwise what sets it apart."""
    array = np.array(matrix)
    if len(array) == len(array.T) <= 8 and np.array_equal(array, np.diag(np.diag(array))):
        return f"diag({', '.join(f'{x:g}' for x in np.diag(array))})"
    if len(array) <= 3:
        return "[" + "; ".join(" ".join(f"{x:.3g}" for x in row) for row in matrix) + "]"
    return f"{len(array)} × {len(array.T)}, condition {np.linalg.cond(array):.3g}"


def _patterned(form: Correlations, at: Point) -> tuple[Floats, str]:
    keys = form.given()
    index = np.arange(at.m)
    if keys == {"file"}:
        return at.files.matrix(form.file), form.file
    if keys == {"toeplitz"}:
        rho = at.number(form.toeplitz)
        return rho ** np.abs(index[:, None] - index), f"toeplitz {rho:g}"
    if keys - {"sizes", "between"} != {"within"}:
        raise InputError(f"Expected {CORRELATION}, but found {{{', '.join(sorted(keys))}}}.")
    sizes = [_count("A block's size", size, at) for size in form.sizes]
    if (sizes or at.values["draw"]) and sum(sizes) != at.m:
        raise InputError(f"Give the blocks' `sizes`, which must add up to the {at.m} sources.")
    block = np.repeat(range(len(sizes)), sizes) if sizes else np.array(at.values["hurst"])
    within = at.number(form.within)
    between = at.number(form.between)
    matrix = np.where(index[:, None] == index, 1.0, np.where(block[:, None] == block, within, between))
    return matrix, f"within {within:g}, between {between:g}"


def _count(name: str, value: Any, at: Point) -> int:
    return check_count(name, at.whole(value), 1, MAX_COMPONENTS)


def _frozen(array: Floats) -> Matrix:
    return tuple(map(tuple, array.tolist()))
