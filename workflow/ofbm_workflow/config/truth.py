"""Resolve `truth`: the true values against which estimators are scored."""

from typing import Any

import numpy as np

from ofbm_core.errors import InputError, check_count
from ofbm_core.limits import MAX_COMPONENTS

from .expressions import parameter
from .point import Point, Variables

Truth = tuple[tuple[str, Any], ...]  # names in order, each with a number, a tuple of numbers, or a matrix as its rows
_READABLE_SETTINGS = ("correlation", "asymmetry", "noise")
_STORED_NAMES = ("failure", "standard_error", "n_singular")  # an estimator's other values are stored under these


def resolve(form: dict[str, Any] | None, at: Point) -> Truth:
    """Compute each value. An expression may use the swept names, and the settings that are one number."""
    settings = {name: at.values[name] for name in _READABLE_SETTINGS if isinstance(at.values[name], float)}
    variables = Variables(settings | dict(at.variables), at.variables.used)
    truth: dict[str, Any] = {}
    for name, given in sorted((form or {}).items()):
        if not name.isidentifier() or name in _STORED_NAMES:
            raise InputError(f"'{name}' cannot name a parameter. Use another plain word, such as rho.")
        if name == "hurst" and not isinstance(given, list):
            given = [given]
        truth[name] = _compute(given, variables)
        row_lengths = {np.shape(row) for row in truth[name]} if isinstance(given, list) else set()
        if len(row_lengths) > 1:
            raise InputError(f"The rows of '{name}' differ in length. Give each as many numbers.")
    if "hurst" in truth:
        if np.ndim(truth["hurst"]) > 1:
            raise InputError("`hurst` is a matrix. Give one exponent for each source.")
        _check_exponents(len(truth["hurst"]), at)
        at.variables["M"] = len(truth["hurst"])
    return tuple(truth.items())


def _compute(given: Any, variables: Variables) -> Any:
    if isinstance(given, list):
        return tuple(_compute(item, variables) for item in given)
    return parameter(given, variables)


def _check_exponents(count: int, at: Point) -> None:
    check_count("The number of exponents", count, 1, MAX_COMPONENTS)
    if not at.values["model"] or at.values["draw"]:
        raise InputError("`hurst` stands here only for a `model` whose exponents are fixed. Remove it from `truth`.")
    if at.m and count != at.m:
        raise InputError(f"Give one true exponent for each of the {at.m} sources, not {count}.")
