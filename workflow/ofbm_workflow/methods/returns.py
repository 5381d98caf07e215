"""Check what a method returned, and turn it into the numbers that are stored."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ofbm_core import HurstFit, NumericalError
from ofbm_core._types import Floats

from .kinds import Method

Values = dict[str, Any]  # numbers, truth values and flat arrays of them, by name, or only a `failure`


class WrongReturnError(Exception):
    """The message says what the function should have returned."""

    def __init__(self, wanted: str, returned: Any = None) -> None:
        super().__init__(wanted)
        self.returned = returned


def stored_values(method: Method, result: Any, truth: Mapping[str, Any]) -> Values:
    """Check what a function returned, and return it as it is stored. `truth` gives each parameter's shape."""
    try:
        return _stored_values(method, result, truth)
    except WrongReturnError as error:
        raise WrongReturnError(str(error), result) from None


def error_name(parameter: str) -> str:
    """Return the name under which a parameter's standard error is stored."""
    return "standard_error" if parameter == "hurst" else f"{parameter}.standard_error"


def _stored_values(method: Method, result: Any, truth: Mapping[str, Any]) -> Values:
    if method.kind == "estimator":
        fields = _parameters(result, truth) if isinstance(result, Mapping) else _exponents(result, truth)
    elif method.kind == "test":
        fields = _test(result)
    elif method.kind == "statistic":
        fields = _named(result if isinstance(result, Mapping) else {"mean": result})
    else:
        fields = {"labels": _labels(result, len(truth["hurst"]))} if method.called_per_alpha else result
    kinds = "biuf" if method.kind == "statistic" else "iuf"
    values = {name: _numbers(value, f"numbers for '{name}'", kinds) for name, value in fields.items()}
    not_finite = [name for name, array in values.items() if not np.isfinite(array).all()]
    if not_finite and method.kind == "estimator" and all(name.endswith("standard_error") for name in not_finite):
        raise NumericalError("A standard error was not finite.")
    if not_finite:
        raise WrongReturnError("finite numbers") if method.plugin else NumericalError("The result was not finite.")
    if method.kind == "test" and not 0 <= values["pvalue"] <= 1:
        raise WrongReturnError("a p-value, from 0 to 1")
    for name in values:
        if np.asarray(fields[name]).dtype == bool:  # its mean is a share, which has another interval
            values[name] = values[name].astype(bool)
    return {name: array.ravel() if array.ndim else array.item() for name, array in values.items()}


def one_number(result: Any) -> float:
    wanted = "one finite number"
    number = _numbers(result, wanted, "biuf")
    if number.ndim or not np.isfinite(number):
        raise WrongReturnError(wanted, result)
    return float(number)


def checked_path(result: Any, n: int, m: int) -> Floats:
    """Return a model's path. With m = 0 it may have any number of channels, and one channel may be a flat array."""
    wanted = f"a path of finite numbers, shaped ({n}, {m or 'channels'})"
    path = _numbers(result, wanted)
    if path.ndim == 1:
        path = path[:, None]
    if path.shape != (n, m or path.size // n) or not np.isfinite(path).all():
        raise WrongReturnError(wanted, result)
    return path


def _test(result: Any) -> Mapping[str, Any]:
    if hasattr(result, "pvalue"):  # a result of SciPy's, or of ofbm_core's
        result = {name: getattr(result, name) for name in ("statistic", "pvalue") if hasattr(result, name)}
    fields = result if isinstance(result, Mapping) else {"pvalue": result}
    if _numbers(fields.get("pvalue"), "one p-value").ndim:
        raise WrongReturnError("one p-value")
    return _named(fields)


def _named(fields: Mapping[str, Any]) -> Mapping[str, Any]:
    if not fields or not all(isinstance(name, str) and name.isidentifier() and name != "failure" for name in fields):
        raise WrongReturnError("a mapping whose keys are plain words other than 'failure'")
    return fields


def _exponents(result: Any, truth: Mapping[str, Any]) -> Mapping[str, Any]:
    if "hurst" not in truth:
        raise WrongReturnError("a dict of parameters that `truth` names, since the scenario has no exponents")
    counts = {}
    if isinstance(result, HurstFit):
        counts["n_singular"] = result.n_singular
        result = result.hurst if result.standard_error is None else (result.hurst, result.standard_error)
    m = len(truth["hurst"])
    wanted = f"{m} exponents, or a pair of those and their {m} standard errors"
    return _estimate("hurst", result, (m,), wanted) | counts


def _parameters(result: Mapping[str, Any], truth: Mapping[str, Any]) -> Mapping[str, Any]:
    if not result or not set(result) <= set(truth):
        raise WrongReturnError(f"parameters that the setting `truth` names, which are: {', '.join(truth) or 'none'}")
    fields: dict[str, Floats] = {}
    for name, estimate in result.items():
        sizes = " × ".join(map(str, np.shape(truth[name])))
        amount = "one number" if np.size(truth[name]) == 1 else f"{sizes} numbers"
        wanted = f"{amount} for '{name}', as in `truth`, or a pair (value, standard error)"
        fields |= _estimate(name, estimate, np.shape(truth[name]), wanted)
    return fields


def _estimate(name: str, result: Any, shape: tuple[int, ...], wanted: str) -> dict[str, Floats]:
    """Return a parameter's fields, from a value of this shape or from a pair of a value and its standard error."""
    array = _numbers(result, wanted)
    shapes = {shape} if math.prod(shape) > 1 else {(), (1,)}  # one number may come bare, or in a list
    if array.shape in shapes:
        return {name: array.reshape(shape)}
    if array.shape[:1] != (2,) or array.shape[1:] not in shapes or (array[1] < 0).any():
        raise WrongReturnError(wanted)
    is_clear = isinstance(result, tuple) and not isinstance(result[0], tuple)
    if array.shape == (2, 2) and not is_clear:  # it could as well be a pair for each of the two components
        raise WrongReturnError(f"{wanted}. Write that pair as a tuple of two lists, ([a, b], [error_a, error_b])")
    value, error = array
    return {name: value.reshape(shape), error_name(name): error.reshape(shape)}


def _labels(result: Any, m: int) -> Any:
    wanted = f"{m} labels, each a whole number"
    array = _numbers(getattr(result, "labels", result), wanted, "biuf")
    if array.shape != (m,) or (array != np.round(array)).any():
        raise WrongReturnError(wanted)
    return np.unique(array, return_inverse=True)[1]


def _numbers(value: Any, wanted: str, kinds: str = "iuf") -> Floats:
    """True and False are not numbers here: a test that returns its decision would pass for one with p = 0 or 1."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        raise WrongReturnError(wanted, value) from None
    if array.dtype.kind not in kinds or not array.size:
        raise WrongReturnError(wanted, value)
    return array.astype(float)
