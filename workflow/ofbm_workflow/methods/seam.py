"""What a method is. Built-in methods and users' own are registered through the same decorators."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from ofbm_core import HurstFit, InputError
from ofbm_core._types import Floats, Ints
from ofbm_core.errors import check_choice
from ofbm_core.limits import MAX_COMPONENTS, MIN_RESAMPLES
from ofbm_core.wavelet.coefficients import Coefficients

from ..montecarlo import Sums

ITERATIVE_ROUNDING = 1e-6  # a minimum's place is known only to the root of the rounding of its value
Evidence = Mapping[str, Any]  # a replicate's numbers and arrays, by name; arrays are stored flat


class Kind(NamedTuple):
    role: str  # the key under which a config names such a function
    arguments: tuple[str, ...] = ("sample",)  # that it is called with


KINDS = {
    "estimator": Kind("estimator"),
    "test": Kind("method"),
    "clustering": Kind("method"),
    "statistic": Kind("method"),
    "model": Kind("model", ("fbm", "n_samples", "rng")),
    "measure": Kind("measure", ("estimates", "truth")),
    "figure": Kind("figure", ("study",)),
    "table": Kind("table", ("study",)),
}
_USERS_OPTIONS = {"estimator": ("per_channel", "bootstrap")}  # besides `seconds` and `least_pvalue`
# The options of a built-in method that compares exponents through their bootstrap.
BOOTSTRAP: dict[str, Any] = {
    "components": (2, MAX_COMPONENTS),
    "fewest_resamples": lambda m: MIN_RESAMPLES,
    "seconds": 1e-4,
}


@dataclass(frozen=True)
class Shape:
    """What a method's limits and cost depend on."""

    m: int
    counts: tuple[int, ...]  # coefficients at each octave
    resamples: int
    block_length: int
    n_samples: int
    sensors: int = 0
    parameters: Mapping[str, Any] = field(default_factory=dict)  # those that the config gives the method

    @property
    def channels(self) -> int:
        """A model that declares no exponents is planned for as if it had one channel."""
        return self.sensors or self.m or 1


class Sample(Protocol):
    """One realization of M series of N samples, as a function of your own receives it.

    With `sensors`, the path and the coefficients have a column for each sensor, and `fit` still has M exponents.

    Examples:
        >>> from ofbm_workflow import Sample, register
        >>> @register.estimator
        ... def clipped(sample: Sample):
        ...     return sorted(sample.fit.hurst.clip(0, 1))
    """

    @property
    def fit(self) -> HurstFit:
        """The estimates and their bootstrap, which the methods share."""

    @property
    def coefficients(self) -> Coefficients:
        """`coefficients.details[i]` holds the wavelet coefficients of the i-th octave, shaped (n_j, M)."""

    @property
    def path(self) -> Floats:
        """The whole series, shaped (N, M). It needs the setting `synthesis` to be `full`."""

    @property
    def truth(self) -> dict[str, Any]:
        """The true values by name: those of the setting `truth`, and the sources' exponents as `hurst`."""

    @property
    def octaves(self) -> tuple[int, int]:
        """The first and last octave of the regression. It needs the setting `octaves`, as the coefficients do."""

    @property
    def wavelet(self) -> str:
        """The wavelet's name."""

    @property
    def rng(self) -> np.random.Generator:
        """Random numbers of this function's own, which are the same whenever the replicate is computed."""


class InnerSample(Sample, Protocol):
    """What built-in methods may use besides."""

    @property
    def settings(self) -> Any: ...

    @property
    def replicate(self) -> int: ...

    @property
    def series(self) -> Floats:
        """The path, or under direct synthesis its approximation just below the first octave."""

    @property
    def estimator(self) -> str:
        """The name of the estimator behind `fit`."""

    def stream(self, purpose: str) -> np.random.Generator: ...

    def shared(self, compute: Callable[[Coefficients], Any]) -> Any:
        """Return `compute(coefficients)`, which is done once for all methods."""


@dataclass(frozen=True)
class Replicates:
    """The replicates of one cell in which a method did not fail. They lie along each array's first axis."""

    evidence: Mapping[str, Floats]  # arrays of unequal length are padded with NaN
    hurst: Floats  # the estimates that the method started from
    truth: Floats  # in the order of the method's exponents
    correction: str

    def __getitem__(self, name: str) -> Floats:
        return self.evidence[name]


@dataclass(frozen=True)
class Partitions:
    """A clustering's decision for each replicate."""

    labels: Ints
    pvalue: Floats | None = None  # of "all exponents are equal", if the method has one
    hurst: Floats | None = None  # its own exponents, if it does not average the estimates


