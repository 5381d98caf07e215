"""Check what a method returned, and turn it into the numbers that are stored."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ofbm_core import HurstFit, NumericalError
from ofbm_core._types import Floats

from .seam import Method

Values = dict[str, Any]  # numbers, truth values and flat arrays of them, by name, or only a `failure`


class WrongReturnError(Exception):
    """The message says what the function should have returned."""

    def __init__(self, wanted: str, returned: Any = None) -> None:
        super().__init__(wanted)
        self.returned = returned


def stored_values(method: Method, result: Any, m: int) -> Values:
    try:
        return _stored_values(method, result, m)
    except WrongReturnError as error:
        raise WrongReturnError(str(error), result) from None


def _stored_values(method: Method, result: Any, m: int) -> Values:
    if method.kind == "estimator":
        fields = _estimates(result, m)
    elif method.kind == "test":
        fields = _test(result)
    elif method.kind == "statistic":
        fields = _named(result if isinstance(result, Mapping) else {"mean": result})
    else:
        fields = {"labels": _labels(result, m)} if method.called_per_alpha else result
    kinds = "biuf" if method.kind == "statistic" else "iuf"
    values = {name: _numbers(value, f"numbers for '{name}'", kinds) for name, value in fields.items()}
    if not all(np.isfinite(array).all() for array in values.values()):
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
    wanted = f"a path of finite numbers, shaped ({n}, {m})"
    path = _numbers(result, wanted)
    if path.shape != (n, m) or not np.isfinite(path).all():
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


def _estimates(result: Any, m: int) -> Mapping[str, Any]:
    fields: dict[str, Any] = {}
    if isinstance(result, HurstFit):
        fields["n_singular"], errors = result.n_singular, result.standard_error
        result = result.hurst if errors is None else (result.hurst, errors)
    wanted = f"{m} exponents, or a pair of those and their {m} standard errors"
    array = _numbers(result, wanted)
    if array.shape not in ((m,), (2, m)) or (array.ndim == 2 and (array[1] < 0).any()):
        raise WrongReturnError(wanted)
    return dict(zip(("hurst", "standard_error"), np.atleast_2d(array), strict=False)) | fields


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
