"""Declare every setting that decides a replicate's values, and derive the digests and the seeds from them.

A field of `Settings` is a setting's only declaration. The schema, the checks and the manual's table come from it.
"""

import math
import zlib
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ofbm_core import InputError, MultivariateFBM, random_mixing
from ofbm_core._types import Floats
from ofbm_core.wavelet import estimators
from ofbm_core.wavelet.coefficients import (
    check_enough_coefficients,
    checked_octaves,
    coefficient_counts,
    lowpass_filter,
)

from ..digests import digest
from ..methods.calls import Call, Variant
from ..methods.kinds import Shape, is_bootstrapped
from . import process, truth, variants
from .declaration import Declaration, resolved_from
from .forms import (
    Correlations,
    Count,
    Exponents,
    Filled,
    MatrixFile,
    Mixing,
    Names,
    Number,
    Rows,
    Text,
    Use,
    Whole,
    key,
)
from .point import Point
from .process import Matrix
from .truth import Truth

# These are always part of a digest. Any later field counts only away from its default, so stored results stay valid.
FIRST_FIELDS = frozenset(
    "seed n_samples hurst draw correlation mixing mixing_draw synthesis innovations noise octaves wavelet weights "  # noqa: SIM905
    "estimators resamples block_length methods".split()
)


def _resolve_between(lowest: float, highest: float, value: Any, at: Point) -> float:
    number = at.parameter(value)
    if not lowest < number < highest:
        raise InputError(f"It must lie strictly between {lowest:g} and {highest:g}, and {number:g} does not.")
    return float(number)


def _resolve_noise(value: Any, at: Point) -> float:
    noise = at.parameter(value)
    if noise < 0:
        raise InputError(f"A standard deviation cannot be negative, and {noise:g} is.")
    if at.values["sensors"] and not noise:
        raise InputError(
            "With more sensors than sources, the channels need noise, or they would be singular. Set some."
        )
    if at.values["sensors"] and at.values["model"]:
        raise InputError("A `model` takes one channel for each source. Remove it, or the further sensors.")
    return noise


def _resolve_synthesis(value: str | None, at: Point) -> str:
    needs_path = at.values["noise"] or at.values["innovations"] != "gaussian" or at.values["model"]
    if needs_path and value == "direct":
        raise InputError("A model, added noise and non-Gaussian innovations need `synthesis: full`.")
    readers = [call.use for call in _calls(at.values["estimators"] + at.values["methods"]) if call.method.uses_path]
    if readers and value == "direct":
        raise InputError(f"'{readers[0]}' reads the whole path, so it needs `synthesis: full`.")
    if not at.has_octaves and value == "direct":
        raise InputError("Direct synthesis draws the data at the first octave. Set `octaves`, or `synthesis: full`.")
    return value or ("full" if needs_path or readers or not at.has_octaves else "direct")


def _calls(listed: tuple[Variant, ...]) -> list[Call]:
    """Return the calls of these variants, each followed by that of its estimator."""
    calls: list[Call] = []
    for variant in listed:
        calls += filter(None, [variant.call, variant.call.estimator])
    return calls


def _resolve_wavelet(name: str, at: Point) -> str:
    lowpass_filter(name)
    return name


def _resolve_resamples(resamples: int, at: Point) -> int:
    estimators.check_resamples(resamples)
    for variant in at.values["methods"]:
        needed = variant.method.fewest_resamples(at.m)
        if resamples < needed:
            raise InputError(f"'{variant.name}' needs at least {needed} resamples here, not {resamples}.")
    return resamples