@dataclass(frozen=True)
class Method:
    """A registered function, with all that the workflow needs to know about it."""

    kind: str  # a key of KINDS
    function: Callable[..., Any]
    plugin: Any = None  # the Plugin of a user's function

    # When it can run
    components: tuple[int, int] = (1, MAX_COMPONENTS)
    fewest_resamples: Callable[[int], int] = lambda m: 0
    check: Callable[[Shape], None] = lambda shape: None  # raises InputError
    uses_fit: bool = True
    uses_path: bool = False  # which makes a study draw whole paths

    # How it decides. With `decide`, a clustering stores evidence once, and is not called again for each α.
    decide: Callable[[Replicates, float], Partitions] | None = None
    has_pvalue: bool = True  # whether `decide` gives one
    corrected: bool = False  # whether `decide` reads the correction for multiple tests
    least_pvalue: Callable[..., float] | float = 0.0  # a function takes the Shape and the parameters
    per_channel: bool = False  # an estimator whose exponents follow the channels, not their ranks
    bootstrap: bool = False  # an estimator that has resamples, from which the papers' methods start

    averaged: bool = True  # whether the summary gets the mean of each of a statistic's numbers
    # Summaries of its own, by name. Each gives sums, a list of those by index, or None.
    diagnostics: Mapping[str, Callable[[Replicates], Sums | list[Sums] | None]] = field(default_factory=dict)
    diagnostics_at: Mapping[str, Callable[[Replicates, float], Sums | list[Sums]]] = field(default_factory=dict)

    # What a replicate costs, roughly. Without `seconds`, the time is guessed.
    seconds: Callable[[Shape], float] | float | None = None
    decide_seconds: Callable[[Shape], float] = lambda shape: 1e-6 * shape.m
    working_bytes: Callable[[Shape], float] = lambda shape: 0  # beyond the realization and its bootstrap
    stored_values: Callable[[Shape], int] = lambda shape: 3 * shape.m

    rounding: float = 1e-8  # stored and fresh values that differ by less are the same
    colour: int | None = None  # its place in the palette
    needs: Any = None  # what a study must have for a built-in figure or table

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def role(self) -> str:
        return KINDS[self.kind].role

    @property
    def called_per_alpha(self) -> bool:
        return self.kind == "clustering" and self.decide is None

    @property
    def takes_more_sensors(self) -> bool:
        """Whether it can work with more channels than sources."""
        starts_from_fit = self.uses_fit and self.kind != "statistic"
        return not self.per_channel and bool(self.plugin or self.bootstrap or self.uses_path or starts_from_fit)

    @property
    def needs_exponents(self) -> bool:
        """Whether it is known to work on exponents. A user's other functions may be about anything."""
        return not self.plugin or self.bootstrap or self.kind == "clustering"

    @property
    def needs_octaves(self) -> bool:
        """Whether it is known to read the wavelet coefficients itself."""
        return self.bootstrap or not (self.plugin or self.uses_path or self.uses_fit)

    @property
    def gives_pvalue(self) -> bool:
        return self.kind == "test" or (self.decide is not None and self.has_pvalue)

    @property
    def arguments(self) -> tuple[str, ...]:
        """What the workflow passes by position."""
        return ("sample", "alpha") if self.called_per_alpha else KINDS[self.kind].arguments

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """What a config may set."""
        rest = list(inspect.signature(self.function).parameters.values())[len(self.arguments) :]
        return {each.name: each for each in rest if each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD)}

    @cached_property
    def takes_any(self) -> bool:
        """Whether it takes parameters of any name."""
        return any(each.kind == each.VAR_KEYWORD for each in inspect.signature(self.function).parameters.values())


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
        self._found: list[Method] = []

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
        self._keep(Method(kind, function, **options), options)
        return function

    def _keep(self, method: Method, options: dict[str, Any]) -> None:
        """Hold a user's function until its plugin has loaded."""
        for option in options:
            check_choice("option", option, ("seconds", "least_pvalue", *_USERS_OPTIONS.get(method.kind, ())))
        self._found.append(replace(method, uses_fit=not method.bootstrap))


class _BuiltInRegister(Register):
    def _keep(self, method: Method, options: dict[str, Any]) -> None:
        """Keep a built-in method, which may set any field of Method and is known at once."""
        KNOWN[method.role, method.name, False] = method


KNOWN: dict[tuple[str, str, bool], Method] = {}  # by role, name, and whether it is a user's own
register = Register()  # for users' functions
provide = _BuiltInRegister()  # for ours


def take_registered() -> list[Method]:
    """Return the users' functions that were registered since the last call."""
    found, register._found = register._found, []
    return found


def built_in() -> dict[tuple[str, str], Method]:
    return {(role, name): method for (role, name, own), method in KNOWN.items() if not own}
