"""The kinds of function that a config can name, each with what the workflow must know about it."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ofbm_core._types import Floats, Ints
from ofbm_core.limits import MAX_COMPONENTS

from ..montecarlo import Sums

_ARGUMENTS = {
    "model": ("fbm", "n_samples", "rng"),
    "measure": ("estimates", "truth"),
    "figure": ("study",),
    "table": ("study",),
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
class Function:
    """A registered function. A model, a measure, a figure or a table is no more than this."""

    kind: str  # the name of its decorator
    function: Callable[..., Any]
    plugin: Any = None  # the Plugin of a user's function
    seconds: Callable[[Shape], float] | float | None = None  # of one call; without it, the time is guessed
    rounding: float = 1e-8  # stored and fresh values that differ by less are the same

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def role(self) -> str:
        """The key under which a config names it."""
        return "method" if self.kind in ("test", "clustering", "statistic") else self.kind

    @property
    def called_per_alpha(self) -> bool:
        return False

    @property
    def arguments(self) -> tuple[str, ...]:
        """What the workflow passes by position."""
        return ("sample", "alpha") if self.called_per_alpha else _ARGUMENTS.get(self.kind, ("sample",))

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """What a config may set."""
        rest = list(inspect.signature(self.function).parameters.values())[len(self.arguments) :]
        return {each.name: each for each in rest if each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD)}

    @cached_property
    def takes_any(self) -> bool:
        """Whether it takes parameters of any name."""
        return any(each.kind == each.VAR_KEYWORD for each in inspect.signature(self.function).parameters.values())


@dataclass(frozen=True)
class Method(Function):
    """A function of one sample, whose values are stored. A statistic is no more than this."""

    components: tuple[int, int] = (1, MAX_COMPONENTS)
    fewest_resamples: Callable[[int], int] = lambda m: 0
    check: Callable[[Shape], None] = lambda shape: None  # raises InputError
    uses_fit: bool = True
    uses_path: bool = False  # which makes a study draw whole paths
    # Summaries of its own, by name. Each gives sums, a list of those by index, or None.
    diagnostics: Mapping[str, Callable[[Replicates], Sums | list[Sums] | None]] = field(default_factory=dict)
    working_bytes: Callable[[Shape], float] = lambda shape: 0  # beyond the realization and its bootstrap
    stored_values: Callable[[Shape], int] = lambda shape: 3 * shape.m


@dataclass(frozen=True)
class Estimator(Method):
    per_channel: bool = False  # whether its exponents follow the channels, and not their ranks
    bootstrap: bool = False  # whether it has resamples, from which the papers' methods start


@dataclass(frozen=True)
class Tester(Method):
    """A method that decides at a level α."""

    least_pvalue: Callable[..., float] | float = 0.0  # a function takes the Shape and the parameters
    diagnostics_at: Mapping[str, Callable[[Replicates, float], Sums | list[Sums]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Clusterer(Tester):
    """A method that finds groups. With `decide`, it stores evidence once, and is not called again for each α."""

    decide: Callable[[Replicates, float], Partitions] | None = None
    has_pvalue: bool = True  # whether `decide` gives one
    corrected: bool = False  # whether `decide` reads the correction for multiple tests

    @property
    def called_per_alpha(self) -> bool:
        return self.decide is None


def is_bootstrapped(function: Function) -> bool:
    return isinstance(function, Estimator) and function.bootstrap


def is_per_channel(function: Function) -> bool:
    return isinstance(function, Estimator) and function.per_channel


def is_corrected(function: Function) -> bool:
    return isinstance(function, Clusterer) and function.corrected


def gives_pvalue(function: Function) -> bool:
    if isinstance(function, Clusterer):
        return function.decide is not None and function.has_pvalue
    return isinstance(function, Tester)
