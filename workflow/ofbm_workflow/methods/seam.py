"""The decorators through which built-in functions and users' own are registered alike."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ofbm_core import InputError
from ofbm_core.errors import check_choice
from ofbm_core.limits import MAX_COMPONENTS, MIN_RESAMPLES

from .kinds import Clusterer, Estimator, Function, Method, Tester

Evidence = Mapping[str, Any]  # a replicate's numbers and arrays, by name; arrays are stored flat
Functions = dict[tuple[str, str], Function]  # by role and name
ITERATIVE_ROUNDING = 1e-6  # a minimum's place is known only to the root of the rounding of its value
# The options of a built-in method that compares exponents through their bootstrap.
BOOTSTRAP: dict[str, Any] = {
    "components": (2, MAX_COMPONENTS),
    "fewest_resamples": lambda m: MIN_RESAMPLES,
    "seconds": 1e-4,
}
_TYPES: dict[str, type[Function]] = {
    "estimator": Estimator,
    "test": Tester,
    "clustering": Clusterer,
    "statistic": Method,
}
_USERS_OPTIONS = {"estimator": ("per_channel", "bootstrap"), "test": ("least_pvalue",), "clustering": ("least_pvalue",)}


def _describe(kind: str, function: Any, options: dict[str, Any]) -> Function:
    function_type = _TYPES.get(kind, Function)
    return function_type(kind, function, **options)


class Register:
    """The type of `register`, whose decorators make a function available to configs under its own name.

    Each is used bare, as `@register.test`, or with options, as `@register.test(seconds=2)`. `seconds` is the time of
    one call, by which jobs are sized, and `least_pvalue` is the smallest p-value that a test can give. A config sets
    the function's keyword parameters. docs/plugins.md has the details.

    Examples:
        >>> from ofbm_workflow import register
        >>> @register.model
        ... def rounded(fbm, n_samples, rng, *, step=1.0):
        ...     return (fbm.sample(n_samples, rng=rng) / step).round() * step
    """

    def __init__(self) -> None:
        self._found: list[Function] = []

    def test(self, function: Any = None, /, **options: Any) -> Any:
        """`function(sample, *, ...)` returns the p-value of "all exponents are equal"."""
        return self._add("test", function, options)

    def clustering(self, function: Any = None, /, **options: Any) -> Any:
        """`function(sample, alpha, *, ...)` returns M labels, in the order of `sample.fit.hurst`."""
        return self._add("clustering", function, options)

    def estimator(self, function: Any = None, /, **options: Any) -> Any:
        """`function(sample, *, ...)` returns M ascending exponents, or those and their standard errors.

        It may instead return a dict of any parameters that `truth` names, each a value or (value, standard error).
        With `per_channel=True` the exponents follow the channels. With `bootstrap=True` the function reads only
        `sample.coefficients`, and is run on each resample too, so that the papers' methods can start from it.
        """
        return self._add("estimator", function, options)

    def model(self, function: Any = None, /, **options: Any) -> Any:
        """`function(fbm, n_samples, rng, *, ...)` returns a path, shaped (n_samples, M)."""
        return self._add("model", function, options)

    def statistic(self, function: Any = None, /, **options: Any) -> Any:
        """`function(sample, *, ...)` returns a number, or a dict of numbers. The summary gets the mean of each."""
        return self._add("statistic", function, options)

    def measure(self, function: Any = None, /, **options: Any) -> Any:
        """`function(estimates, truth, *, ...)` scores an estimator in one cell. Both are shaped (replicates, M)."""
        return self._add("measure", function, options)

    def figure(self, function: Any = None, /, **options: Any) -> Any:
        """`function(study, *, ...)` returns a matplotlib Figure or a seaborn grid. Its docstring is the caption."""
        return self._add("figure", function, options)

    def table(self, function: Any = None, /, **options: Any) -> Any:
        """`function(study, *, ...)` returns a DataFrame. Its docstring is the caption."""
        return self._add("table", function, options)

    def _add(self, kind: str, function: Any, options: dict[str, Any]) -> Any:
        if function is None:
            return partial(self._add, kind, options=options)
        if not callable(function) or not getattr(function, "__name__", "").isidentifier():
            raise InputError(f"@register.{kind} must stand above a function that has a name.")
        self._keep(kind, function, options)
        return function

    def _keep(self, kind: str, function: Any, options: dict[str, Any]) -> None:
        """Hold a user's function until its plugin has loaded."""
        for option in options:
            check_choice("option", option, ("seconds", *_USERS_OPTIONS.get(kind, ())))
        if options.get("bootstrap"):  # a resample has no fit
            options = options | {"uses_fit": False}
        self._found.append(_describe(kind, function, options))


class _BuiltInRegister(Register):
    def _keep(self, kind: str, function: Any, options: dict[str, Any]) -> None:
        """Keep a built-in function, which may set any field of its kind and is known at once."""
        known = _describe(kind, function, options)
        KNOWN[known.role, known.name, False] = known


KNOWN: dict[tuple[str, str, bool], Function] = {}  # by role, name, and whether it is a user's own
register = Register()  # for users' functions
provide = _BuiltInRegister()  # for ours


def take_registered() -> list[Function]:
    """Return the users' functions that were registered since the last call."""
    found, register._found = register._found, []
    return found


def built_in() -> Functions:
    return {(role, name): function for (role, name, own), function in KNOWN.items() if not own}