def _resolve_octaves(values: list[Any] | None, at: Point) -> tuple[int, ...]:
    if not at.values["estimators"] and not at.values["methods"]:
        raise InputError(
            "There is nothing to compute. List `estimators` or `methods`, or give the default estimator its `octaves` "
            "and exponents."
        )
    if values is None:
        return ()
    octaves = checked_octaves([at.whole(value) for value in values])
    settings = Settings(**at.values, octaves=octaves)
    n_channels = settings.shape.channels
    regressions = [call.use for call in _calls(settings.variants) if is_bootstrapped(call.method)]
    block_length = settings.block_length if settings.resamples else 0
    needed = max((estimators.coefficients_needed(n_channels, name, block_length) for name in regressions), default=1)
    check_enough_coefficients(settings.n_samples, n_channels, settings.wavelet, octaves, needed)
    for variant in settings.methods:
        variant.method.check(settings.shape)
    return octaves


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The resolved settings of one cell. They hold no α and no number of replicates.

    The fields are resolved in this order, so each may consult those above it.
    """

    seed: int
    n_samples: int
    hurst: tuple[float, ...] = resolved_from(
        Filled[Number] | Exponents | None,
        key(
            None,
            "The exponents of the M sources, in one of the [short forms](#short-forms). A [model of your "
            "own](plugins.md#any-model-any-parameter) may do without.",
            process.EXPONENTS,
            shown="required",
        ),
        unset=(),
        sweep=False,
        reseeds=True,
        resolve=process.exponents,
    )
    draw: int = field(default=0, metadata={"reseeds": True})  # if not 0, each replicate draws this many from `hurst`
    uniform: bool = field(default=False, metadata={"reseeds": True})  # it draws from the interval between the two
    probabilities: tuple[float, ...] = field(default=(), metadata={"reseeds": True})  # of those, if they differ
    correlation: float | Matrix = resolved_from(
        Number | Rows | Correlations,
        key(0, "Between the sources: one number, a matrix as a list of rows, or a short form.", process.CORRELATION),
        reseeds=True,
        shapes_sources=True,
        resolve=process.correlation,
    )
    asymmetry: float | Matrix = resolved_from(
        Number | Rows | MatrixFile,
        key(
            0,
            "The η by which [one source leads another](#asymmetry): one number, an antisymmetric matrix, or "
            "`{{file}}`.",
            process.ASYMMETRY,
        ),
        reseeds=True,
        shapes_sources=True,
        resolve=process.asymmetry,
    )
    sensors: int = resolved_from(
        Number | None,
        key(
            None,
            "The number of channels, if there are [more sensors than sources](#more-sensors-than-sources).",
            "a whole number of at least M",
            shown="M",
        ),
        unset=0,
        shapes_sources=True,
        resolve=process.sensors,
    )
    mixing: str | Matrix | dict[str, Any] = resolved_from(
        Text | Rows | Mixing,
        key(
            "identity",
            "The matrix W that mixes the sources into channels: `orthogonal` (Haar), `near_diagonal` (unit diagonal, "
            "the rest uniform on ±0.5), `gaussian`, a list of rows, or a short form. The three random kinds have unit "
            "columns.",
            process.MIXING,
        ),
        reseeds=True,
        shapes_sources=True,
        resolve=process.mixing,
    )
    mixing_draw: int | str = resolved_from(
        Annotated[Whole, Field(ge=0)] | Literal["each"],
        key(
            0,
            "Which random matrix. It depends only on this number, the kind, M and `seed`. With `each`, every "
            "replicate draws its own.",
            "a whole number of at least 0, or 'each'",
        ),
        reseeds=True,
        resolve=process.mixing_draw,
    )
    variances: tuple[float, ...] = resolved_from(
        Filled[Number] | None,
        key(
            None,
            "The variance of each source's increments, in the order of `hurst`.",
            "a list with one variance for each source",
            shown="all 1",
        ),
        unset=(),
        shapes_sources=True,
        resolve=process.variances,
    )
    innovations: str = resolved_from(
        Literal["gaussian", "heavy_tailed", "clustered"],
        key(
            "gaussian",
            "`heavy_tailed` (Student, 3 degrees of freedom) or `clustered` (slow log-normal volatility). "
            "Both keep the covariance, and imply `synthesis: full`.",
            "gaussian, heavy_tailed or clustered",
        ),
        reseeds=True,
        shapes_sources=True,
    )
    model: Variant | None = resolved_from(
        Text | Use | None,
        key(
            None,
            "A [data model](#data-models), built in or [your own](plugins.md). It implies `synthesis: full`.",
            "a model's name, or {use: name} with its parameters",
        ),
        resolve=variants.model,
    )
    noise: float = resolved_from(
        Number,
        key(
            0,
            "The standard deviation of white noise added to each channel's path. It implies `synthesis: full`.",
            "a number of at least 0",
        ),
        resolve=_resolve_noise,
    )
    noise_spread: float = resolved_from(
        Number,
        key(
            1,
            "The last channel's `noise` over the first one's. The channels between step evenly in its logarithm, and "
            "`noise` is their geometric mean.",
            "a positive number",
        ),
        unset=1.0,
        resolve=partial(_resolve_between, 0, math.inf),
    )
    noise_correlation: float = resolved_from(
        Number,
        key(
            0,
            "The correlation between the `noise` of neighbouring channels. Channels k apart have its k-th power.",
            "a number between -1 and 1",
        ),
        unset=0.0,
        resolve=partial(_resolve_between, -1, 1),
    )
    noise_innovations: str = resolved_from(
        Literal["gaussian", "heavy_tailed", "clustered"],
        key("gaussian", "The same as `innovations`, for the `noise`.", "gaussian, heavy_tailed or clustered"),
        unset="gaussian",
    )
    truth: Truth = resolved_from(
        dict[str, Number | Filled[Number] | Filled[Filled[Number]]] | None,
        key(
            None,
            "The true values of [any parameters](plugins.md#any-model-any-parameter) that your estimators return.",
            "names, each with a number, an expression, a list or a list of rows, such as {rho: 0.4}",
        ),
        sweep=False,
        unset=(),
        resolve=truth.resolve,
    )
    wavelet: str = resolved_from(
        Text,
        key("db3", "`dbP` or `symP`, with P vanishing moments.", "a wavelet's name, such as db3"),
        resolve=_resolve_wavelet,
    )
    block_length: int = resolved_from(
        Count | None,
        key(
            None, "The number of coefficients in a block of the bootstrap.", "a whole number of at least 1", shown="2P"
        ),
        resolve=lambda value, at: estimators.checked_block_length(value, at.values["wavelet"]),
    )
    weights: str = resolved_from(
        Literal["counts", "uniform"],
        key(
            "counts",
            "The regression weighs the octaves by their `counts` of coefficients, or `uniform`ly.",
            "'counts' or 'uniform'",
        ),
    )
    estimators: tuple[Variant, ...] = resolved_from(
        Annotated[Names[Text | Use], Field(min_length=1)] | None,
        key(
            None,
            "Any of {estimator}, your own, or [variants](#variants). The methods start from the first.",
            "a list of estimators, such as [eigen_bc]",
            shown="`[eigen_bc]`, given `octaves`",
        ),
        sweep=False,
        unset=(),
        resolve=variants.estimators,
    )
    methods: tuple[Variant, ...] = resolved_from(
        Names[Text | Use],
        key(
            (),
            "The tests {test}; the clusterings {clustering}; your own, or variants. `example` stores a path and its "
            "resamples for figures, and `verdict` counts as `ofbm analyze` does.",
            "a list of methods, such as [chi2, graph]",
        ),
        sweep=False,
        resolve=variants.methods,
    )
    synthesis: str = resolved_from(
        Literal["direct", "full"] | None,
        key(
            None,
            "`direct` draws the data at the first octave used, which is faster. `full` draws whole paths, so that "
            "different octaves see the same realizations. The spectral methods and `verdict` imply it, and so does "
            "having no `octaves`.",
            "'direct' or 'full'",
            shown="`direct`",
        ),
        resolve=_resolve_synthesis,
    )
    resamples: int = resolved_from(
        Whole,
        key(
            500,
            "The size of the bootstrap, or 0 for none. The spectral and the invariant methods do not use it.",
            "a whole number",
        ),
        resolve=_resolve_resamples,
    )
    octaves: Any = resolved_from(  # two numbers, or () where no method needs them
        Annotated[list[Number], Field(min_length=2, max_length=2)] | None,
        key(
            None,
            "The first and last octave, for the methods that use wavelets. Octave j holds the scales near 2^j samples.",
            "the first and last octave, such as [4, 8] or [6, log2(N) - 5]",
        ),
        unset=(),
        resolve=_resolve_octaves,
    )

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Settings":
        listed = tuple(Variant.from_value(value, "estimator") for value in values.get("estimators", ()))
        first = listed[0].call if listed else None
        parsed = {name: _as_tuples(value) for name, value in values.items()}
        parsed["estimators"] = listed
        parsed["methods"] = tuple(Variant.from_value(value, "method", first) for value in values.get("methods", ()))
        parsed["model"] = Variant.from_value(values["model"], "model") if "model" in values else None
        return cls(**parsed)

    def as_dict(self) -> dict[str, Any]:
        first = self.estimators[0].call if self.estimators else None
        values = dict(self._values)
        values["estimators"] = [variant.as_value() for variant in self.estimators]
        values["methods"] = [variant.as_value(first) for variant in self.methods]
        if self.model:
            values["model"] = self.model.as_value()
        return values

    @cached_property
    def digest(self) -> str:
        return digest(self.as_dict())

    @cached_property
    def point(self) -> dict[str, Any]:
        """What all methods share: the data, and how they are transformed and resampled. It holds no name."""
        if not self.model:
            return dict(self._values)
        unnamed = Variant(self.model.call.use, self.model.call)
        return self._values | {"model": unnamed.as_value()}

    @cached_property
    def point_digest(self) -> str:
        return digest(self.point)

    @property
    def variants(self) -> tuple[Variant, ...]:
        return self.estimators + self.methods

    @cached_property
    def true_hurst(self) -> tuple[float, ...]:
        """The exponents against which estimates are scored. A model of one's own may declare others, or none."""
        return self.declared_truth.get("hurst", self.hurst)

    @cached_property
    def declared_truth(self) -> dict[str, Any]:
        return dict(self.truth)

    @property
    def other_parameters(self) -> list[str]:
        """The names of the true values besides the exponents."""
        return [name for name in self.declared_truth if name != "hurst"]

    @property
    def n_components(self) -> int:
        return self.draw or len(self.true_hurst)

    @property
    def n_groups(self) -> int:
        """The number of distinct exponents. Where they are drawn, the most that a replicate can have."""
        distinct = len(set(self.true_hurst))
        return self.draw if self.uniform and distinct > 1 else min(distinct, self.n_components)

    @property
    def level(self) -> int:
        """The octave at which the data are drawn."""
        return self.octaves[0] - 1 if self.octaves and self.synthesis == "direct" else 0

    @cached_property
    def shape(self) -> Shape:
        counts = []
        if self.octaves:
            first, last = self.octaves
            counts = coefficient_counts(self.n_samples, self.wavelet, last)[first - 1 :]
        return Shape(self.n_components, tuple(counts), self.resamples, self.block_length, self.n_samples, self.sensors)

    def exponents(self, replicate: int) -> Floats:
        """Return a replicate's true exponents."""
        if not self.draw:
            return np.array(self.true_hurst)
        rng = self.rng(replicate, "hurst")
        if self.uniform:
            return rng.uniform(self.hurst[0], self.hurst[1], self.draw)
        return rng.choice(self.hurst, self.draw, p=self.probabilities or None)

    def true_values(self, replicate: int) -> dict[str, Any]:
        """Return each parameter's true value in a replicate: a number, or an array."""
        values = {"hurst": self.exponents(replicate)} if self.n_components else {}
        for name in self.other_parameters:
            value = self.declared_truth[name]
            values[name] = np.array(value) if isinstance(value, tuple) else value
        return values

    @property
    def has_one_mixing(self) -> bool:
        return self.mixing_draw != "each"

    def mixing_matrix(self, replicate: int = 0) -> Floats:
        """Return W, with the sources' standard deviations in its columns."""
        kind = self.mixing
        m = self.n_components
        draw = self.mixing_draw if self.has_one_mixing else replicate
        rows = self.sensors or m
        if isinstance(kind, str):
            matrix = random_mixing(kind, rows, rng=int(digest([self.seed, kind, rows, draw]), 16))[:, :m]
        elif isinstance(kind, dict) and "condition" in kind:
            rng = np.random.default_rng(int(digest([self.seed, "condition", m, draw]), 16))
            left = random_mixing("orthogonal", rows, rng=rng)[:, :m]
            right = random_mixing("orthogonal", m, rng=rng)
            matrix = left * np.geomspace(1, 1 / kind["condition"], m) @ right
        else:
            matrix = np.array(kind["matrix"] if isinstance(kind, dict) else kind)
        return matrix * np.sqrt(self.variances) if self.variances else matrix

    def noise_deviations(self) -> Floats:
        """Return the standard deviation of each channel's noise."""
        n_channels = self.shape.channels
        places = (np.arange(n_channels) - (n_channels - 1) / 2) / max(n_channels - 1, 1)
        return self.noise * self.noise_spread**places

    def correlation_matrix(self) -> Floats:
        return np.where(np.eye(self.n_components, dtype=bool), 1.0, np.array(self.correlation))

    def fbm(self, replicate: int) -> MultivariateFBM:
        """Return a replicate's process. With more sensors than sources, it gives the sources alone."""
        mixing = None if self.sensors else self.mixing_matrix(replicate)
        hurst = self.exponents(replicate) if self.draw else self.hurst
        return MultivariateFBM(hurst, self.correlation, mixing, self.asymmetry)

    def rng(self, replicate: int, purpose: str) -> np.random.Generator:
        """Return a stream for one purpose in one replicate, so that no method's draws shift another's."""
        spawn_key = (replicate, zlib.crc32(purpose.encode()))
        return np.random.default_rng(np.random.SeedSequence(self._entropy, spawn_key=spawn_key))

    @cached_property
    def _values(self) -> dict[str, Any]:
        """The settings that count in a digest, apart from those that name functions."""
        values = {}
        for name, default in _PLAIN_FIELDS.items():
            if name in FIRST_FIELDS or getattr(self, name) != default:
                values[name] = getattr(self, name)
        return values

    @cached_property
    def _entropy(self) -> int:
        """The root of the seeds. It holds only what shapes the sources, so other settings share their realizations."""
        values = self._values
        if isinstance(self.mixing, dict):
            values = values | {"mixing": "identity", "mixing_draw": 0}
        sources = []
        for name in _RESEEDING:
            if name in FIRST_FIELDS:
                sources.append(values[name])
            elif name in values:
                sources.append([name, values[name]])
        wavelet = self.wavelet if self.level else ""
        return int(digest([self.seed, self.n_samples, sources, self.level, wavelet]), 16)


_FIELDS = {each.name: each for each in fields(Settings)}
_RESEEDING = [name for name, each in _FIELDS.items() if each.metadata.get("reseeds")]
_PLAIN_FIELDS = {name: each.default for name, each in _FIELDS.items() if name not in ("estimators", "methods", "model")}
DECLARED: dict[str, Declaration] = {
    name: each.metadata["declaration"] for name, each in _FIELDS.items() if "declaration" in each.metadata
}
SWEEPABLE = sorted(name for name, declaration in DECLARED.items() if declaration.sweep)


def _as_tuples(value: Any) -> Any:
    """Return a value from JSON with tuples in place of its lists."""
    if isinstance(value, dict):
        return {name: _as_tuples(item) for name, item in value.items()}
    return tuple(map(_as_tuples, value)) if isinstance(value, list | tuple) else value
