"""Resolve the short forms that describe a process: its exponents, correlation, asymmetry, mixing and variances."""

from itertools import compress
from typing import Any

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.errors import InputError, check_choice, check_count
from ofbm_core.limits import MAX_COMPONENTS
from ofbm_core.process import model

from .forms import Correlations, Exponents, MatrixFile, Mixing
from .point import Point

Matrix = tuple[tuple[float, ...], ...]
EXPONENTS = "a list of exponents, {values, sizes}, {from, to, count}, {values, draw, probabilities} or {uniform, draw}"
CORRELATION = "a number, a matrix as a list of rows, {toeplitz}, {within, between} or {file}"
ASYMMETRY = "a number, an antisymmetric matrix as a list of rows, or {file}"
MIXING = "identity, orthogonal, near_diagonal, gaussian, a matrix as a list of rows, {condition} or {file}"
_ROUNDING = 1e-9  # of a sum of probabilities
_LONGEST_DIAGONAL, _LARGEST_SPELT_OUT = 8, 3  # rows of a matrix whose label gives its entries
_WORST_CONDITION = 1e6  # a spectrum's is its square, and is singular from 1e14 on


def exponents(form: list[Any] | Exponents | None, at: Point) -> tuple[float, ...]:
    if form is None:
        return ()
    numbers = [at.number(value) for value in (form if isinstance(form, list) else _expand_exponents(form, at))]
    outside = [value for value in numbers if not 0 < value < 1]
    if outside:
        raise InputError(
            f"Each Hurst exponent must lie strictly between 0 and 1, and {outside[0]:g} does not. "
            "A model of your own can declare others, as in truth: {hurst: [1.3]}."
        )
    hurst = tuple(model.checked_hurst(numbers).tolist())
    at.variables["M"] = at.values["draw"] or len(hurst)
    return hurst


def _expand_exponents(form: Exponents, at: Point) -> list[Any]:
    """Return the values of a short form. One that draws them also sets the settings of the draw."""
    keys = form.given()
    if keys == {"from", "to", "count"}:
        return np.linspace(at.number(form.start), at.number(form.to), _count("count", form.count, at)).tolist()
    if keys in ({"values", "draw"}, {"uniform", "draw"}):
        at.values["draw"] = _count("draw", form.draw, at)
        at.values["uniform"] = bool(form.uniform)
        return form.values or sorted(map(at.number, form.uniform))
    if keys == {"values", "draw", "probabilities"}:
        shares = [at.number(share) for share in form.probabilities]
        if len(shares) != len(form.values) or min(shares) < 0 or abs(sum(shares) - 1) > _ROUNDING:
            raise InputError(f"Give a probability for each of the {len(form.values)} values. They must add up to 1.")
        positive = tuple(share for share in shares if share)
        at.values["draw"] = _count("draw", form.draw, at)
        at.values["probabilities"] = positive if len(set(positive)) > 1 else ()
        return list(compress(form.values, shares))
    if keys != {"values", "sizes"}:
        raise InputError(f"Expected {EXPONENTS}, but found {{{', '.join(sorted(keys))}}}.")
    if len(form.values) != len(form.sizes):
        raise InputError(f"There are {len(form.values)} values but {len(form.sizes)} sizes. Give one size each.")
    values = []
    for value, size in zip(form.values, form.sizes, strict=True):
        values += [value] * _count("A group's size", size, at)
    return values


def correlation(form: Any, at: Point) -> float | Matrix:
    value: Any
    if isinstance(form, Correlations):
        value, at.labels["correlation"] = _expand_correlations(form, at)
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
    return _as_tuples(matrix) if len(distinct) > 1 else max(distinct, default=0.0)


def sensors(value: Any, at: Point) -> int:
    """Return the number of sensors, where 0 stands for as many as there are sources."""
    count = at.m if value is None else check_count("sensors", at.whole(value), at.m, MAX_COMPONENTS)
    return count if count > at.m else 0


def _checked_mixing(rows: Any, at: Point) -> Floats:
    """Check a mixing matrix. One with more rows than sources sets the number of sensors."""
    if len(rows) <= at.m and not at.values["sensors"]:
        return model.checked_mixing(rows, at.m)
    count = at.values["sensors"] or sensors(len(rows), at)
    at.values["sensors"] = count
    if len(rows) != count or any(len(row) != at.m for row in rows):
        raise InputError(
            f"The mixing matrix needs a row for each of {count} sensors, and a column for each of {at.m} sources."
        )
    matrix = np.array(rows, float)
    if not np.isfinite(matrix).all() or np.linalg.matrix_rank(matrix) < at.m:
        raise InputError("The mixing matrix is singular. Give one whose columns are finite and linearly independent.")
    return matrix


def mixing(form: Any, at: Point) -> str | Matrix | dict[str, Any]:
    """Return a kind, a matrix, or a mapping. A mapping gets the same sources as the identity does."""
    if isinstance(form, str):
        check_choice("kind of mixing", form, model.MIXING_KINDS)
        return form
    if not isinstance(form, Mixing):
        matrix = _checked_mixing(form, at)
        return "identity" if np.array_equal(matrix, np.eye(at.m)) else _as_tuples(matrix)
    if form.given() == {"file"}:
        at.labels["mixing"] = form.file
        return {"matrix": _as_tuples(_checked_mixing(at.files.matrix(form.file), at))}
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
    is_random = kind != "identity" if isinstance(kind, str) else "condition" in kind
    if is_random:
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
    """Return a matrix's entries if they are few, and otherwise what sets it apart."""
    array = np.array(matrix)
    n_rows, n_columns = array.shape
    if n_rows == n_columns <= _LONGEST_DIAGONAL and np.array_equal(array, np.diag(array.diagonal())):
        return f"diag({', '.join(map('{:g}'.format, array.diagonal()))})"
    if n_rows <= _LARGEST_SPELT_OUT:
        rows = [" ".join(map("{:.3g}".format, row)) for row in matrix]
        return f"[{'; '.join(rows)}]"
    return f"{n_rows} × {n_columns}, condition {np.linalg.cond(array):.3g}"


def _expand_correlations(form: Correlations, at: Point) -> tuple[Floats, str]:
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


def _as_tuples(array: Floats) -> Matrix:
    return tuple(map(tuple, array.tolist()))
